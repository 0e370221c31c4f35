package datasets

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/internal/table"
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

var endsInYear = regexp.MustCompile(`(?i)^(.+?)(?:[_-]naip)?[_-]((?:19[7-9]|20[0-4])\d)$`)

func tileAndDate(image string) (tile, date string) {
	tile = paths.Stem(download.Redact(image))
	if parts := endsInYear.FindStringSubmatch(tile); parts != nil {
		return parts[1], parts[2]
	}
	return tile, ""
}

// ReadList opens the scenes of a CSV file in the DFC2021 baseline's form, with the
// columns image_fn, label_fn and group. Paths are relative to the list. The group
// becomes the scene's date, and a column named tile overrides the tile. A column
// truth_fn gives fine labels to score against. Only image_fn is required;
// with a nil scheme, no labels are read.
func ReadList(path string, scheme *lcnb.Scheme) ([]lcnb.Scene, error) {
	return Reader{}.ReadList(path, scheme)
}

// ReadList is [ReadList] with corrections, which apply to every row.
func (r Reader) ReadList(path string, scheme *lcnb.Scheme) ([]lcnb.Scene, error) {
	listings, err := r.List(path, scheme)
	if err != nil {
		return nil, err
	}
	scenes := make([]lcnb.Scene, len(listings))
	for i, listing := range listings {
		if scenes[i], err = listing.Open(); err != nil {
			return nil, err
		}
	}
	return scenes, nil
}

// List is [Reader.ReadList] without opening the scenes.
func (r Reader) List(path string, scheme *lcnb.Scheme) (listings []Listing, err error) {
	path = paths.Expand(path)
	t, err := table.Read(path, "image_fn")
	if err != nil {
		return nil, err
	}
	if len(t.Rows) == 0 {
		return nil, fmt.Errorf("%s: lists no scenes", path)
	}
	for _, row := range t.Rows {
		file := func(column string) string { return listed(path, t.Cell(row, column)) }
		files := []string{file("image_fn"), file("label_fn"), file("truth_fn")}
		image, labels, truth := files[0], files[1], files[2]
		if image == "" {
			return nil, fmt.Errorf("%s: line %d: image_fn is empty", path, row.Line)
		}
		if scheme == nil {
			labels, truth = "", ""
		}
		tile, date := tileAndDate(image)
		tile, date = cmp.Or(table.Number(t.Cell(row, "tile")), tile), cmp.Or(table.Number(t.Cell(row, "group")), date)
		listings = append(listings, Listing{tile, date, slices.DeleteFunc(files, func(f string) bool { return f == "" }), func() (lcnb.Scene, error) {
			scene, err := r.open([]string{image}, labels, truth, scheme)
			if err != nil {
				return lcnb.Scene{}, fmt.Errorf("%s: line %d: %w", path, row.Line, err)
			}
			scene.Tile, scene.Date = tile, date
			return scene, nil
		}})
	}
	return listings, nil
}

// ReadPairs is [ReadList] for a list that has each tile at two dates. The date that
// sorts first is the earlier.
func ReadPairs(path string, scheme *lcnb.Scheme) ([]lcnb.Pair, error) {
	scenes, err := ReadList(path, scheme)
	if err != nil {
		return nil, err
	}
	pairs := lcnb.Pairs(scenes)
	for _, scene := range scenes {
		if 2*len(pairs) != len(scenes) && !slices.ContainsFunc(pairs, func(p lcnb.Pair) bool { return p.Before.Tile == scene.Tile }) {
			return nil, fmt.Errorf("%s: the tile %q is not listed once at each of two dates; a column named tile says which rows belong together", path, scene.Tile)
		}
	}
	return pairs, nil
}

// listed resolves a path in a list, which may have been written on Windows.
func listed(list, path string) string {
	if path == "" || strings.Contains(path, "://") {
		return path
	}
	if path = paths.Expand(path); !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(list), path)
	}
	if _, err := os.Stat(path); err != nil {
		return filepath.Clean(strings.ReplaceAll(path, `\`, "/"))
	}
	return path
}
