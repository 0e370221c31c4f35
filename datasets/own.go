package datasets

import (
	"errors"
	"fmt"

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
}

// Open returns the scene of an image and its labels: a raster on any grid, or polygons
// or points. Labels may be "" for a scene that is only to be mapped, and scheme nil for
// labels that lcnb saved.
//
// If the image's name ends in a year, that is the scene's date, and the rest its tile.
// So 546_naip-2013.tif and 546_naip-2017.tif are one place at two dates.
func Open(image, labels string, scheme *lcnb.Scheme) (lcnb.Scene, error) {
	return Reader{}.Open([]string{image}, labels, scheme)
}

// Open is [Open] with corrections, for an image whose bands may come from several files.
func (r Reader) Open(images []string, labels string, scheme *lcnb.Scheme) (lcnb.Scene, error) {
	return r.open(images, labels, "", scheme)
}

func (r Reader) open(images []string, labels, truth string, scheme *lcnb.Scheme) (scene lcnb.Scene, err error) {
	if scene.Image, err = r.Image.OpenImage(images...); err != nil {
		return lcnb.Scene{}, err
	}
	scene.Tile, scene.Date = tileAndDate(images[0])
	if labels != "" {
		scene.Labels, err = r.Labels.OpenLabels(labels, scheme)
		if errors.Is(err, lcnb.ErrVector) {
			scene.Labels, err = r.Labels.OpenLabelsOn(scene.Image.Grid(), labels, scheme)
		}
		if err != nil {
			return lcnb.Scene{}, err
		}
	}
	if truth != "" {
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
