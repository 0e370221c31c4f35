package datasets

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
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
// The scene's tile is the first file's name without its year, so that
// 546_naip-2013.tif and 546_naip-2017.tif are one place. Its date is left empty.
func OpenStack(images []string, labels string, scheme *lcnb.Scheme) (scene lcnb.Scene, err error) {
	if scene.Image, err = lcnb.OpenImage(images...); err != nil {
		return lcnb.Scene{}, err
	}
	scene.Tile = yearSuffix.ReplaceAllString(paths.Stem(images[0]), "")
	if labels != "" {
		if scene.Labels, err = lcnb.OpenLabels(labels, scheme); err != nil {
			return lcnb.Scene{}, err
		}
	}
	return scene, nil
}

var yearSuffix = regexp.MustCompile(`(?i)([_-]naip)?[_-](19|20)\d\d$`)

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
		scene.Date = wholeNumber.ReplaceAllString(t.Cell(row, "group"), "$1")
		if tile := t.Cell(row, "tile"); tile != "" {
			scene.Tile = tile
		}
		scenes = append(scenes, scene)
	}
	return scenes, nil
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
