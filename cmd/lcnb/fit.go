package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"path/filepath"

	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

const mappingHelp = "how coarse classes become target classes: shares, soft or hard"

func fit(flags *flag.FlagSet) action {
	methodName := flags.String("method", "fcn", `one of "lcnb methods"`)
	sceneFlags := declareScenes(flags)
	schemeName := flags.String("scheme", "", "the labels' scheme: "+schemeHelp)
	targetName := flags.String("target", "", "the maps' scheme; by default the labels' usual one")
	rule := flags.String("mapping", "", mappingHelp)
	seed := flags.Int64("seed", 0, "the random seed")
	var assignments []string
	flags.Func("set", "a setting, as KEY=VALUE; may be repeated", func(s string) error { assignments = append(assignments, s); return nil })
	output := flags.String("out", "", "the model file to write")
	return func(ctx context.Context, _ []string, out io.Writer) error {
		if err := cmp.Or(require(flags, "scheme", "out"), lcnb.Rule(*rule).Validate()); err != nil {
			return err
		}
		method, err := configure(*methodName, *seed, assignments)
		if err != nil {
			return err
		}
		scheme, err := targetedScheme(*schemeName, *targetName)
		if err != nil {
			return err
		}
		if *sceneFlags.image != "" {
			if err := require(flags, "labels"); err != nil {
				return err
			}
		}
		scenes, err := sceneFlags.open(scheme)
		if err != nil {
			return err
		}
		if err := checkOutputs(append(sceneFlags.inputs(scenes), *schemeName, *targetName), *output); err != nil {
			return err
		}
		model, err := models.Fit(ctx, method, scenes...)
		if err != nil {
			return err
		}
		model = withRule(model, *rule)
		if err := model.Save(*output); err != nil {
			return err
		}
		fmt.Fprintf(out, "Wrote %s: %s\n", *output, model)
		return nil
	}
}

func configure(name string, seed int64, assignments []string) (models.Method, error) {
	method, err := models.FindMethod(name)
	if err != nil {
		return nil, usageError{err}
	}
	// A method with nothing random has no seed to set.
	if seeded, err := withSetting(method, fmt.Sprint("seed=", seed)); err == nil {
		method = seeded
	}
	for _, assignment := range assignments {
		if method, err = withSetting(method, assignment); err != nil {
			return nil, err
		}
	}
	return method, nil
}

func targetedScheme(name, targetName string) (*lcnb.Scheme, error) {
	scheme, err := lcnb.FindScheme(name)
	if err != nil || targetName == "" {
		return scheme, err
	}
	target, err := lcnb.FindScheme(targetName)
	if err != nil {
		return nil, err
	}
	return scheme.WithTarget(target)
}

func withRule(model *models.Model, rule string) *models.Model {
	if rule == "" {
		return model
	}
	return model.WithRule(lcnb.Rule(rule))
}

func predict(flags *flag.FlagSet) action {
	modelPath := flags.String("model", "", `a file from "lcnb fit"`)
	sceneFlags := declareScenes(flags)
	rule := flags.String("mapping", "", mappingHelp+"; by default the model's")
	output := flags.String("out", "", "the map to write or, with --scenes, a folder for the maps")
	return func(ctx context.Context, _ []string, out io.Writer) error {
		if err := cmp.Or(require(flags, "model", "out"), lcnb.Rule(*rule).Validate()); err != nil {
			return err
		}
		model, err := models.Load(*modelPath)
		if err != nil {
			return err
		}
		scenes, err := scenesToMap(ctx, sceneFlags, model)
		if err != nil {
			return err
		}
		outputs := []string{*output}
		if *sceneFlags.list != "" {
			if outputs, err = mapNames(*output, scenes); err != nil {
				return err
			}
		}
		if err := checkOutputs(append(sceneFlags.inputs(scenes), *modelPath), outputs...); err != nil {
			return err
		}
		// Every map goes to the cache first, so that a bad scene leaves no partial output.
		maps := make([]*lcnb.Labels, len(scenes))
		for i, scene := range scenes {
			if maps[i], err = withRule(model, *rule).Predict(ctx, scene); err != nil {
				return err
			}
		}
		for i, labels := range maps {
			if err := wrote(out, outputs[i], labels.Save(ctx, outputs[i])); err != nil {
				return err
			}
		}
		return nil
	}
}

// scenesToMap does without a list's labels if they cannot be opened, as few methods need them.
func scenesToMap(ctx context.Context, f sceneFlags, model *models.Model) ([]lcnb.Scene, error) {
	scenes, err := f.open(model.Scheme())
	if err == nil || *f.list == "" {
		return scenes, err
	}
	scenes, imageErr := f.open(nil)
	if imageErr != nil {
		return nil, imageErr
	}
	lcnb.ReporterOf(ctx).Note(fmt.Sprintf("going on without the labels: %v", err))
	return scenes, nil
}

func mapNames(dir string, scenes []lcnb.Scene) ([]string, error) {
	var names []string
	images := map[string]string{}
	for _, scene := range scenes {
		name := filepath.Base(scene.Image.Name())
		if !isTIFF(name) {
			name = paths.Stem(name) + ".tif"
		}
		if other, taken := images[name]; taken {
			return nil, fmt.Errorf("the maps of %s and %s would both be named %s; map them in separate runs", other, scene.Image.Name(), name)
		}
		images[name] = scene.Image.Name()
		names = append(names, filepath.Join(dir, name))
	}
	return names, nil
}
