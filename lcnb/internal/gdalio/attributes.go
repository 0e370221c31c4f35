package gdalio

/*
#include <gdal.h>
#include <cpl_string.h>
*/
import "C"

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/internal/table"
)

// maxAttributeRows has room for a row for each uint16.
const maxAttributeRows = 1 << 16

// AttributeTables returns whichever of these the first band has: its attribute table, its category
// names, and the table that ArcGIS keeps beside the file. A column whose use GDAL knows is named for it:
// value, name, red, green or blue.
func (f *File) AttributeTables() (tables []*table.Table, err error) {
	err = f.use(func(ds *godal.Dataset) error {
		band := ds.Bands()[0]
		handle := *(*C.GDALRasterBandH)(unsafe.Pointer(&band)) // A Band holds nothing else.
		if rat := C.GDALGetDefaultRAT(handle); rat != nil {
			if rows := C.GDALRATGetRowCount(rat); rows > maxAttributeRows {
				return fmt.Errorf("%s: its attribute table has %d rows, too many for a list of classes; give a CSV file", f.Name, rows)
			}
			tables = append(tables, attributeTable(rat))
		}
		names, categories := C.GDALGetRasterCategoryNames(handle), &table.Table{Columns: []string{"value", "name"}}
		for i, name := range unsafe.Slice(names, C.CSLCount(names)) {
			categories.Rows = append(categories.Rows, table.Row{Cells: []string{strconv.Itoa(i), cellText(name)}})
		}
		tables = append(tables, categories)
		return nil
	})
	if sidecar := f.Path + ".vat.dbf"; err == nil && !f.skipsSidecars() && exists(sidecar) {
		t, err := readAttributeFile(Source{Name: f.Name + ".vat.dbf", Path: sidecar})
		return append(tables, t), err
	}
	return tables, err
}

func cellText(text *C.char) string {
	return strings.TrimSpace(strings.ToValidUTF8(C.GoString(text), "\ufffd"))
}

var columnUses = map[C.GDALRATFieldUsage]string{C.GFU_MinMax: "value", C.GFU_Name: "name", C.GFU_Red: "red", C.GFU_Green: "green", C.GFU_Blue: "blue"}

func attributeTable(rat C.GDALRasterAttributeTableH) *table.Table {
	t, count := new(table.Table), C.GDALRATGetColumnCount(rat)
	for i := range count {
		name, known := columnUses[C.GDALRATGetUsageOfCol(rat, i)]
		if !known {
			name = C.GoString(C.GDALRATGetNameOfCol(rat, i))
		}
		t.Columns = append(t.Columns, name)
	}
	// Without a column of values, each row is for a range, or for the next of equal steps.
	unnumbered := t.Column("value") < 0
	lowest, highest := C.GDALRATGetColOfUsage(rat, C.GFU_Min), C.GDALRATGetColOfUsage(rat, C.GFU_Max)
	var first, step C.double
	if C.GDALRATGetLinearBinning(rat, &first, &step) == 0 {
		first, step = 0, 1
	}
	for row := range C.GDALRATGetRowCount(rat) {
		var cells []string
		for i := range count {
			cells = append(cells, cellText(C.GDALRATGetValueAsString(rat, row, i)))
		}
		switch {
		case !unnumbered:
		case lowest >= 0 && highest >= 0 && cells[lowest] != cells[highest]:
			cells = append(cells, cells[lowest]+" to "+cells[highest])
		case lowest >= 0:
			cells = append(cells, cells[lowest])
		default:
			cells = append(cells, strconv.FormatFloat(float64(first+C.double(row)*step), 'f', -1, 64))
		}
		t.Rows = append(t.Rows, table.Row{Cells: cells})
	}
	if unnumbered {
		t.Columns = append(t.Columns, "value")
	}
	return t
}

// ReadAttributeFile reads a table in dBase format. Its columns are in the order of their names.
func ReadAttributeFile(name string) (*table.Table, error) {
	source, err := locate(name, []string{".dbf"})
	if err != nil {
		return nil, err
	}
	return readAttributeFile(source)
}

func readAttributeFile(source Source) (*table.Table, error) {
	ds, err := openVector(source)
	if err != nil {
		return nil, err
	}
	defer closeQuietly(ds)
	t := new(table.Table)
	complaint := quietly(func() {
		for _, layer := range ds.Layers() {
			for feature := layer.NextFeature(); feature != nil; feature = layer.NextFeature() {
				fields := fieldsOf(feature)
				feature.Close()
				if t.Columns == nil {
					t.Columns = slices.Sorted(maps.Keys(fields))
				}
				var row table.Row
				for _, column := range t.Columns {
					row.Cells = append(row.Cells, strings.TrimSpace(fields[column]))
				}
				if t.Rows = append(t.Rows, row); len(t.Rows) > maxAttributeRows {
					return
				}
			}
		}
	})
	if complaint != "" {
		return nil, fmt.Errorf("%s: is truncated or damaged (%s)", source.Name, complaint)
	}
	if len(t.Rows) > maxAttributeRows {
		return nil, fmt.Errorf("%s: has too many rows for a list of classes; give a CSV file", source.Name)
	}
	return t, nil
}
