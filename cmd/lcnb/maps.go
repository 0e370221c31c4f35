package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/display"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

// openLabels opens a map in the scheme that a flag names or, if that is empty, its own.
func openLabels(flags *flag.FlagSet, path, schemeFlag string) (*lcnb.Labels, error) {
	scheme, err := optionalScheme(flags.Lookup(schemeFlag).Value.String())
	if err != nil {
		return nil, err
	}
	labels, err := lcnb.OpenLabels(path, scheme)
	return labels, nameSchemeFlag(err, schemeFlag)
}

func change(flags *flag.FlagSet) action {
	beforePath := flags.String("before", "", "the earlier map")
	afterPath := flags.String("after", "", "the later map")
	flags.String("scheme", "", "the scheme of maps that lcnb did not make: "+schemeHelp)
	output := flags.String("out", "", "the change map to write")
	return func(ctx context.Context, _ []string, out io.Writer) error {
		if err := cmp.Or(require(flags, "before", "after", "out"), paths.CheckOutputs([]string{*beforePath, *afterPath}, *output)); err != nil {
			return err
		}
		before, beforeErr := openLabels(flags, *beforePath, "scheme")
		after, afterErr := openLabels(flags, *afterPath, "scheme")
		if err := cmp.Or(beforeErr, afterErr); err != nil {
			return err
		}
		changed, err := lcnb.Change(before, after)
		if err != nil {
			return err
		}
		return wrote(out, *output, changed.Save(ctx, *output))
	}
}

func scoreMaps(flags *flag.FlagSet) action {
	predSpec := flags.String("pred", "", "a map, or a folder or quoted pattern of maps to score together")
	truthSpec := flags.String("truth", "", "the reference labels: a file, or a folder or quoted pattern, paired with the maps in name order")
	flags.String("pred-scheme", "", "the scheme of maps that lcnb did not make, such as nlcd or msd-change")
	truthScheme := flags.String("truth-scheme", "", "the scheme of the reference labels, if their file stores none and it differs from the map's")
	var options lcnb.Options
	declareLabelOptions(flags, "truth", &options)
	asJSON := flags.Bool("json", false, "print JSON")
	return func(ctx context.Context, _ []string, out io.Writer) error {
		if err := require(flags, "pred", "truth"); err != nil {
			return err
		}
		preds, predErr := expandFiles(*predSpec)
		truths, truthErr := expandFiles(*truthSpec)
		scheme, schemeErr := optionalScheme(*truthScheme)
		if err := cmp.Or(predErr, truthErr, schemeErr); err != nil {
			return err
		}
		if len(preds) != len(truths) {
			return fmt.Errorf("%s names %d maps, but %s names %d", *predSpec, len(preds), *truthSpec, len(truths))
		}
		reports := make([]*score.Report, len(preds))
		for i := range preds {
			pred, err := openLabels(flags, preds[i], "pred-scheme")
			if err != nil {
				return err
			}
			if reports[i], err = scoreOne(ctx, pred, truths[i], scheme, options); err != nil {
				return err
			}
		}
		pooled, err := score.Pool(reports...)
		if err != nil {
			return err
		}
		if pooled.Pixels == 0 {
			return fmt.Errorf("%s and %s: no pixel has a class in both", *predSpec, *truthSpec)
		}
		if *asJSON {
			return json.NewEncoder(out).Encode(pooled)
		}
		_, err = fmt.Fprintln(out, pooled)
		return err
	}
}

func scoreOne(ctx context.Context, pred *lcnb.Labels, truthPath string, scheme *lcnb.Scheme, options lcnb.Options) (*score.Report, error) {
	open := func(scheme *lcnb.Scheme) (*lcnb.Truth, error) {
		truth, err := options.OpenTruth(truthPath, scheme)
		if errors.Is(err, lcnb.ErrVector) {
			return options.OpenTruthOn(pred.Grid(), truthPath, scheme)
		}
		return truth, err
	}
	truth, err := open(scheme)
	assumed := errors.Is(err, lcnb.ErrNoScheme)
	if assumed {
		truth, err = open(pred.Scheme())
	}
	if err != nil {
		return nil, err
	}
	report, err := score.Compare(ctx, pred, truth)
	if assumed && err != nil {
		return nil, fmt.Errorf("%w; if the truth is in another scheme, give --truth-scheme", err)
	}
	if assumed {
		lcnb.ReporterOf(ctx).Note("the truth stores no scheme, so it is read as " + pred.Scheme().Name + "; --truth-scheme names another")
	}
	return report, err
}

func show(flags *flag.FlagSet) action {
	imagePaths := flags.String("image", "", "an image, or several separated by commas")
	labelsPath := flags.String("labels", "", "a map to draw beside the image and over it")
	schemeName := flags.String("scheme", "", "the scheme of labels that lcnb did not make: "+schemeHelp)
	bands := flags.String("bands", "", "one band or three, separated by commas: names, numbers from 1, or wavelengths such as 860nm")
	var reader datasets.Reader
	declareImageOptions(flags, &reader.Image)
	declareLabelOptions(flags, "labels", &reader.Labels)
	output := flags.String("out", "", "the figure to write: .png or .html")
	return func(_ context.Context, _ []string, out io.Writer) error {
		if err := cmp.Or(require(flags, "image", "out"), paths.CheckOutputs(append(splitFiles(*imagePaths), *labelsPath), *output)); err != nil {
			return err
		}
		scheme, err := optionalScheme(*schemeName)
		if err != nil {
			return err
		}
		scene, err := reader.Open(splitFiles(*imagePaths), *labelsPath, scheme)
		if err != nil {
			return nameSchemeFlag(err, "scheme")
		}
		picture := display.Image(scene.Image, commaList(*bands)...)
		panels := []display.Panel{picture}
		if scene.Labels != nil {
			panels = append(panels, picture.With(display.Labels(scene.Labels).Opacity(0.6)))
		}
		return wrote(out, *output, display.Row(panels...).Save(*output))
	}
}
