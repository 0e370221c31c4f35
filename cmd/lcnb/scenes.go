package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/lcnb"
)

// sceneFlags name one scene, a list of them, or a data set.
type sceneFlags struct {
	image, labels, list, group, tile, labelDate string
	datasetFlags
	reader datasets.Reader
	data   *datasets.Dataset // Once it is open.
}

func declareScenes(flags *flag.FlagSet) *sceneFlags {
	f := new(sceneFlags)
	flags.StringVar(&f.image, "image", "", "an image's path or HTTPS URL, or a product's folder or zip; several, separated by commas, are stacked on the first one's grid")
	flags.StringVar(&f.labels, "labels", "", "the image's coarse labels: a raster on any grid, or polygons or points; several, separated by commas, are joined as tiles")
	flags.StringVar(&f.list, "scenes", "", "a CSV list of scenes, with the columns image_fn, label_fn and group (the date), and optionally tile, label_date, mask_fn and truth_fn")
	flags.StringVar(&f.group, "group", "", "the image's date, as in a list's group column; by default the year that ends its file name")
	flags.StringVar(&f.labelDate, "label-date", "", "the date that the labels describe, if it is not the image's, as in a list's label_date column")
	flags.StringVar(&f.tile, "tile", "", "a name for the place that the image shows; by default its file name without the year")
	f.declare(flags)
	declareNarrowing(flags, &f.reader)
	declareImageOptions(flags, &f.reader.Image)
	declareLabelOptions(flags, "labels", &f.reader.Labels)
	return f
}

func declareNarrowing(flags *flag.FlagSet, reader *datasets.Reader) {
	flags.Func("bands", "the bands to use, by name or number from 1, separated by commas", func(s string) error { reader.Bands = commaList(s); return nil })
	flags.Func("bounds", "crop to WEST,SOUTH,EAST,NORTH in the image's CRS, or append another CRS, as in W,S,E,N,EPSG:4326", func(s string) (err error) {
		reader.Bounds, err = parseBounds(s)
		return err
	})
}

func declareImageOptions(flags *flag.FlagSet, options *lcnb.Options) {
	flags.StringVar(&options.CRS, "crs", "", "the image's CRS, if its file has none or a wrong one")
	flags.Func("nodata", `the image's nodata value, or "none", in place of the file's`, setNumber(&options.NoData))
	flags.Func("offset", "a number to add to the image's values, in place of the offset of its file or sensor", setNumber(&options.Offset))
	flags.StringVar(&options.Sensor, "sensor", "", "the image's sensor, if it is not recognised: naip, rgb, sentinel-1, sentinel-2, landsat-4 to landsat-9, hls-l30, hls-s30, planetscope or none")
	flags.StringVar(&options.Mask, "mask", "", `pixels to leave out: "quality" for the cloud in the image's own quality band, or a raster or polygons; FILE#3 takes band 3 of a raster, and outside:FILE leaves out the rest`)
}

func declareLabelOptions(flags *flag.FlagSet, of string, options *lcnb.Options) {
	flags.StringVar(&options.CRS, of+"-crs", "", "the CRS of the "+of+", if the file has none or a wrong one")
	flags.Func(of+"-nodata", "the nodata value of the "+of+`, or "none", in place of the file's`, setNumber(&options.NoData))
	flags.IntVar(&options.Band, of+"-band", 0, "the band that holds the "+of+", from 1")
	flags.StringVar(&options.Layer, "layer", "", "the layer of polygons or points to read, or the variable of a NetCDF file")
	flags.StringVar(&options.Field, "field", "", "for polygons or points, the field that holds the class")
	flags.Float64Var(&options.Radius, "radius", 0, "buffer points and lines by this many metres")
}

func setNumber(target **float64) func(string) error {
	return func(text string) error {
		value, err := strconv.ParseFloat(text, 64)
		if strings.EqualFold(text, "none") {
			value = math.NaN()
		} else if err != nil {
			return errors.New("it is not a number")
		}
		*target = &value
		return nil
	}
}

func parseBounds(text string) (*lcnb.Bounds, error) {
	parts := append(strings.SplitN(text, ",", 5), "", "", "", "")
	bounds := &lcnb.Bounds{CRS: strings.TrimSpace(parts[4])}
	for i, side := range []*float64{&bounds.West, &bounds.South, &bounds.East, &bounds.North} {
		var err error
		if *side, err = strconv.ParseFloat(strings.TrimSpace(parts[i]), 64); err != nil {
			return nil, errors.New("give WEST,SOUTH,EAST,NORTH, and optionally a CRS")
		}
	}
	return bounds, nil
}

func (f *sceneFlags) check() error {
	corrected := f.reader.Image != lcnb.Options{} || f.reader.Labels != lcnb.Options{}
	switch {
	case f.list+f.image+f.dataset == "":
		return misuse("give --image, --scenes or --dataset")
	case f.list != "" && f.image+f.labels+f.group+f.tile != "":
		return misuse("--scenes cannot be combined with --image, --labels, --group or --tile")
	case f.dataset != "" && (corrected || f.list+f.image+f.labels+f.group+f.tile != ""):
		return misuse("--dataset cannot be combined with --image, --labels, --scenes, or the flags that describe those")
	case f.labelDate != "" && f.labels == "":
		return misuse("--label-date goes with --image and --labels; a list has the column label_date")
	case f.dataset == "" && f.split+f.without+f.sensors != "":
		return misuse("--split, --without and --sensors go with --dataset")
	}
	return nil
}

// open reads a list's labels only if there is a scheme.
func (f *sceneFlags) open(ctx context.Context, scheme *lcnb.Scheme, needLabels bool) ([]lcnb.Scene, error) {
	if f.dataset != "" {
		return f.openDatasetScenes(ctx, needLabels)
	}
	if f.list != "" {
		return f.reader.ReadList(f.list, scheme)
	}
	scene, err := f.reader.Open(splitFiles(f.image), f.labels, scheme)
	scene.Tile, scene.Date, scene.LabelDate = cmp.Or(f.tile, scene.Tile), cmp.Or(f.group, scene.Date), f.labelDate
	return []lcnb.Scene{scene}, err
}

func (f *sceneFlags) openDatasetScenes(ctx context.Context, needLabels bool) (scenes []lcnb.Scene, err error) {
	if f.data == nil {
		if f.data, err = f.openDataset(); err != nil {
			return nil, err
		}
	}
	data := f.data
	if needLabels {
		if data, err = data.Labelled(); err != nil {
			return nil, err
		}
		if unlabelled := len(f.data.Tiles()) - len(data.Tiles()); unlabelled > 0 {
			lcnb.ReporterOf(ctx).Note(fmt.Sprintf("leaving out %d tiles that have no labels", unlabelled))
		}
	}
	scenes, err = data.Scenes(ctx)
	for i := 0; err == nil && i < len(scenes); i++ {
		scenes[i], err = f.reader.Narrow(scenes[i])
	}
	return scenes, err
}

// inputs lists the files behind the scenes.
func (f *sceneFlags) inputs(scenes []lcnb.Scene) []string {
	if f.data != nil {
		return f.data.Files()
	}
	files := slices.Concat(splitFiles(f.image), splitFiles(f.labels), []string{f.list})
	for _, scene := range scenes {
		files = append(files, scene.Image.Name())
		if scene.Labels != nil {
			files = append(files, scene.Labels.Name())
		}
	}
	return files
}
