package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"slices"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
)

func composite(flags *flag.FlagSet) action {
	list := flags.String("scenes", "", "a CSV list of the images, with the column image_fn")
	tile := flags.String("tile", "", "the tile to take from a list of several places")
	var reader datasets.Reader
	declareNarrowing(flags, &reader)
	declareImageOptions(flags, &reader.Image)
	masks := flags.String("masks", "", "a mask for each image, in the images' order: files separated by commas, or a folder or quoted pattern")
	output := flags.String("out", "", "the image to write")
	return func(ctx context.Context, args []string, out io.Writer) error {
		switch {
		case (len(args) == 0) == (*list == ""):
			return misuse("composite needs either images as its arguments or --scenes")
		case *tile != "" && *list == "":
			return misuse("--tile goes with --scenes")
		}
		if err := cmp.Or(require(flags, "out"), paths.CheckTIFF(*output)); err != nil {
			return err
		}
		images, err := openSeries(reader, *list, *tile, args)
		if err == nil && *masks != "" {
			err = maskEach(images, *masks)
		}
		if err != nil {
			return err
		}
		joined, err := lcnb.Composite(images...)
		if err != nil {
			return err
		}
		if err := checkOutput(*output, []string{*list}, joined); err != nil {
			return err
		}
		return wrote(out, *output, joined.Save(ctx, *output))
	}
}

// openSeries opens the images of one place, from a list or else from the arguments.
func openSeries(reader datasets.Reader, list, tile string, args []string) (images []*lcnb.Image, err error) {
	for _, arg := range args {
		scene, err := reader.Open(splitFiles(arg), "", nil)
		if err != nil {
			return nil, err
		}
		images = append(images, scene.Image)
	}
	if list == "" {
		return images, nil
	}
	listings, err := reader.List(list, nil)
	if err != nil {
		return nil, err
	}
	if listings = slices.DeleteFunc(listings, func(l datasets.Listing) bool { return tile != "" && l.Tile != tile }); len(listings) == 0 {
		return nil, fmt.Errorf("%s: lists no tile %q", list, tile)
	}
	place := func(im *lcnb.Image) *listedFile { return &listedFile{grid: im.Grid(), reach: reachOf(im.Grid())} }
	for _, listing := range listings {
		scene, err := listing.Open()
		if err != nil {
			return nil, err
		}
		// A tile's name may be only its file's, so the ground decides.
		if images = append(images, scene.Image); listing.Tile != listings[0].Tile && !mayBeOnePlace(place(images[0]), place(scene.Image)) {
			return nil, fmt.Errorf("%s: the tiles %q and %q are different places; choose one with --tile, or give both one name in a column named tile", list, listings[0].Tile, listing.Tile)
		}
	}
	return images, nil
}

func maskEach(images []*lcnb.Image, spec string) error {
	masks, err := expandFiles(spec)
	if err != nil {
		return err
	}
	if len(masks) != len(images) {
		return fmt.Errorf("%s: names %d masks for %d images; --mask applies one mask to all", spec, len(masks), len(images))
	}
	for i, mask := range masks {
		if images[i], err = images[i].Mask(mask); err != nil {
			return err
		}
	}
	return nil
}
