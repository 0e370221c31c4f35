package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

func scoreMaps(flags *flag.FlagSet) action {
	predSpec := flags.String("pred", "", "a map, or a folder or quoted pattern of maps to score together")
	truthSpec := flags.String("truth", "", "the reference labels: a file, or a folder or quoted pattern, paired with the maps by place and name")
	flags.String("pred-scheme", "", "the scheme of maps that lcnb did not make, such as nlcd or msd-change")
	truthScheme := flags.String("truth-scheme", "", "the scheme of the reference labels, if their file stores none and it differs from the map's")
	var reader truthReader
	declareLabelOptions(flags, "truth", &reader.options)
	listPairs := flags.Bool("pairs", false, "list each map with its truth, and score nothing")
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
		reader.scheme = scheme
		maps, mapFiles, truthFiles := make([]*lcnb.Labels, len(preds)), make([]*listedFile, len(preds)), make([]*listedFile, len(preds))
		for i := range preds {
			pred, err := openLabels(flags, preds[i], "pred-scheme")
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			maps[i], mapFiles[i], truthFiles[i] = pred, &listedFile{path: preds[i], grid: pred.Grid()}, &listedFile{path: truths[i]}
			if len(preds) > 1 {
				if truthFiles[i].grid, err = reader.gridOf(truths[i], pred); err != nil {
					return err
				}
			}
		}
		typed := len(preds) == len(splitFiles(*predSpec)) && len(truths) == len(splitFiles(*truthSpec))
		if err := pairFiles(mapFiles, truthFiles, typed); err != nil {
			return err
		}
		if *listPairs {
			return printPairs(out, mapFiles, *asJSON)
		}
		noteDoubtfulPair(ctx, mapFiles, truthFiles, typed)
		pooled, err := reader.scoreAll(ctx, maps, mapFiles)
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

// noteDoubtfulPair tells of the first pair that is a guess, or that departs from the order that was typed.
func noteDoubtfulPair(ctx context.Context, maps, truths []*listedFile, typed bool) {
	for i, m := range maps {
		if typed && m.partner != truths[i] || !typed && m.by == "order" {
			lcnb.ReporterOf(ctx).Note(fmt.Sprintf("%s is paired with %s by %s; --pairs lists all the pairs", download.Redact(m.path), download.Redact(m.partner.path), m.by))
			return
		}
	}
}

func printPairs(out io.Writer, maps []*listedFile, asJSON bool) error {
	type pair struct {
		Map   string `json:"map"`
		Truth string `json:"truth"`
		By    string `json:"by"`
	}
	var pairs []pair
	for _, m := range maps {
		pairs = append(pairs, pair{download.Redact(m.path), download.Redact(m.partner.path), m.by})
	}
	if asJSON {
		return json.NewEncoder(out).Encode(pairs)
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, p := range slices.Insert(pairs, 0, pair{"map", "truth", "paired by"}) {
		fmt.Fprintf(table, "%s\t%s\t%s\n", p.Map, p.Truth, p.By)
	}
	return table.Flush()
}

// A truthReader opens reference labels in the scheme that was named, or that they store, or else in their map's.
type truthReader struct {
	options lcnb.Options
	scheme  *lcnb.Scheme
}

// gridOf returns the zero grid for polygons and points.
func (r truthReader) gridOf(path string, pred *lcnb.Labels) (lcnb.Grid, error) {
	truth, err := r.options.OpenTruth(path, r.scheme)
	if errors.Is(err, lcnb.ErrNoScheme) {
		truth, err = r.options.OpenTruth(path, pred.Scheme())
	}
	if errors.Is(err, lcnb.ErrVector) {
		return lcnb.Grid{}, nil
	}
	if err != nil {
		return lcnb.Grid{}, err
	}
	return truth.Grid(), nil
}

func (r truthReader) scoreAll(ctx context.Context, maps []*lcnb.Labels, files []*listedFile) (*score.Report, error) {
	reports, noted := make([]*score.Report, len(maps)), false
	for i, pred := range maps {
		report, assumed, err := r.scoreOne(ctx, pred, files[i].partner.path)
		if err != nil {
			return nil, err
		}
		if assumed && !noted {
			lcnb.ReporterOf(ctx).Note("the truth stores no scheme, so it is read as " + pred.Scheme().Name + "; --truth-scheme names another")
		}
		reports[i], noted = report, noted || assumed
	}
	return score.Pool(reports...)
}

// scoreOne also reports whether it assumed the truth's scheme.
func (r truthReader) scoreOne(ctx context.Context, pred *lcnb.Labels, path string) (report *score.Report, assumed bool, err error) {
	open := func(scheme *lcnb.Scheme) (*lcnb.Truth, error) {
		truth, err := r.options.OpenTruth(path, scheme)
		if errors.Is(err, lcnb.ErrVector) {
			return r.options.OpenTruthOn(pred.Grid(), path, scheme)
		}
		return truth, err
	}
	truth, err := open(r.scheme)
	if assumed = errors.Is(err, lcnb.ErrNoScheme); assumed {
		truth, err = open(pred.Scheme())
	}
	if err != nil {
		return nil, false, err
	}
	if report, err = score.Compare(ctx, pred, truth); assumed && err != nil {
		err = fmt.Errorf("%w; if the truth is in another scheme, give --truth-scheme", err)
	}
	return report, assumed, err
}
