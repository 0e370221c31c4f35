package datasets

import (
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/internal/table"
)

// Split keeps the scenes that any of the names selects. A name is one of:
//
//   - a tile's, such as "546" or "ROIs1158_spring_1_p30";
//   - for Sentinel patches, a group or scene: "validation", "test", "spring", "Mumbai", "spring_15";
//   - for SEN12MS, "holdout" for the customary hold-out scenes, or "train" for the rest;
//   - a file that lists tiles, one a line, or a split file of the DFC2021 baseline, whose
//     addresses are matched to local files by name;
//   - such a file found with the data: "val" stands for val_tiles.txt.
//
// SEN12MS's neighbouring patches overlap by half, so split it by scene and never by patch.
func (d *Dataset) Split(names ...string) (*Dataset, error) { return d.selected(names, true) }

// Without keeps the scenes that [Dataset.Split] would not.
func (d *Dataset) Without(names ...string) (*Dataset, error) { return d.selected(names, false) }

func (d *Dataset) selected(names []string, keep bool) (*Dataset, error) {
	chosen := map[slot]bool{}
	for _, name := range names {
		selects, err := d.selector(strings.TrimSpace(name))
		if err != nil {
			return nil, err
		}
		for _, s := range d.where(selects).slots {
			chosen[s] = true
		}
	}
	subset := d.where(func(s slot) bool { return chosen[s] == keep })
	if len(subset.slots) == 0 {
		return nil, fmt.Errorf("%s: no scene is left by the split %s", d.place(), strings.Join(names, ", "))
	}
	return subset, nil
}

func (d *Dataset) selector(name string) (func(slot) bool, error) {
	if t := d.index.byName[name]; t != nil {
		return func(s slot) bool { return s.tile == t }, nil
	}
	if inSplit := d.layout.inSplit; inSplit != nil && slices.ContainsFunc(d.index.tiles, func(t *tile) bool { return inSplit(t.name, name) }) {
		return func(s slot) bool { return inSplit(s.tile.name, name) }, nil
	}
	_, member, zipped := paths.SplitZip(paths.Expand(name))
	if info, err := os.Stat(paths.Expand(name)); err == nil && !info.IsDir() || zipped && member != "" {
		return d.listSelector(paths.Expand(name))
	}
	for _, list := range d.index.lists {
		if slices.ContainsFunc([]string{name, name + ".txt", name + ".csv", name + "_tiles.txt"}, func(spelling string) bool {
			return strings.EqualFold(spelling, filepath.Base(list))
		}) {
			return d.listSelector(list)
		}
	}
	return nil, fmt.Errorf("%s: has no tile, split or list called %q; name a tile such as %s%s, or a file that lists tiles",
		d.place(), name, d.index.tiles[0].name, d.layout.splits)
}

// listSelector reads a split file, or else a plain list of tiles or of their files.
func (d *Dataset) listSelector(list string) (func(slot) bool, error) {
	entries, err := d.readEntries(list)
	if err != nil {
		return nil, err
	}
	listed := map[slot]bool{}
	var absent []entry
	for _, e := range entries {
		tileName, layer, isFile := d.layout.parse(baseName(e.image))
		if !isFile {
			tileName = table.Number(e.image)
		}
		t := d.index.byName[tileName]
		if t == nil {
			absent = append(absent, e)
			continue
		}
		for i, date := range d.layout.dates {
			// A split file's row is one date of its tile.
			if other := (i + 1) % len(d.layout.dates); other != i && slices.Contains(d.needs(other), layer) {
				continue
			}
			if labelsTile, labels, known := d.layout.parse(baseName(e.labels)); known && (labelsTile != tileName || labels != date.labels) {
				return nil, fmt.Errorf("%s: line %d: pairs %s with %s, but %s pairs it with %s; for other pairs, read the file as a scene list",
					list, e.line, baseName(e.image), baseName(e.labels), d.layout.Name, d.layout.example(tileName, date.labels))
			}
			listed[slot{t, i}] = true
		}
	}
	if len(absent) > 0 {
		return nil, fmt.Errorf("%s: line %d: %q is not in %s, which lacks %d of the list's %d entries; the data is to be had from %s",
			list, absent[0].line, download.Redact(absent[0].image), d.place(), len(absent), len(entries), d.layout.Source)
	}
	if len(listed) == 0 {
		return nil, fmt.Errorf("%s: lists no tiles", list)
	}
	return func(s slot) bool { return listed[s] }, nil
}

// An entry of a list is a tile or its image, and in a split file also its labels.
type entry struct {
	line          int
	image, labels string
}

func baseName(address string) string {
	return path.Base(strings.ReplaceAll(download.Redact(address), `\`, "/"))
}

func (d *Dataset) readEntries(list string) (entries []entry, err error) {
	t, err := table.Read(list, "image_fn")
	if err == nil {
		for _, row := range t.Rows {
			if t.Cell(row, "image_fn") == "" {
				return nil, fmt.Errorf("%s: line %d: image_fn is empty", list, row.Line)
			}
			entries = append(entries, entry{row.Line, t.Cell(row, "image_fn"), t.Cell(row, "label_fn")})
		}
		return entries, nil
	}
	if !errors.Is(err, table.ErrNoHeader) {
		return nil, err
	}
	rows, err := table.Lines(list)
	for _, row := range rows {
		entries = append(entries, entry{line: row.Line, image: row.Cells[0]})
	}
	if len(rows) > 0 {
		// A first line that names no tile and holds no digit is a heading.
		names := func(e entry) bool {
			_, _, isFile := d.layout.parse(baseName(e.image))
			return e.line > rows[0].Line || isFile || d.index.byName[e.image] != nil || strings.ContainsAny(e.image, "0123456789")
		}
		entries = entries[max(0, slices.IndexFunc(entries, names)):]
	}
	return entries, err
}
