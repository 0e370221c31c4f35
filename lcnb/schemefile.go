package lcnb

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/internal/table"
)

// readScheme chooses a reader by the file's name.
func readScheme(path string) (*Scheme, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".qml":
		return readStyle(path)
	case ".dbf":
		return readAttributeFile(path)
	case ".tif", ".tiff", ".img", ".vrt", ".jp2", ".png", ".nc", ".pix", ".bsq", ".bil", ".bip", ".gpkg":
		return schemeOfRaster(path)
	case ".csv", ".tsv", ".txt":
		return readClassTable(path)
	}
	if raster, ok := strings.CutSuffix(path, ".aux.xml"); ok {
		return schemeOfRaster(raster)
	}
	scheme, err := readClassTable(path)
	if _, missing := os.Stat(path); err != nil && missing == nil {
		if scheme, rasterErr := schemeOfRaster(path); rasterErr == nil {
			return scheme, nil
		}
	}
	return scheme, err
}

// schemeFiles lists the files that readScheme may read, some of which need not exist.
func schemeFiles(path string) []string {
	if slices.Contains([]string{".qml", ".dbf", ".csv", ".tsv", ".txt"}, strings.ToLower(filepath.Ext(path))) {
		return []string{path}
	}
	raster := strings.TrimSuffix(path, ".aux.xml")
	return []string{raster, raster + ".aux.xml", raster + ".vat.dbf", styleBeside(raster)}
}

// A legendEntry is a row of a style or of an attribute table, as text.
type legendEntry struct {
	value, label string
	color        string // "" for a colour of the library's choice.
	hidden       bool   // It is transparent, or is the raster's nodata value.
}

// leadingCode matches a label such as "112 - Discontinuous urban fabric".
var leadingCode = regexp.MustCompile(`^(-?\d+)(?:\s*[-–:.=)]\s+|\s+|[:_=])(\pL.*)$`)

// name is "" if the label only repeats the value.
func (e legendEntry) name() string {
	label := strings.TrimSpace(e.label)
	value, isNumber := table.Float(e.value)
	isValue := func(text string) bool {
		v, ok := table.Float(text)
		return ok && isNumber && v == value
	}
	if parts := leadingCode.FindStringSubmatch(label); parts != nil && isValue(parts[1]) {
		return parts[2]
	}
	if isValue(label) {
		return ""
	}
	return label
}

// schemeOfLegend checks the entries as the rows of a class table are checked.
func schemeOfLegend(path string, entries []legendEntry) (*Scheme, error) {
	// A legend made from a palette has an entry for every byte, and names those in use.
	if len(entries) >= NoData && slices.ContainsFunc(entries, func(e legendEntry) bool { return e.name() != "" }) {
		entries = slices.DeleteFunc(entries, func(e legendEntry) bool { return e.name() == "" })
	}
	name, _, _ := strings.Cut(filepath.Base(path), ".")
	t := classTable{Table: &table.Table{}, classColumns: classColumns{name: 1, color: 2}, scheme: &Scheme{Name: cmp.Or(name, paths.Stem(path))}}
	for _, e := range entries {
		code, isNumber := table.Float(e.value)
		if !isNumber {
			return nil, fmt.Errorf("%s: the value %q is not a whole number; give each class one code", path, e.value)
		}
		value := formatValue(code)
		name := cmp.Or(e.name(), "class "+value)
		if folded := table.Fold(e.name()); folded == "unclassified" || e.hidden && (folded == "" || folded == "background") {
			name = "nodata"
		}
		if err := t.addClass([]string{value, name, e.color}); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	err := t.scheme.setCodes(t.sources)
	if len(t.sources) == 0 {
		err = errors.New("names no class")
	}
	if err = cmp.Or(err, t.scheme.Validate()); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return t.scheme, nil
}
