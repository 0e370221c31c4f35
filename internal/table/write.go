package table

import (
	"encoding/csv"
	"io"
	"regexp"
	"strings"
	"unicode"
)

var negativeNumber = regexp.MustCompile(`^-\d+(?:\.\d+)?$`)

// looksLikeFormula reports whether a spreadsheet would evaluate a cell. Some take full-width signs too.
func looksLikeFormula(cell string) bool {
	return strings.IndexAny(strings.TrimLeftFunc(cell, unicode.IsSpace), "=+-@\uff1d\uff0b\uff0d\uff20") == 0
}

// Write writes rows as CSV. Text that a spreadsheet would take for a formula gets an apostrophe, which [Read] removes.
func Write(w io.Writer, rows [][]string) error {
	marked := make([][]string, len(rows))
	for i, row := range rows {
		for _, cell := range row {
			if looksLikeFormula(cell) && !negativeNumber.MatchString(cell) || hasTextMark(cell) {
				cell = "'" + cell
			}
			marked[i] = append(marked[i], cell)
		}
	}
	return csv.NewWriter(w).WriteAll(marked)
}
