// Package contract holds the types that pass between package models and a method. They are declared here so that
// the built-in methods need not import models, which imports them. Package models gives each its public name, and
// its exported fields and methods are promised to users.
package contract

import (
	"context"
	"fmt"
	"io/fs"

	"github.com/lcnb-go/landcover/lcnb"
)

// A Description is what a method says about itself.
type Description struct {
	// Name is the name of the method that is described. It may be left empty.
	Name string
	// Summary is one line for "lcnb methods".
	Summary string
	// Citations are the papers that the method follows. They go into the manifests of its models and maps.
	Citations []string
	// Engine is true if the method runs on the XLA engine, whose version manifests then record.
	Engine bool
	// Source is the method's Go source. Cache keys digest it, and every package of this library that it imports.
	Source fs.FS
	// UserCode is true if the settings hold functions that change a map and that Source does not cover.
	UserCode bool
	// Rule is how a new model turns coarse classes into target classes. The default is [lcnb.Shares].
	Rule lcnb.Rule
	// Fine is the scenes in the settings whose truth the fit reads. Manifests list them as inputs.
	Fine []lcnb.Scene
	// Start holds each *models.Model in the settings that the fit starts from. Manifests list them as inputs.
	Start []interface{ Manifest() (lcnb.Manifest, error) }
	// Clusters is how many clusters the method finds if no scene has labels, up to 254. Zero means that it needs labels.
	Clusters int
	// AcrossDates is true if the method compares the dates of a tile: it learns from scenes that have no labels, and allows
	// for labels that are of another date than their image.
	AcrossDates bool
}

// An Example is all that a method sees of a [lcnb.Scene]. It has no field for the truth.
type Example struct {
	Tile, Date string
	Image      *lcnb.Image
	// Labels are on the image's grid. In a prediction they may be nil.
	Labels *lcnb.Labels
	// Layers and Products are the scene's own, on their own grids.
	Layers   map[string]*lcnb.Image
	Products map[string]*lcnb.Labels
	// LabelDate is the date that the labels describe, or empty if that is not known.
	LabelDate string

	branch *string
}

// Scene returns the example as a scene with no truth, for a method that is made of others.
func (e Example) Scene() lcnb.Scene {
	return lcnb.Scene{Tile: e.Tile, Date: e.Date, Image: e.Image, Labels: e.Labels, Layers: e.Layers, Products: e.Products, LabelDate: e.LabelDate}
}

// ExampleOf drops a scene's truth, and aligns its labels with its image.
func ExampleOf(scene lcnb.Scene) (Example, error) {
	if scene.Image == nil {
		return Example{}, fmt.Errorf("the scene %q has no image", scene.Tile)
	}
	example := Example{Tile: scene.Tile, Date: scene.Date, Image: scene.Image, Layers: scene.Layers, Products: scene.Products, LabelDate: scene.LabelDate}
	if scene.Labels == nil {
		return example, nil
	}
	var err error
	if example.Labels, err = scene.Labels.Align(scene.Image.Grid()); err != nil {
		return Example{}, fmt.Errorf("%w (its image is %s)", err, scene.Image.Name())
	}
	return example, nil
}

// WithBranch asks that an example be mapped by the networks of one date. Nil means those of its own date.
func WithBranch(e Example, date *string) Example {
	e.branch = date
	return e
}

// Branch returns the date that [WithBranch] set, or nil.
func Branch(e Example) *string { return e.branch }

// A Task is one fit. Its examples share their bands and their scheme.
type Task struct {
	Examples []Example
	// Dir becomes the model and Scratch is thrown away. After an interruption, the
	// next attempt finds both as they were left. Both are empty in Fingerprint.
	Dir, Scratch string
	// Unlabelled is true if no scene has labels. The scheme then has a class for each cluster to be found,
	// and the examples' labels only stand in: they give every pixel the first class.
	Unlabelled bool
	// WithoutLabels holds the scenes that have no labels, if others have. Only a method that sets
	// [Description.AcrossDates] is given them.
	WithoutLabels []Example
}

// Scenes returns the examples as scenes with no truth, for a method that is made of others.
func (t Task) Scenes() []lcnb.Scene {
	scenes := make([]lcnb.Scene, len(t.Examples))
	for i, example := range t.Examples {
		if scenes[i] = example.Scene(); t.Unlabelled {
			scenes[i].Labels = nil
		}
	}
	return scenes
}

// Scheme returns the scheme of a task's labels.
func Scheme(t Task) *lcnb.Scheme { return t.Examples[0].Labels.Scheme() }

// A Summary says how a fit went.
type Summary struct {
	// Parameters counts the trained values of one network, if the method has any.
	Parameters int `json:"parameters,omitempty"`
	// Loss holds the loss at each step, for each network or other part that was fitted in steps.
	Loss [][]float64 `json:"loss,omitempty"`
}

// A Predictor is a fitted method.
type Predictor interface {
	// Predict returns lazy probabilities on the image's grid, in the scheme of the
	// training labels or its target, with nodata wherever the image has it.
	Predict(ctx context.Context, example Example) (*lcnb.Probabilities, error)
}
