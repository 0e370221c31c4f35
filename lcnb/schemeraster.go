package lcnb

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/table"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// schemeOfRaster returns the scheme that lcnb stored in a raster, or else reads its attribute
// table, its category names, or the table or the style that lies beside it.
func schemeOfRaster(path string) (*Scheme, error) {
	file, err := gdalio.Open(path)
	if err != nil {
		return nil, err
	}
	if scheme, err := storedScheme(file); !errors.Is(err, ErrNoScheme) {
		return scheme, err
	}
	tables, err := file.AttributeTables()
	if err != nil {
		return nil, err
	}
	for _, t := range tables {
		if entries := entriesOf(t, file.Bands[0]); len(entries) > 0 {
			return schemeOfLegend(file.Name, entries)
		}
	}
	qml := styleBeside(path)
	if _, err := os.Stat(qml); err == nil {
		return readStyle(qml)
	}
	return nil, fmt.Errorf("%s: has no attribute table that names its classes; give a CSV file with the columns code and name, or a QGIS style", file.Name)
}

func styleBeside(raster string) string {
	return strings.TrimSuffix(raster, filepath.Ext(raster)) + ".qml"
}

// readAttributeFile reads a table in dBase format, as ArcGIS saves one.
func readAttributeFile(path string) (*Scheme, error) {
	t, err := gdalio.ReadAttributeFile(path)
	if err != nil {
		return nil, err
	}
	entries := entriesOf(t, gdalio.Band{})
	if len(entries) == 0 {
		return nil, fmt.Errorf("%s: has the fields %q; a scheme needs codes in one named \"value\", and class names in another", path, t.Columns)
	}
	return schemeOfLegend(path, entries)
}

// entriesOf returns the rows that name a class. Colours come from the table, or else from the band's palette.
func entriesOf(t *table.Table, band gdalio.Band) (entries []legendEntry) {
	code, name := attributeColumns(t)
	if code < 0 || name < 0 {
		return nil
	}
	colors := classTable{Table: t, classColumns: classColumns{color: -1}, scheme: &Scheme{}}
	for _, headers := range channelHeaders {
		if channels := columnsNamed(t, headers); len(channels) == 3 && colors.channels == nil {
			colors.channels = channels
		}
	}
	scale := colors.channelScale()
	for _, row := range t.Rows {
		value, _ := table.Float(row.Cells[code])
		e := legendEntry{value: row.Cells[code], label: row.Cells[name], hidden: band.HasNoData && band.NoData == value}
		if e.label == "" {
			continue
		}
		if color, err := colors.parseChannels(row.Cells, scale); err == nil && colors.channels != nil {
			e.color = color.String()
		} else if value >= 0 && value < float64(len(band.Palette)) && value == math.Trunc(value) {
			rgb := band.Palette[int(value)]
			e.color = Color{rgb[0], rgb[1], rgb[2]}.String()
		}
		entries = append(entries, e)
	}
	return entries
}

// attributeColumns takes another column of text for the names, if no header is a usual one: one whose header ends in
// "name", or else the one that tells the most rows apart.
func attributeColumns(t *table.Table) (code, name int) {
	code = append(columnsNamed(t, []string{"value", "code", "gridcode", "classvalue"}), -1)[0]
	candidates := columnsNamed(t, append([]string{"name", "class names", "label3"}, headerSynonyms["name"]...))
	var others []int
	merit := make([]int, len(t.Columns))
	for i, header := range t.Columns {
		if slices.Contains(colorHeaders, table.Fold(header)) {
			continue
		}
		distinct := map[string]bool{}
		for _, row := range t.Rows {
			distinct[row.Cells[i]] = true
		}
		if others, merit[i] = append(others, i), len(distinct); strings.HasSuffix(table.Fold(header), "name") {
			merit[i] += len(t.Rows)
		}
	}
	slices.SortStableFunc(others, func(a, b int) int { return merit[b] - merit[a] })
	candidates = append(candidates, others...)
	isText := func(cell string) bool { _, isNumber := table.Float(cell); return cell != "" && !isNumber }
	if i := slices.IndexFunc(candidates, func(column int) bool { return countCells(t, column, isText) > 0 }); i >= 0 {
		return code, candidates[i]
	}
	return code, -1
}
