package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"path/filepath"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
	"github.com/lcnb-go/landcover/models"
)

// fineFlags name the scenes whose fine labels may be used.
type fineFlags struct{ fine, scheme string }

func (f *fineFlags) declare(flags *flag.FlagSet, use string) {
	flags.StringVar(&f.fine, "fine", "", "fine labels "+use+": a split with --dataset, a second list with --scenes, or a file with --image")
	flags.StringVar(&f.scheme, "fine-scheme", "", "the scheme of --fine, not needed with --dataset; by default the target scheme")
}

// replaceMissingLabels makes the fine labels of an image its only labels, if it has no coarse ones.
// If they have a scheme of their own, --scheme can only mean the classes to map.
func (f *fineFlags) replaceMissingLabels(main *sceneFlags, schemeName, targetName *string) {
	if f.fine == "" || main.image == "" || main.labels != "" {
		return
	}
	if main.labels, f.fine = f.fine, ""; f.scheme != "" {
		*schemeName, *targetName = f.scheme, cmp.Or(*targetName, *schemeName)
	}
}

// open returns scenes with a truth. Those of the given scenes that show the same image lend them their coarse labels.
func (f *fineFlags) open(ctx context.Context, main *sceneFlags, scenes []lcnb.Scene) (fine []lcnb.Scene, inputs []string, err error) {
	if scenes[0].Labels == nil {
		return nil, nil, fmt.Errorf("%s: has no coarse labels", scenes[0].Image.Name())
	}
	coarse := scenes[0].Labels.Scheme()
	scheme, err := optionalScheme(f.scheme)
	if err != nil {
		return nil, nil, err
	}
	own := *main
	own.data, own.reader.Labels = nil, lcnb.Options{Layer: main.reader.Labels.Layer, Field: main.reader.Labels.Field, Radius: main.reader.Labels.Radius}
	switch {
	case main.dataset != "":
		own.split, own.without = f.fine, ""
	case main.list != "":
		own.list = f.fine
	default:
		own.labels = f.fine
	}
	if fine, err = own.open(ctx, cmp.Or(scheme, coarse.Target()), false); err != nil {
		return nil, nil, err
	}
	inputs = own.inputs(fine)
	coarseOf := map[string]*lcnb.Labels{}
	for _, scene := range scenes {
		coarseOf[absolute(scene.Image)] = scene.Labels
	}
	for i := range fine {
		s := &fine[i]
		if main.dataset == "" && s.Labels != nil {
			s.Truth, s.Labels = s.Labels.AsTruth(), coarseOf[absolute(s.Image)]
		} else if s.Labels != nil {
			s.Labels, err = s.Labels.WithScheme(coarse)
		}
		if s.Truth == nil || err != nil {
			return nil, nil, cmp.Or(err, fmt.Errorf("%s: has no fine labels, which --fine needs", s.Image.Name()))
		}
	}
	return fine, inputs, nil
}

func absolute(im *lcnb.Image) string {
	path, err := filepath.Abs(im.Name())
	if err != nil {
		return im.Name()
	}
	return path
}

// give hands a method its fine labels, if any were named.
func (f *fineFlags) give(ctx context.Context, method models.Method, main *sceneFlags, scenes []lcnb.Scene) (models.Method, []string, error) {
	if f.fine == "" {
		return method, nil, nil
	}
	taker, takes := method.(interface {
		WithFine([]lcnb.Scene) models.Method
	})
	if !takes {
		return nil, nil, misuse("%s takes no fine labels; auto, dfc2020-track1 and dfc2020-track2 do", method.Name())
	}
	fine, inputs, err := f.open(ctx, main, scenes)
	return taker.WithFine(fine), inputs, err
}

func shares(flags *flag.FlagSet) action {
	sceneFlags, fineFlags := declareScenes(flags), new(fineFlags)
	fineFlags.declare(flags, "to estimate the fractions from")
	schemeName := flags.String("scheme", "", "the coarse labels' class scheme, not needed with --dataset: "+schemeHelp)
	targetName := flags.String("target", "", "the scheme of the table's columns; by default msd for nlcd, dfc2020 for igbp, or a CSV file's columns of shares")
	output := flags.String("out", "", "the CSV file to write, which lcnb fit takes as --scheme")
	return func(ctx context.Context, _ []string, out io.Writer) error {
		if err := require(flags, "fine", "out"); err != nil {
			return err
		}
		scenes, err := scenesToFit(ctx, flags, sceneFlags, *schemeName, *targetName)
		if err != nil {
			return err
		}
		fine, inputs, err := fineFlags.open(ctx, sceneFlags, scenes)
		inputs = append(append(inputs, sceneFlags.inputs(scenes)...), *schemeName, *targetName, fineFlags.scheme)
		if err = cmp.Or(err, checkOutput(*output, inputs, scenes, fine)); err != nil {
			return err
		}
		table, err := score.EstimateShares(ctx, fine...)
		if err == nil {
			err = table.Save(*output)
		}
		if err == nil {
			fmt.Fprintf(out, "Wrote %s, from the fine labels of %d scenes. Do not score on those.\n", *output, len(fine))
		}
		return err
	}
}
