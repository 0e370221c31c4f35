package datasets

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
)

// A Reader opens your own files with corrections to what they say about themselves.
// The zero value makes none.
type Reader struct {
	Image, Labels lcnb.Options
	// Bands, if set, keeps only these of the image's bands, by name or number from 1.
	Bands []string
	// Bounds, if set, crops each scene to this ground.
	Bounds *lcnb.Bounds
	// TruthScheme is that of a list's truth_fn. Nil means the one that each file stores, or else the labels' target.
	TruthScheme *lcnb.Scheme
	// NoTruth leaves a list's truth_fn unopened.
	NoTruth bool
}

// Open returns the scene of an image and its labels: a raster on any grid, or polygons
// or points. Labels may be "" for a scene that is only to be mapped, and scheme nil for
// labels that lcnb saved. Either may name several files, with commas between: an image's
// are stacked as bands, and labels are joined as tiles.
//
// If the image's name ends in a year, that is the scene's date, and the rest its tile.
// So 546_naip-2013.tif and 546_naip-2017.tif are one place at two dates.
func Open(image, labels string, scheme *lcnb.Scheme) (lcnb.Scene, error) {
	return Reader{}.Open([]string{image}, labels, scheme)
}

// Open is [Open] with corrections, for an image whose bands may come from several files.
func (r Reader) Open(images []string, labels string, scheme *lcnb.Scheme) (lcnb.Scene, error) {
	return r.open(images, nil, labels, "", scheme)
}

func (r Reader) open(images, masks []string, labels, truth string, scheme *lcnb.Scheme) (scene lcnb.Scene, err error) {
	var files []string
	for _, list := range images {
		files = append(files, paths.SplitList(list)...)
	}
	// In a file of several variables, the bands that are wanted say which to open.
	r.Image.Layer = cmp.Or(r.Image.Layer, strings.Join(r.Bands, ","))
	if scene.Image, err = r.Image.OpenImage(files...); err != nil {
		return lcnb.Scene{}, err
	}
	if len(masks) > 0 {
		if scene.Image, err = scene.Image.Mask(masks...); err != nil {
			return lcnb.Scene{}, err
		}
	}
	scene.Tile, scene.Date = tileAndDate(files[0])
	if labels != "" {
		if scene.Labels, err = r.openLabels(paths.SplitList(labels), scene.Image.Grid(), scheme); err != nil {
			return lcnb.Scene{}, err
		}
	}
	if truth != "" && !r.NoTruth {
		scene.Truth, err = lcnb.OpenTruth(truth, r.TruthScheme)
		if errors.Is(err, lcnb.ErrNoScheme) && scheme != nil {
			scene.Truth, err = lcnb.OpenTruth(truth, scheme.Target())
		}
		if err != nil {
			return lcnb.Scene{}, err
		}
	}
	return r.Narrow(scene)
}

// openLabels makes a mosaic of several tiles. Polygons and points are put on the image's grid.
func (r Reader) openLabels(files []string, grid lcnb.Grid, scheme *lcnb.Scheme) (*lcnb.Labels, error) {
	tiles := make([]*lcnb.Labels, len(files))
	for i, file := range files {
		var err error
		if tiles[i], err = r.Labels.OpenLabels(file, scheme); errors.Is(err, lcnb.ErrVector) {
			tiles[i], err = r.Labels.OpenLabelsOn(grid, file, scheme)
		}
		if err != nil {
			return nil, err
		}
	}
	if len(tiles) == 1 {
		return tiles[0], nil
	}
	return lcnb.MosaicLabels(tiles...)
}

// Narrow applies Bands and Bounds to a scene that is already open.
func (r Reader) Narrow(scene lcnb.Scene) (_ lcnb.Scene, err error) {
	if scene.Image == nil {
		return lcnb.Scene{}, fmt.Errorf("the scene %q has no image", scene.Tile)
	}
	if len(r.Bands) > 0 {
		if scene.Image, err = scene.Image.Select(r.Bands...); err != nil {
			return lcnb.Scene{}, err
		}
	}
	if r.Bounds == nil {
		return scene, nil
	}
	win, err := scene.Image.Grid().WindowOf(*r.Bounds)
	if err != nil {
		return lcnb.Scene{}, fmt.Errorf("%s: %w", scene.Image.Name(), err)
	}
	return scene.Crop(win)
}
