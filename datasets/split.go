package datasets

import (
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
	if info, err := os.Stat(paths.Expand(name)); err == nil && !info.IsDir() {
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
	rows, err := listedFiles(list)
	if err != nil {
		return nil, err
	}
	listed := map[slot]bool{}
	var absent []table.Row
	for i, row := range rows {
		name := path.Base(strings.ReplaceAll(download.Redact(row.Cells[0]), `\`, "/"))
		tileName, layer, isFile := d.layout.parse(name)
		if !isFile {
			tileName = table.Number(row.Cells[0])
		}
		t := d.index.byName[tileName]
		if isHeader := i == 0 && !strings.ContainsAny(name, "0123456789"); t == nil && !isHeader {
			absent = append(absent, row)
		}
		for date := range d.layout.dates {
			// A split file's row is one date of its tile.
			if otherDate := (date + 1) % len(d.layout.dates); otherDate == date || !slices.Contains(d.needs(otherDate), layer) {
				listed[slot{t, date}] = true
			}
		}
	}
	if len(absent) > 0 {
		return nil, fmt.Errorf("%s: line %d: %s is not in %s, nor are %d more of its %d entries; the data is to be had from %s",
			list, absent[0].Line, download.Redact(absent[0].Cells[0]), d.place(), len(absent)-1, len(rows), d.layout.Source)
	}
	return func(s slot) bool { return listed[s] }, nil
}

func listedFiles(list string) ([]table.Row, error) {
	if archive, _, zipped := paths.SplitZip(list); zipped {
		return nil, fmt.Errorf("%s: unpack this list from %s, and give its path", list, filepath.Base(archive))
	}
	t, err := table.Read(list, "image_fn")
	if err != nil {
		if raw, _ := os.ReadFile(list); strings.Contains(strings.ToLower(string(raw)), "image_fn") {
			return nil, err
		}
		return table.Lines(list)
	}
	rows := make([]table.Row, len(t.Rows))
	for i, row := range t.Rows {
		rows[i] = table.Row{Line: row.Line, Cells: []string{t.Cell(row, "image_fn")}}
	}
	return rows, nil
}
