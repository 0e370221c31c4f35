package table

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func FuzzWrittenCellsReadBack(f *testing.F) {
	for _, seed := range []string{"=1+1", "'=1", "''11", "'11", "'s-Hertogenbosch", "-9999", "-", "@a", `="a"`, "\uff1d1", "'#1", "' 5", "'"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		if cell != strings.TrimSpace(cell) || !utf8.ValidString(cell) || strings.ContainsAny(cell, "\r\n") {
			return
		}
		var text strings.Builder
		if err := Write(&text, [][]string{{"a", cell, "b"}}); err != nil {
			t.Fatal(err)
		}
		row, err := (&splitter{rest: text.String(), separator: ","}).next()
		if err != nil || len(row.Cells) != 3 || row.Cells[1] != cell {
			t.Errorf("%q was written as %q, and reads as %q: %v", cell, &text, row.Cells, err)
		}
	})
}
