package main

import (
	"cmp"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/lcnb-go/landcover/models"
	_ "github.com/lcnb-go/landcover/models/dfc2018" // These register the winners' methods.
	_ "github.com/lcnb-go/landcover/models/dfc2020"
	_ "github.com/lcnb-go/landcover/models/dfc2021"
)

func methods(*flag.FlagSet) action {
	return func(_ context.Context, _ []string, out io.Writer) error {
		for _, method := range models.Methods() {
			fmt.Fprintf(out, "%-14s %s\n", method.Name(), models.Describe(method).Summary)
			settings, err := settingsOf(models.WithDefaults(method))
			if err != nil {
				return err
			}
			var pairs []string
			for _, key := range slices.Sorted(maps.Keys(settings)) {
				pairs = append(pairs, key+"="+strings.TrimPrefix(string(settings[key]), "null"))
			}
			for line := range slices.Chunk(pairs, 5) {
				fmt.Fprintf(out, "%-14s   %s\n", "", strings.Join(line, " "))
			}
		}
		fmt.Fprintln(out, "\nChange a setting with \"lcnb fit --set KEY=VALUE\". Give class_weights as CODE:WEIGHT,CODE:WEIGHT.")
		return nil
	}
}

// settingsOf returns a method's settings by name. Those in a struct within it are named GROUP.KEY.
func settingsOf(method models.Method) (map[string]json.RawMessage, error) {
	settings, err := fieldsOf(method)
	zero, zeroErr := fieldsOf(reflect.Zero(reflect.TypeOf(method)).Interface())
	if err = cmp.Or(err, zeroErr); err != nil {
		return nil, err
	}
	for group, value := range maps.Clone(settings) {
		var inner map[string]json.RawMessage
		// A table, such as class weights, is an object too, but is null in the zero value.
		if json.Unmarshal(value, &inner) == nil && inner != nil && string(zero[group]) != "null" {
			delete(settings, group)
			for key, value := range inner {
				settings[group+"."+key] = value
			}
		}
	}
	return settings, nil
}

func fieldsOf(value any) (fields map[string]json.RawMessage, err error) {
	encoded, err := json.Marshal(value)
	if err == nil {
		err = json.Unmarshal(encoded, &fields)
	}
	return fields, err
}

// withSetting applies KEY=VALUE. The key is a setting's name, in either its JSON or its Go spelling.
func withSetting(method models.Method, assignment string) (models.Method, error) {
	key, value, ok := strings.Cut(assignment, "=")
	if !ok {
		return nil, misuse("--set takes KEY=VALUE, not %q", assignment)
	}
	settings, err := settingsOf(method)
	if err != nil {
		return nil, err
	}
	bare := strings.NewReplacer("_", "", "-", "")
	names := slices.Sorted(maps.Keys(settings))
	i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(bare.Replace(name), bare.Replace(key)) })
	if i < 0 {
		return nil, misuse("%s has no setting %q; it has %s", method.Name(), key, cmp.Or(strings.Join(names, ", "), "none"))
	}
	changed := reflect.New(reflect.TypeOf(method))
	changed.Elem().Set(reflect.ValueOf(method))
	for _, encoded := range spellings(value) {
		for _, key := range slices.Backward(strings.Split(names[i], ".")) {
			encoded = fmt.Sprintf("{%q:%s}", key, encoded)
		}
		if json.Unmarshal([]byte(encoded), changed.Interface()) == nil {
			return changed.Elem().Interface().(models.Method), nil
		}
	}
	return nil, misuse("%q is not a value for %s's setting %s; \"lcnb methods\" shows the forms", value, method.Name(), names[i])
}

// spellings returns the JSON that a typed value may stand for.
func spellings(value string) []string {
	if number, err := strconv.ParseFloat(value, 64); err == nil {
		return []string{value, strconv.FormatFloat(number, 'f', -1, 64)}
	}
	if truth, err := strconv.ParseBool(value); err == nil {
		return []string{strconv.FormatBool(truth)}
	}
	table := map[string]float64{}
	for pair := range strings.SplitSeq(value, ",") {
		key, text, _ := strings.Cut(pair, ":")
		number, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil {
			return []string{strconv.Quote(value)}
		}
		table[strings.TrimSpace(key)] = number
	}
	encoded, _ := json.Marshal(table) // NaN leaves it empty, which is then refused.
	return []string{string(encoded)}
}
