package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

const mappingHelp = "the rule that converts the labels' classes to the output map's: shares, soft or hard"

func fit(flags *flag.FlagSet) action {
	chosen := declareMethod(flags)
	sceneFlags, fineFlags := declareScenes(flags), new(fineFlags)
	fineFlags.declare(flags, "to learn from too, for auto, dfc2020-track1 or dfc2020-track2")
	schemeName := flags.String("scheme", "", "the labels' class scheme, not needed with --dataset or with no labels: "+schemeHelp)
	targetName := flags.String("target", "", "the class scheme of the output maps; by default msd for nlcd, dfc2020 for igbp, a CSV file's columns of shares, or else the labels' own")
	rule := flags.String("mapping", "", mappingHelp)
	output := flags.String("out", "", "the model file to write")
	return func(ctx context.Context, _ []string, out io.Writer) error {
		if err := cmp.Or(require(flags, "out"), lcnb.Rule(*rule).Validate()); err != nil {
			return err
		}
		method, err := chosen()
		if err != nil {
			return err
		}
		fineFlags.replaceMissingLabels(sceneFlags, schemeName, targetName)
		var scenes []lcnb.Scene
		clustering := *schemeName+fineFlags.fine == "" && sceneFlags.namesNoLabels()
		if clustering {
			scenes, err = scenesToCluster(ctx, sceneFlags, *targetName)
		} else {
			scenes, err = scenesToFit(ctx, flags, sceneFlags, *schemeName, *targetName)
		}
		if err != nil {
			return err
		}
		method, inputs, err := fineFlags.give(ctx, method, sceneFlags, scenes)
		if err != nil {
			return err
		}
		if err := checkOutput(*output, slices.Concat(inputs, sceneFlags.inputs(scenes), []string{*schemeName, *targetName, fineFlags.scheme}), scenes, models.Describe(method).Fine); err != nil {
			return err
		}
		model, err := models.Fit(ctx, method, scenes...)
		if err != nil {
			return err
		}
		if model = withRule(model, *rule); clustering {
			return saveClusters(ctx, model, scenes, *output, out)
		}
		return saveModel(model, *output, out)
	}
}

func saveModel(model *models.Model, path string, out io.Writer) error {
	if err := model.Save(path); err != nil {
		return err
	}
	fmt.Fprintf(out, "Wrote %s: %s\n", path, model)
	return nil
}

// declareMethod returns a function that gives the method, once the flags are parsed.
func declareMethod(flags *flag.FlagSet) func() (models.Method, error) {
	name := flags.String("method", "auto", `the method to fit; "lcnb methods" lists them`)
	seed := flags.Int64("seed", 0, "the random seed")
	var assignments []string
	flags.Func("set", "a setting of the method, as KEY=VALUE; may be repeated", func(s string) error { assignments = append(assignments, s); return nil })
	return func() (models.Method, error) { return configure(*name, *seed, assignments) }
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

func scenesToFit(ctx context.Context, flags *flag.FlagSet, f *sceneFlags, schemeName, targetName string) ([]lcnb.Scene, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	if f.dataset == "" {
		if err := require(flags, "scheme"); err != nil {
			return nil, err
		}
	}
	if f.image != "" {
		if err := require(flags, "labels"); err != nil {
			return nil, err
		}
	}
	scheme, schemeErr := optionalScheme(schemeName)
	target, targetErr := optionalScheme(targetName)
	if err := cmp.Or(schemeErr, targetErr); err != nil {
		return nil, err
	}
	scenes, err := f.open(ctx, scheme, true)
	if err == nil && f.list != "" && !slices.ContainsFunc(scenes, func(s lcnb.Scene) bool { return s.Labels != nil }) {
		return nil, fmt.Errorf("%s: has no labels to fit, though --scheme is given; list them in a column label_fn", f.list)
	}
	for i := 0; err == nil && i < len(scenes); i++ {
		if labels := scenes[i].Labels; labels != nil {
			scenes[i].Labels, err = retargeted(labels, cmp.Or(scheme, labels.Scheme()), target)
		}
	}
	return scenes, err
}

// retargeted reads labels in a scheme, which for a data set may be the user's own table of its codes.
func retargeted(labels *lcnb.Labels, scheme, target *lcnb.Scheme) (_ *lcnb.Labels, err error) {
	if target != nil {
		if scheme, err = scheme.WithTarget(target); err != nil {
			return nil, err
		}
	}
	return labels.WithScheme(scheme)
}

func withRule(model *models.Model, rule string) *models.Model {
	if rule == "" {
		return model
	}
	return model.WithRule(lcnb.Rule(rule))
}
