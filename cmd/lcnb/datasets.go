package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
)

// datasetFlags name a contest's data, or a part of it.
type datasetFlags struct{ dataset, split, without, sensors string }

func (f *datasetFlags) declare(flags *flag.FlagSet) {
	flags.StringVar(&f.dataset, "dataset", "", "a data set as NAME:DIR, where NAME is dfc2018, dfc2020, sen12ms or dfc2021, and DIR is a folder or a zip")
	flags.StringVar(&f.split, "split", "", "the part of the data set to use: comma-separated names of tiles, scenes, splits or list files")
	flags.StringVar(&f.without, "without", "", "the part of the data set to leave out, named as for --split")
	flags.StringVar(&f.sensors, "sensors", "", "the data set's sensors to stack, such as s2 or hsi,lidar")
}

func (f *datasetFlags) nameAndFolders() (string, []string, error) {
	name, place, _ := strings.Cut(f.dataset, ":")
	if place == "" {
		return "", nil, misuse("a data set is given as NAME:DIR, such as dfc2021:data, not as %q", f.dataset)
	}
	return name, splitFiles(place), nil
}

func (f *datasetFlags) openDataset() (*datasets.Dataset, error) {
	name, folders, err := f.nameAndFolders()
	if err != nil {
		return nil, err
	}
	data, err := datasets.OpenDataset(name, folders...)
	if err == nil && f.sensors != "" {
		data, err = data.WithSensors(commaList(f.sensors)...)
	}
	if err == nil && f.split != "" {
		data, err = data.Split(splitFiles(f.split)...)
	}
	if err == nil && f.without != "" {
		data, err = data.Without(splitFiles(f.without)...)
	}
	return data, err
}

func describeDatasets(*flag.FlagSet) action {
	return func(_ context.Context, args []string, out io.Writer) error {
		if len(args) > 1 {
			return misuse("datasets takes one NAME or NAME:DIR")
		}
		if len(args) == 1 && strings.Contains(args[0], ":") {
			data, err := (&datasetFlags{dataset: args[0]}).openDataset()
			if err == nil {
				fmt.Fprintln(out, data)
			}
			return err
		}
		infos := slices.DeleteFunc(datasets.Catalogue(), func(info datasets.Info) bool { return len(args) == 1 && !strings.EqualFold(info.Name, args[0]) })
		if len(infos) == 0 {
			return misuse(`unknown data set %q; "lcnb datasets" lists them`, args[0])
		}
		for _, info := range infos {
			fmt.Fprintln(out, info)
		}
		return nil
	}
}

func samples(*flag.FlagSet) action {
	return func(ctx context.Context, args []string, out io.Writer) error {
		if len(args) == 0 {
			for _, sample := range datasets.Samples() {
				fmt.Fprintln(out, sample)
			}
		}
		for _, name := range args {
			sample, err := datasets.FindSample(name)
			if err != nil {
				return usageError{err}
			}
			dir, err := sample.Download(ctx)
			if err != nil {
				return err
			}
			fmt.Fprintln(out, dir)
		}
		return nil
	}
}

func generate(flags *flag.FlagSet) action {
	kind := flags.String("kind", "msd", "msd, sentinel or urban, in the layout of DFC2021, DFC2020 or DFC2018")
	seed := flags.Int64("seed", 1, "the random seed of the landscape, which is also the tile's name")
	size := flags.Int("size", 768, "the side in pixels: 128 to 4096, or for urban 256 to 2048")
	tiles := flags.Int("tiles", 1, "for msd and sentinel, how many tiles to make, with consecutive seeds")
	landsat := flags.Bool("landsat", true, "for msd, also write five years of Landsat; --landsat=false leaves them out")
	products := flags.Bool("products", false, "for msd, also write three more land-cover products, and masks of forest and water")
	output := flags.String("out", "", "the folder to write into")
	return func(ctx context.Context, _ []string, out io.Writer) error {
		err := require(flags, "out")
		switch {
		case err != nil:
		case *size == 0 || *tiles == 0:
			err = misuse("--size and --tiles cannot be 0")
		case *kind != "msd" && *products, *kind == "urban" && *tiles != 1:
			err = misuse("--products is for msd, and --tiles for msd and sentinel")
		case *kind == "msd":
			err = datasets.MSD{Seed: *seed, Size: *size, Tiles: *tiles, Landsat: *landsat, Products: *products}.Write(ctx, *output)
		case *kind == "sentinel":
			err = datasets.Sentinel{Seed: *seed, Size: *size, Tiles: *tiles}.Write(ctx, *output)
		case *kind == "urban":
			err = datasets.Urban{Seed: *seed, Size: *size}.Write(ctx, *output)
		default:
			err = misuse("unknown kind %q; choose msd, sentinel or urban", *kind)
		}
		return wrote(out, fmt.Sprintf("generated %s data in %s", *kind, *output), err)
	}
}

func submit(flags *flag.FlagSet) action {
	var f datasetFlags
	f.declare(flags)
	maps := flags.String("maps", "", `the folder that "lcnb predict --dataset" wrote`)
	output := flags.String("out", "", "the zip to write")
	check := flags.String("check", "", "an existing zip or folder to check instead")
	return func(ctx context.Context, _ []string, out io.Writer) error {
		needed := []string{"dataset", "maps", "out"}
		if *check != "" && *maps+*output != "" {
			return misuse("--check cannot be combined with --maps or --out")
		} else if *check != "" {
			needed = needed[:1]
		}
		if err := require(flags, needed...); err != nil {
			return err
		}
		data, err := f.openDataset()
		if err != nil {
			return err
		}
		if *check != "" {
			return checkSubmission(ctx, data, *check, out)
		}
		if err := paths.CheckOutputs(data.Files(), *output); err != nil {
			return err
		}
		return wrote(out, *output, data.Submit(ctx, *output, func(scenes []lcnb.Scene) (*lcnb.Labels, error) {
			return predictedMap(*maps, scenes)
		}))
	}
}

// predictedMap opens what "lcnb predict" wrote for a tile. A map is named after the
// model's first sensor, which need not be the data set's.
func predictedMap(dir string, scenes []lcnb.Scene) (*lcnb.Labels, error) {
	scene := scenes[0]
	path := filepath.Join(paths.Expand(dir), paths.OfMap(scene.Image.Name()))
	if len(scenes) == 2 {
		path = filepath.Join(paths.Expand(dir), paths.OfChange(scene.Tile))
	} else if _, err := os.Stat(path); err != nil {
		for _, layer := range scene.Layers {
			other := filepath.Join(filepath.Dir(path), paths.OfMap(layer.Name()))
			if _, err := os.Stat(other); err == nil {
				path = other
			}
		}
	}
	labels, err := lcnb.OpenLabels(path, nil)
	if err == nil && !labels.Grid().Equal(scene.Image.Grid()) {
		return nil, fmt.Errorf("%s: is %v, but its tile is %v; predict without --bounds", path, labels.Grid(), scene.Image.Grid())
	}
	return labels, err
}

func checkSubmission(ctx context.Context, data *datasets.Dataset, path string, out io.Writer) error {
	problems, err := data.CheckSubmission(ctx, path)
	if err != nil {
		return err
	}
	for _, problem := range problems {
		fmt.Fprintln(out, problem)
	}
	if len(problems) > 0 {
		return fmt.Errorf("%s: %s (problem 1 of %d)", path, problems[0], len(problems))
	}
	fmt.Fprintf(out, "%s: all %d tiles are there and in order\n", path, len(data.Tiles()))
	return nil
}
