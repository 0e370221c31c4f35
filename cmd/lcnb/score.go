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
	"strings"
	"text/tabwriter"

	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

func scoreMaps(flags *flag.FlagSet) action {
	predSpec := flags.String("pred", "", "a map, or a folder or quoted pattern of maps to score together")
	truthSpec := flags.String("truth", "", "the reference labels: a file, or a folder or quoted pattern, paired with the maps by place and name")
	predScheme := flags.String("pred-scheme", "", "the scheme of maps that lcnb did not make, such as nlcd, msd-change or change-mask")
	strengthSpec := flags.String("strength", "", "a strength of change, or a folder or quoted pattern of them, to score by average precision; --pred is then optional")
	truthScheme := flags.String("truth-scheme", "", "the scheme of the reference labels, if their file stores none and it differs from the map's")
	var reader truthReader
	declareLabelOptions(flags, "truth", &reader.options)
	listPairs := flags.Bool("pairs", false, "list each map with its truth, and score nothing")
	asJSON := flags.Bool("json", false, "print JSON")
	return func(ctx context.Context, _ []string, out io.Writer) error {
		if *strengthSpec == "" {
			if err := require(flags, "pred"); err != nil {
				return err
			}
		}
		if err := require(flags, "truth"); err != nil {
			return err
		}
		mapScheme, mapErr := optionalScheme(*predScheme)
		scheme, schemeErr := optionalScheme(*truthScheme)
		if err := cmp.Or(mapErr, schemeErr); err != nil {
			return err
		}
		reader.scheme, reader.spec = scheme, *truthSpec
		ofChange := *strengthSpec != "" || lcnb.ChangeMask.Equal(scheme)
		maps, err := openPaired(ctx, reader, *predSpec, func(path string) (*lcnb.Labels, error) { return openMap(path, mapScheme, ofChange) })
		if err != nil {
			return err
		}
		strengths, err := openPaired(ctx, reader, *strengthSpec, func(path string) (*lcnb.Image, error) { return lcnb.OpenImage(path) })
		if err != nil {
			return err
		}
		if *listPairs {
			return printPairs(out, slices.Concat(maps.files, strengths.files), *asJSON)
		}
		var report *score.Report
		var ranked *score.Strength
		if *predSpec != "" {
			noteDoubtfulPair(ctx, maps.files, maps.truths, maps.typed)
			if report, err = reader.scoreAll(ctx, maps.rasters, maps.files); err != nil {
				return err
			}
			if report.Pixels == 0 {
				return fmt.Errorf("%s and %s: no pixel has a class in both", *predSpec, *truthSpec)
			}
		}
		if *strengthSpec != "" {
			noteDoubtfulPair(ctx, strengths.files, strengths.truths, strengths.typed)
			if report != nil && report.Change != nil {
				reader.assumed = report.Scheme
			}
			if ranked, err = reader.scoreStrengths(ctx, strengths.rasters, strengths.files); err != nil {
				return err
			}
			if ranked.Pixels == 0 {
				return fmt.Errorf("%s and %s: no pixel has both a strength and a class", *strengthSpec, *truthSpec)
			}
		}
		return printScores(out, report, ranked, *asJSON)
	}
}

// printScores takes a report, the scores of a strength, or both.
func printScores(out io.Writer, report *score.Report, ranked *score.Strength, asJSON bool) error {
	var texts []string
	fields := map[string]json.RawMessage{}
	if report != nil && !asJSON {
		texts = append(texts, report.String())
	} else if report != nil {
		encoded, err := json.Marshal(report)
		if err = cmp.Or(err, json.Unmarshal(encoded, &fields)); err != nil {
			return err
		}
	}
	if ranked != nil {
		encoded, err := json.Marshal(ranked)
		if err != nil {
			return err
		}
		texts, fields["strength"] = append(texts, ranked.String()), encoded
	}
	if asJSON {
		return json.NewEncoder(out).Encode(fields)
	}
	_, err := fmt.Fprintln(out, strings.Join(texts, "\n\n"))
	return err
}

// paired holds the rasters that a flag names. Each one's file has a truth as its partner.
type paired[R any] struct {
	rasters       []R
	files, truths []*listedFile // In the order given.
	typed         bool          // That order was typed, and is not a folder's or a pattern's.
}

// openPaired returns nothing for an empty spec.
func openPaired[R interface{ Grid() lcnb.Grid }](ctx context.Context, reader truthReader, spec string, open func(string) (R, error)) (p paired[R], err error) {
	if spec == "" {
		return p, nil
	}
	paths, err := expandFiles(spec)
	truths, truthErr := expandFiles(reader.spec)
	if err := cmp.Or(err, truthErr); err != nil {
		return p, err
	}
	if len(paths) != len(truths) || len(paths) == 0 {
		return p, fmt.Errorf("%s names %d maps, but %s names %d", spec, len(paths), reader.spec, len(truths))
	}
	for i, path := range paths {
		raster, err := open(path)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return p, err
		}
		truth, scheme := &listedFile{path: truths[i]}, lcnb.ChangeMask
		if m, isMap := any(raster).(*lcnb.Labels); isMap {
			scheme = m.Scheme()
		}
		if len(paths) > 1 {
			if truth.grid, err = reader.gridOf(truths[i], scheme); err != nil {
				return p, err
			}
		}
		p.rasters, p.files, p.truths = append(p.rasters, raster), append(p.files, &listedFile{path: path, grid: raster.Grid()}), append(p.truths, truth)
	}
	p.typed = len(paths) == len(splitFiles(spec)) && len(truths) == len(splitFiles(reader.spec))
	return p, pairFiles(p.files, p.truths, p.typed)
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
	spec    string
	options lcnb.Options
	scheme  *lcnb.Scheme
	// assumed, if set, takes the place of the map's scheme.
	assumed *lcnb.Scheme
}

// gridOf returns the zero grid for polygons and points.
func (r truthReader) gridOf(path string, mapScheme *lcnb.Scheme) (lcnb.Grid, error) {
	truth, err := r.options.OpenTruth(path, r.scheme)
	if errors.Is(err, lcnb.ErrNoScheme) {
		truth, err = r.options.OpenTruth(path, mapScheme)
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
	if maps[0].Scheme().ChangeOf != nil {
		if masks, err := r.marksOnlyChange(ctx, files); err != nil {
			return nil, err
		} else if masks {
			r.assumed = lcnb.ChangeMask
		}
	}
	reports, noted := make([]*score.Report, len(maps)), false
	for i, pred := range maps {
		truth, assumed, err := r.open(files[i].partner.path, pred.Grid(), pred.Scheme())
		if err != nil {
			return nil, err
		}
		if reports[i], err = score.Compare(ctx, pred, truth); err != nil {
			return nil, suggestScheme(err, assumed)
		}
		if assumed && !noted {
			lcnb.ReporterOf(ctx).Note("the truth stores no scheme, so it is read as " + truth.Scheme().Name + "; --truth-scheme names another")
		}
		noted = noted || assumed
	}
	return score.Pool(reports...)
}

// open puts polygons and points on the map's grid. It also reports whether it assumed the truth's scheme.
func (r truthReader) open(path string, grid lcnb.Grid, mapScheme *lcnb.Scheme) (truth *lcnb.Truth, assumed bool, err error) {
	open := func(scheme *lcnb.Scheme) (*lcnb.Truth, error) {
		truth, err := r.options.OpenTruth(path, scheme)
		if errors.Is(err, lcnb.ErrVector) {
			return r.options.OpenTruthOn(grid, path, scheme)
		}
		return truth, err
	}
	truth, err = open(r.scheme)
	if assumed = errors.Is(err, lcnb.ErrNoScheme); assumed {
		truth, err = open(cmp.Or(r.assumed, mapScheme))
	}
	return truth, assumed, err
}

func suggestScheme(err error, assumed bool) error {
	if assumed {
		return fmt.Errorf("%w; if the truth is in another scheme, give --truth-scheme", err)
	}
	return err
}
