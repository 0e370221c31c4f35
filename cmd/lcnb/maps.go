package main

import (
	"cmp"
	"context"
	"flag"
	"io"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/display"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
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
