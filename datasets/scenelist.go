package datasets

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/internal/table"
	"github.com/lcnb-go/landcover/lcnb"
)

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
// truth_fn gives fine labels to score against, label_date the date that the labels describe,
// and mask_fn the row's own masks, as [lcnb.Image.Mask] takes them. Only image_fn is required,
// and any other cell may be blank. With a nil scheme, no labels are read.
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
		file := func(column string) string { return listedFiles(path, t.Cell(row, column)) }
		files := []string{file("image_fn"), file("label_fn"), file("truth_fn")}
		image, labels, truth := files[0], files[1], files[2]
		if image == "" {
			return nil, fmt.Errorf("%s: line %d: image_fn is empty", path, row.Line)
		}
		if scheme == nil {
			labels, truth = "", ""
		}
		masks, maskFiles := listedMasks(path, t.Cell(row, "mask_fn"))
		files = append(files, maskFiles...)
		tile, date := tileAndDate(paths.SplitList(image)[0])
		tile, date = cmp.Or(table.Number(t.Cell(row, "tile")), tile), cmp.Or(table.Number(t.Cell(row, "group")), date)
		listings = append(listings, Listing{tile, date, slices.DeleteFunc(files, func(f string) bool { return f == "" }), func() (lcnb.Scene, error) {
			scene, err := r.open([]string{image}, masks, labels, truth, scheme)
			if err != nil {
				return lcnb.Scene{}, fmt.Errorf("%s: line %d: %w", path, row.Line, err)
			}
			if scene.Tile, scene.Date = tile, date; scene.Labels != nil {
				scene.LabelDate = table.Number(t.Cell(row, "label_date"))
			}
			lineage.Set(scene.Image, lineage.Of(scene.Image).From(lineage.Files(path)))
			return scene, nil
		}})
	}
	return listings, nil
}

// ReadPairs is [ReadList] for a list that has each tile at two dates. They are put in
// time order by [lcnb.OrderPair], and dates whose order is in doubt are an error.
func ReadPairs(path string, scheme *lcnb.Scheme) (pairs []lcnb.Pair, err error) {
	scenes, err := ReadList(path, scheme)
	if err != nil {
		return nil, err
	}
	byTile := map[string][]lcnb.Scene{}
	for _, scene := range scenes {
		byTile[scene.Tile] = append(byTile[scene.Tile], scene)
	}
	for _, scene := range scenes {
		both, left := byTile[scene.Tile]
		if !left {
			continue
		}
		if len(both) != 2 || both[0].Date == both[1].Date {
			return nil, fmt.Errorf("%s: the tile %q is not listed once at each of two dates; a column named tile says which rows belong together", path, scene.Tile)
		}
		pair, err := lcnb.OrderPair(both[0], both[1])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		pairs = append(pairs, pair)
		delete(byTile, scene.Tile)
	}
	return pairs, nil
}

// listedFiles is listed for a cell that may name several files, with commas between.
func listedFiles(list, cell string) string {
	if whole := listed(list, cell); paths.Exists(whole) && !strings.Contains(cell, ".zip/") || !strings.Contains(cell, ",") {
		return whole
	}
	files := paths.SplitList(cell)
	for i, file := range files {
		files[i] = listed(list, strings.TrimSpace(file))
	}
	return strings.Join(files, ",")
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
