package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/lcnb-go/landcover/display"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

func compare(flags *flag.FlagSet) action {
	var methods []models.Method
	flags.Func("method", `a method and any settings, as in "fcn steps=200"; may be repeated`, func(s string) error {
		words := append(strings.Fields(s), "")
		method, err := configure(words[0], 0, words[1:max(1, len(words)-1)])
		methods = append(methods, method)
		return err
	})
	seedList := flags.String("seeds", "1,2,3", "the seeds to fit each method with")
	sceneFlags, truthFlags := declareScenes(flags), new(fineFlags)
	flags.StringVar(&truthFlags.fine, "truth", "", "reference labels to score against: a file with --image, or a second list with --scenes; not needed with --dataset")
	flags.StringVar(&truthFlags.scheme, "truth-scheme", "", "the scheme of --truth; by default that of the output maps")
	schemeName := flags.String("scheme", "", "the labels' class scheme, not needed with --dataset: "+schemeHelp)
	targetName := flags.String("target", "", "the class scheme of the output maps; by default msd for nlcd, dfc2020 for igbp, a CSV file's columns of shares, or else the labels' own")
	output := flags.String("out", "", "a .png or .html file for the gallery of maps")
	return func(ctx context.Context, _ []string, out io.Writer) error {
		seeds, err := parseSeeds(*seedList)
		switch {
		case err != nil:
			return misuse("--seeds: %v", err)
		case len(methods) == 0:
			return misuse("compare needs --method, once for each")
		case (sceneFlags.dataset == "") == (truthFlags.fine == ""):
			return misuse("compare needs either --truth or --dataset")
		case *output != "" && !slices.Contains([]string{".png", ".html"}, strings.ToLower(filepath.Ext(*output))):
			return fmt.Errorf("%s: a figure is saved as .png or .html", *output)
		}
		scenes, err := scenesToFit(ctx, flags, sceneFlags, *schemeName, *targetName)
		if err != nil {
			return err
		}
		inputs, err := addTruth(ctx, truthFlags, sceneFlags, scenes)
		if err == nil && *output != "" {
			err = checkOutput(*output, slices.Concat(inputs, sceneFlags.inputs(scenes)), scenes)
		}
		if err != nil {
			return err
		}
		comparison, err := models.Compare(ctx, methods, seeds, scenes...)
		if err != nil {
			return err
		}
		fmt.Fprintln(out, display.ComparisonTable(comparison))
		if *output == "" {
			return nil
		}
		return display.ComparisonGallery(comparison).Save(*output)
	}
}

func parseSeeds(list string) (seeds []int64, err error) {
	for _, text := range commaList(list) {
		seed, err := strconv.ParseInt(text, 10, 64)
		if err != nil {
			return nil, errors.New("give whole numbers, with commas between")
		}
		seeds = append(seeds, seed)
	}
	return seeds, nil
}

// addTruth gives each scene the fine labels that are listed for its image.
func addTruth(ctx context.Context, f *fineFlags, main *sceneFlags, scenes []lcnb.Scene) (inputs []string, err error) {
	if f.fine == "" {
		return nil, nil
	}
	fine, inputs, err := f.open(ctx, main, scenes)
	truthOf := map[string]*lcnb.Truth{}
	for _, scene := range fine {
		truthOf[absolute(scene.Image)] = scene.Truth
	}
	for i, scene := range scenes {
		scenes[i].Truth = cmp.Or(truthOf[absolute(scene.Image)], scene.Truth)
	}
	return inputs, err
}
