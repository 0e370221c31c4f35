package datasets

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/internal/table"
	"github.com/lcnb-go/landcover/lcnb"
)

// Open returns the scene of an image and its coarse labels, which may lie on any
// grid. Labels may be "" for a scene that is only to be mapped, and scheme nil for
// labels that lcnb saved.
func Open(image, labels string, scheme *lcnb.Scheme) (lcnb.Scene, error) {
	return OpenStack([]string{image}, labels, scheme)
}

// OpenStack is [Open] for an image whose bands come from several files.
//
// If the first file's name ends in a year, that is the scene's date, and the rest its
// tile. So 546_naip-2013.tif and 546_naip-2017.tif are one place at two dates.
func OpenStack(images []string, labels string, scheme *lcnb.Scheme) (scene lcnb.Scene, err error) {
	if scene.Image, err = lcnb.OpenImage(images...); err != nil {
		return lcnb.Scene{}, err
	}
	scene.Tile = paths.Stem(images[0])
	if parts := endsInYear.FindStringSubmatch(scene.Tile); parts != nil {
		scene.Tile, scene.Date = parts[1], parts[2]
	}
	if labels != "" {
		if scene.Labels, err = lcnb.OpenLabels(labels, scheme); err != nil {
			return lcnb.Scene{}, err
		}
	}
	return scene, nil
}

var endsInYear = regexp.MustCompile(`(?i)^(.+?)(?:[_-]naip)?[_-]((?:19[7-9]|20[0-4])\d)$`)

// ReadList opens the scenes of a CSV file in the DFC2021 baseline's form, with the
// columns image_fn, label_fn and group. Paths are relative to the list. The group
// becomes the scene's date, and a column named tile overrides the tile. Only
// image_fn is required; with a nil scheme, label_fn is not read.
func ReadList(path string, scheme *lcnb.Scheme) ([]lcnb.Scene, error) {
	path = paths.Expand(path)
	t, err := table.Read(path, "image_fn")
	if err != nil {
		return nil, err
	}
	if len(t.Rows) == 0 {
		return nil, fmt.Errorf("%s: lists no scenes", path)
	}
	var scenes []lcnb.Scene
	for _, row := range t.Rows {
		image, labels := listed(path, t.Cell(row, "image_fn")), listed(path, t.Cell(row, "label_fn"))
		if image == "" {
			return nil, fmt.Errorf("%s: line %d: image_fn is empty", path, row.Line)
		}
		if scheme == nil {
			labels = ""
		}
		scene, err := Open(image, labels, scheme)
		if err != nil {
			return nil, fmt.Errorf("%s: line %d: %w", path, row.Line, err)
		}
		scene.Date = cmp.Or(wholeNumber.ReplaceAllString(t.Cell(row, "group"), "$1"), scene.Date)
		scene.Tile = cmp.Or(t.Cell(row, "tile"), scene.Tile)
		scenes = append(scenes, scene)
	}
	return scenes, nil
}

// ReadPairs is [ReadList] for a list that has each tile at two dates. The date that
// sorts first is the earlier.
func ReadPairs(path string, scheme *lcnb.Scheme) ([]lcnb.Pair, error) {
	scenes, err := ReadList(path, scheme)
	if err != nil {
		return nil, err
	}
	var tiles []string
	byTile := map[string][]lcnb.Scene{}
	for _, scene := range scenes {
		if byTile[scene.Tile] == nil {
			tiles = append(tiles, scene.Tile)
		}
		byTile[scene.Tile] = append(byTile[scene.Tile], scene)
	}
	var pairs []lcnb.Pair
	for _, tile := range tiles {
		dates := byTile[tile]
		if len(dates) != 2 || dates[0].Date == dates[1].Date {
			return nil, fmt.Errorf("%s: the tile %q is not listed once at each of two dates; a column named tile says which rows belong together", path, tile)
		}
		slices.SortFunc(dates, func(a, b lcnb.Scene) int { return cmp.Compare(a.Date, b.Date) })
		pairs = append(pairs, lcnb.Pair{Before: dates[0], After: dates[1]})
	}
	return pairs, nil
}

// wholeNumber matches a group that pandas or a spreadsheet wrote as a decimal.
var wholeNumber = regexp.MustCompile(`^(\d+)[.,]0+$`)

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
