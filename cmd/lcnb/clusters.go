package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/lcnb-go/landcover/cmd/internal/clustertable"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/internal/table"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

// namesNoLabels reports whether the flags name images, and no labels for any of them.
func (f *sceneFlags) namesNoLabels() bool {
	if f.list == "" {
		return f.image != "" && f.labels == ""
	}
	list, err := table.Read(paths.Expand(f.list), "image_fn")
	return err == nil && !slices.ContainsFunc(list.Rows, func(row table.Row) bool { return list.Cell(row, "label_fn") != "" })
}

func scenesToCluster(ctx context.Context, f *sceneFlags, targetName string) ([]lcnb.Scene, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	if targetName != "" {
		return nil, misuse(`--target needs labels and their --scheme; with none, give it to "lcnb name" after the fit`)
	}
	return f.open(ctx, nil, false)
}

// saveClusters saves a model that was fitted with no labels, and beside it the table in which to name its clusters.
func saveClusters(ctx context.Context, model *models.Model, scenes []lcnb.Scene, output string, out io.Writer) error {
	rows, err := clustertable.Describe(ctx, model, scenes)
	if err != nil {
		return err
	}
	if err := saveModel(model, output, out); err != nil {
		return err
	}
	printed := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(printed, strings.Join(slices.Concat(row[:1], row[2:]), "\t"))
	}
	if err := printed.Flush(); err != nil {
		return err
	}
	path := clustertable.Beside(output)
	switch written, err := clustertable.Save(path, rows); {
	case err != nil:
		lcnb.ReporterOf(ctx).Note(fmt.Sprintf("%v; write a CSV file with the columns cluster and class yourself", err))
	case !written:
		lcnb.ReporterOf(ctx).Note(path + " has been edited, so it is kept; another image, seed or setting gives other clusters, so check its classes against the new map")
	default:
		fmt.Fprintf(out, "Wrote %s. Fill in its column \"class\", then run:\n  lcnb name --model %s --names %[1]s --out NAMED.lcnb\n", path, output)
	}
	return nil
}

func nameClusters(flags *flag.FlagSet) action {
	modelPath := flags.String("model", "", `a file from "lcnb fit" with no labels`)
	namesPath := flags.String("names", "", "a CSV file with the columns cluster and class; a cluster with no class is mapped as nodata")
	targetName := flags.String("target", "", "the scheme that has those classes, by name or code; by default one is made from the names")
	output := flags.String("out", "", "the model file to write")
	return func(_ context.Context, _ []string, out io.Writer) error {
		if err := require(flags, "model", "names", "out"); err != nil {
			return err
		}
		model, modelErr := models.Load(*modelPath)
		names, namesErr := clustertable.Read(*namesPath)
		target, targetErr := optionalScheme(*targetName)
		if err := cmp.Or(modelErr, namesErr, targetErr, checkOutput(*output, []string{*namesPath, *targetName})); err != nil {
			return err
		}
		named, err := model.NameClusters(names, target)
		if err != nil {
			return fmt.Errorf("naming the clusters of %s by %s: %w", *modelPath, *namesPath, err)
		}
		if err := saveModel(named, *output, out); err != nil {
			return err
		}
		_, err = fmt.Fprintf(out, "Its maps are in %v\n", named.Scheme().Target())
		return err
	}
}
