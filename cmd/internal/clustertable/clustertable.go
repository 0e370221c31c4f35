// Package clustertable writes and reads the CSV file in which a user gives each cluster of a model a class.
package clustertable

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/internal/table"
)

var synonyms = map[string][]string{"cluster": {"cluster number", "cluster id", "code", "value"}, "class": {"class name", "name", "label", "class code", "code"}}

// Beside returns the path of the table that goes with a model file.
func Beside(model string) string {
	return strings.TrimSuffix(model, filepath.Ext(model)) + "-clusters.csv"
}

// Save writes the rows of [Describe]. It reports false, and writes nothing, if the file holds anything but
// such a table with no class filled in.
func Save(path string, rows [][]string) (bool, error) {
	if paths.Exists(paths.Expand(path)) {
		old, err := table.Read(paths.Expand(path), "cluster", "class")
		if err != nil || slices.ContainsFunc(old.Columns, func(column string) bool { return !slices.Contains(columns, column) }) ||
			slices.ContainsFunc(old.Rows, func(row table.Row) bool { return old.Cell(row, "class") != "" }) {
			return false, nil //nolint:nilerr // A file that is no such table is the user's own.
		}
	}
	return true, atomicfile.Write(paths.Expand(path), func(w io.Writer) error { return table.Write(w, rows) })
}

// Read returns each listed cluster's class, which may be blank.
func Read(path string) (map[int]string, error) {
	t, err := table.ReadWithSynonyms(paths.Expand(path), synonyms, "cluster", "class")
	if err != nil {
		return nil, err
	}
	clusters := column(t, "cluster", -1)
	classes, names := column(t, "class", clusters), map[int]string{}
	if classes < 0 {
		return nil, fmt.Errorf(`%s: none of the columns %q holds the classes; head one "class"`, path, t.Columns)
	}
	for _, row := range t.Rows {
		cell := row.Cells[clusters]
		number, err := strconv.Atoi(table.Number(strings.TrimSpace(strings.TrimPrefix(strings.ToLower(cell), "cluster"))))
		if err != nil {
			return nil, fmt.Errorf("%s: line %d: %q is not a cluster's number; give each cluster a row of its own", path, row.Line, cell)
		}
		if _, seen := names[number]; seen {
			return nil, fmt.Errorf("%s: line %d: cluster %d is listed twice; remove one row", path, row.Line, number)
		}
		names[number] = row.Cells[classes]
	}
	return names, nil
}

func column(t *table.Table, name string, taken int) int {
	for _, header := range append([]string{name}, synonyms[name]...) {
		if i := t.Column(header); i >= 0 && i != taken {
			return i
		}
	}
	return -1
}
