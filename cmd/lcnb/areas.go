package main

import (
	"cmp"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"

	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

// declareMap returns what opens --map, once it is sure that --out, if there is one, may be written.
func declareMap(flags *flag.FlagSet) func() (*lcnb.Labels, error) {
	path := flags.String("map", "", "a map or a change map")
	scheme := flags.String("scheme", "", "the scheme of a map that lcnb did not make: "+schemeHelp)
	return func() (*lcnb.Labels, error) {
		err := require(flags, "map")
		if output := flags.Lookup("out"); output != nil {
			err = cmp.Or(err, require(flags, "out"), paths.CheckOutputs([]string{*path, *scheme}, output.Value.String()))
		}
		if err != nil {
			return nil, err
		}
		return openLabels(flags, *path, "scheme")
	}
}

func points(flags *flag.FlagSet) action {
	openMap := declareMap(flags)
	var design score.Design
	flags.IntVar(&design.Points, "points", 0, "the number of points to draw; by default 100 for each class in the map, and at least 500")
	flags.IntVar(&design.Floor, "floor", 0, "the minimum number of points for each class; by default 50, or fewer in a small sample")
	flags.Int64Var(&design.Seed, "seed", 0, "the random seed")
	output := flags.String("out", "", `the .geojson or .csv file to write, whose column "reference" you fill in`)
	return func(ctx context.Context, _ []string, out io.Writer) error {
		m, err := openMap()
		if err != nil {
			return err
		}
		sample, err := score.DrawSample(ctx, m, design)
		if err != nil {
			return err
		}
		if err := wrote(out, *output, sample.Save(*output)); err != nil {
			return err
		}
		_, err = fmt.Fprintf(out, "Give each of its %d points a name or a code as its reference, from %v\n", len(sample.Points), m.Scheme())
		return err
	}
}

func areas(flags *flag.FlagSet) action {
	openMap := declareMap(flags)
	samplePath := flags.String("sample", "", `a file from "lcnb points" with its "reference" column filled in, from which to correct the areas`)
	asJSON := flags.Bool("json", false, "print JSON")
	return func(ctx context.Context, _ []string, out io.Writer) error {
		m, err := openMap()
		if err != nil {
			return err
		}
		result, err := areasOf(ctx, m, *samplePath)
		if err != nil {
			return err
		}
		if *asJSON {
			return json.NewEncoder(out).Encode(result)
		}
		_, err = fmt.Fprintln(out, result)
		return err
	}
}

func areasOf(ctx context.Context, m lcnb.Map, samplePath string) (any, error) {
	if samplePath == "" {
		return score.MeasureAreas(ctx, m)
	}
	sample, err := score.OpenSample(ctx, m, samplePath)
	if err != nil {
		return nil, err
	}
	return score.Estimate(ctx, sample)
}

func polygons(flags *flag.FlagSet) action {
	openMap := declareMap(flags)
	var options lcnb.PolygonOptions
	flags.Float64Var(&options.MinHectares, "min-hectares", 0, "leave out polygons smaller than this")
	output := flags.String("out", "", "the GeoPackage to write")
	return func(ctx context.Context, _ []string, out io.Writer) error {
		m, err := openMap()
		if err != nil {
			return err
		}
		return wrote(out, *output, lcnb.ExportPolygons(ctx, m, *output, options))
	}
}
