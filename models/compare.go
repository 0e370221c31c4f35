package models

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

// Compare fits each method on all the scenes, once with each seed, and scores its maps against those that
// have a truth. With no seeds, each method keeps its own. Show the result for a table and a gallery.
func Compare(ctx context.Context, methods []Method, seeds []int64, scenes ...lcnb.Scene) (*score.Comparison, error) {
	if len(methods) == 0 || slices.Contains(methods, nil) {
		return nil, errors.New("a method to compare is missing")
	}
	if !slices.ContainsFunc(scenes, func(s lcnb.Scene) bool { return s.Truth != nil }) {
		return nil, errors.New("no scene has a truth to compare the methods by")
	}
	if !slices.ContainsFunc(scenes, func(s lcnb.Scene) bool { return s.Labels != nil }) {
		return nil, errors.New("no scene has labels to fit the methods to")
	}
	comparison := &score.Comparison{Scenes: slices.Clone(scenes)}
	for i, name := range distinctNames(methods) {
		entry := score.Entry{Name: name}
		for _, method := range seeded(methods[i], seeds) {
			trial, err := try(ctx, method, name, scenes)
			if err != nil {
				return nil, fmt.Errorf("comparing %s: %w", name, err)
			}
			entry.Trials = append(entry.Trials, trial)
		}
		comparison.Entries = append(comparison.Entries, entry)
	}
	return comparison, nil
}

func try(ctx context.Context, method Method, name string, scenes []lcnb.Scene) (trial score.Trial, err error) {
	model, err := Fit(ctx, method, scenes...)
	if err != nil {
		return trial, err
	}
	trial.Seconds, trial.Maps = model.took.Seconds(), make([]*lcnb.Labels, len(scenes))
	if _, seed := copyWithSeed(method); seed.IsValid() {
		trial.Seed = seed.Int()
	}
	add := func(total **score.Report, pred *lcnb.Labels, truth *lcnb.Truth) error {
		report, err := score.Compare(ctx, pred, truth)
		if err == nil && *total != nil {
			report, err = score.Pool(*total, report)
		}
		if err == nil {
			*total = report.Named(name)
		}
		return err
	}
	for i, scene := range scenes {
		if scene.Truth == nil {
			continue
		}
		if trial.Maps[i], err = model.Predict(asStep(ctx), scene); err == nil {
			err = add(&trial.Scores, trial.Maps[i], scene.Truth)
		}
		if err != nil {
			return trial, err
		}
	}
	for _, pair := range lcnb.Pairs(scenes) {
		if pair.Before.Truth == nil || pair.After.Truth == nil {
			continue
		}
		change, changeErr := model.PredictChange(ctx, pair)
		before, beforeErr := pair.Before.Truth.To(model.Scheme().Target())
		after, afterErr := pair.After.Truth.To(model.Scheme().Target())
		if err := cmp.Or(changeErr, beforeErr, afterErr); err != nil {
			return trial, err
		}
		truth, err := lcnb.TrueChange(before, after)
		if err == nil {
			err = add(&trial.Change, change, truth)
		}
		if err != nil {
			return trial, err
		}
	}
	return trial, nil
}

// copyWithSeed returns a copy of a method's settings, and its field Seed, which is invalid if it has none.
func copyWithSeed(method Method) (settings, seed reflect.Value) {
	settings = reflect.New(baseType(method)).Elem()
	settings.Set(reflect.Indirect(reflect.ValueOf(method)))
	if settings.Kind() == reflect.Struct {
		if field, found := settings.Type().FieldByName("Seed"); found {
			if seed, err := settings.FieldByIndexErr(field.Index); err == nil && seed.CanInt() && seed.CanSet() {
				return settings, seed
			}
		}
	}
	return settings, reflect.Value{}
}

func seeded(method Method, seeds []int64) (copies []Method) {
	for _, value := range seeds {
		if settings, seed := copyWithSeed(method); seed.IsValid() {
			seed.SetInt(value)
			copies = append(copies, settings.Addr().Interface().(Method))
		}
	}
	if copies == nil {
		return []Method{method}
	}
	return copies
}

// distinctNames tells methods of one name apart by the plain settings in which they differ, or else by number.
func distinctNames(methods []Method) (names []string) {
	for _, method := range methods {
		var differing []string
		own, _ := copyWithSeed(WithDefaults(method))
		for _, other := range methods {
			if theirs, _ := copyWithSeed(WithDefaults(other)); theirs.Type() == own.Type() && own.Kind() == reflect.Struct {
				differing = append(differing, differences(own, theirs)...)
			}
		}
		slices.Sort(differing)
		names = append(names, strings.Join(append([]string{method.Name()}, slices.Compact(differing)...), " "))
	}
	numbered, seen := slices.Clone(names), map[string]int{}
	for i, name := range names {
		if seen[name]++; seen[name] > 1 || slices.Contains(names[i+1:], name) {
			numbered[i] = fmt.Sprint(name, " ", seen[name])
		}
	}
	return numbered
}

func differences(own, theirs reflect.Value) (settings []string) {
	for i := range own.NumField() {
		field, a, b := own.Type().Field(i), own.Field(i), theirs.Field(i)
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		switch {
		case !field.IsExported() || key == "-":
		case a.Kind() == reflect.Struct:
			for _, inner := range differences(a, b) {
				settings = append(settings, strings.TrimPrefix(key+"."+inner, "."))
			}
		case a.IsZero() && (a.Kind() == reflect.String || a.Kind() == reflect.Int): // A setting that is left at its default is not named.
		case a.Comparable() && b.Comparable() && !a.Equal(b):
			settings = append(settings, fmt.Sprint(cmp.Or(key, field.Name), "=", a))
		}
	}
	return settings
}
