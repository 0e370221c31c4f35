package models

import (
	"reflect"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/contract"
)

// A Description is what a [Method] says about itself, through a method Describe() Description. Its fields are:
//
//	Name      string       // The method's name, or "".
//	Summary   string       // One line for "lcnb methods".
//	Citations []string     // The papers that it follows, for manifests.
//	Engine    bool         // Whether it runs on the XLA engine, whose version manifests then record.
//	Source    fs.FS        // Its Go source. Cache keys digest that, and every package of this library that it imports.
//	UserCode  bool         // Whether its settings hold functions that change a map and that Source does not cover.
//	Rule      lcnb.Rule    // How a new model turns coarse classes into target classes; by default lcnb.Shares.
//	Fine      []lcnb.Scene // The scenes in its settings whose truth the fit reads. Manifests list them.
//	Start                  // A slice, to which to append each *Model that the fit starts from. Manifests list them.
//	Clusters  int          // How many clusters it finds if no scene has labels, up to 254. Zero means that it needs labels.
//	AcrossDates bool       // Whether it compares a tile's dates, and so takes blank labels and allows for old ones.
type Description = contract.Description

// Describe returns a method's description. A method that has none is taken to use the engine, and its fine scenes
// and starting models are looked for in fields named Fine and Start. So is a type that embeds another method
// and changes its name: the description that it inherits is not its own.
func Describe(method Method) Description {
	if m, ok := method.(interface{ Describe() Description }); ok {
		if d := m.Describe(); d.Name == "" || d.Name == method.Name() {
			d.Name = method.Name()
			return d
		}
	}
	d := Description{Name: method.Name(), Engine: true}
	findInputs(reflect.ValueOf(method), &d)
	return d
}

// findInputs sets a description's Fine and Start from the fields of those names, at any depth.
func findInputs(settings reflect.Value, d *Description) {
	if settings = reflect.Indirect(settings); settings.Kind() != reflect.Struct {
		return
	}
	for i := range settings.NumField() {
		name, value := settings.Type().Field(i).Name, settings.Field(i)
		if value.Kind() == reflect.Struct {
			findInputs(value, d)
		} else if !value.CanInterface() {
			continue
		} else if start, _ := value.Interface().(*Model); start != nil && name == "Start" {
			d.Start = append(d.Start, start)
		} else if fine, _ := value.Interface().([]lcnb.Scene); name == "Fine" {
			d.Fine = append(d.Fine, fine...)
		}
	}
}

// Describe returns the description of the model's method. UserCode is true if any part of the model
// declares no source. Clusters is zero unless the model was fitted with no labels.
func (m *Model) Describe() Description {
	d := Describe(m.method)
	if d.Clusters = 0; m.header.Unlabelled {
		d.Clusters = len(m.Scheme().Classes)
	}
	d.UserCode = d.UserCode || d.Source == nil
	for _, member := range m.Members() {
		of := member.Describe()
		d.UserCode, d.Engine = d.UserCode || of.UserCode, d.Engine || of.Engine
	}
	return d
}
