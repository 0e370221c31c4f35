// Package table reads small CSV files as people and spreadsheets save them.
package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// ErrNoHeader reports a file in which no row names the required columns.
var ErrNoHeader = errors.New("no header row")

// Table is a header and the rows below it.
type Table struct {
	Columns []string // As written, trimmed.
	Rows    []Row
}

// Row holds one trimmed cell for each column.
type Row struct {
	Line  int
	Cells []string
}

// Column returns the index of the named column, or -1.
func (t *Table) Column(name string) int {
	name = Fold(name)
	return slices.IndexFunc(t.Columns, func(column string) bool { return Fold(column) == name })
}

// Cell returns the row's value in the named column, or "" if there is no such column.
func (t *Table) Cell(row Row, name string) string {
	if i := t.Column(name); i >= 0 {
		return row.Cells[i]
	}
	return ""
}

// Fold makes names equal that differ only in case, in Unicode form, or in spaces
// against dashes and underscores.
func Fold(name string) string {
	words := strings.FieldsFunc(strings.ToLower(norm.NFKC.String(name)), func(r rune) bool {
		return r == '_' || unicode.IsSpace(r) || unicode.Is(unicode.Pd, r)
	})
	return strings.Join(words, " ")
}

// Read reads the table whose header is the first row that has every required
// column. The separator is whichever of comma, semicolon, tab and bar gives
// such a row. Comments, repeated headers and a last row of totals are left out.
func Read(path string, required ...string) (*Table, error) {
	return ReadWithSynonyms(path, nil, required...)
}

// ReadWithSynonyms is [Read], except that if no row has the required names, their
// synonyms will do. The columns keep the names that the file gives them.
func ReadWithSynonyms(path string, synonyms map[string][]string, required ...string) (*Table, error) {
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	t, err := parse(text, synonyms, required)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return t, nil
}

func parse(text string, synonyms map[string][]string, required []string) (*Table, error) {
	separators := ",;\t|\uff0c\uff1b"
	if csv, ok := pipeTablesAsCSV(text); ok {
		text, separators = csv, ","
	} else if declared := separatorLine.FindStringSubmatch(text); declared != nil {
		separators = declared[1] + separators
	}
	for _, allowed := range []map[string][]string{nil, synonyms} {
		for _, separator := range separators {
			rows := &splitter{rest: text, separator: string(separator), line: 1}
			for rows.rest != "" {
				// An error is no fault yet: a title may hold stray quotes.
				if row, err := rows.next(); err == nil && isHeader(row.Cells, allowed, required) {
					return readRows(row, rows)
				}
			}
		}
	}
	return nil, fmt.Errorf("%w with the columns %s", ErrNoHeader, strings.Join(required, ", "))
}

func isHeader(cells []string, synonyms map[string][]string, required []string) bool {
	matching := map[int]bool{}
	for _, name := range required {
		found := false
		for i, cell := range cells {
			if cell = Fold(cell); cell == Fold(name) || slices.Contains(synonyms[name], cell) {
				matching[i], found = true, true
			}
		}
		if !found {
			return false
		}
	}
	return len(matching) >= len(required)
}

func readRows(header Row, rows *splitter) (*Table, error) {
	t := &Table{Columns: header.Cells}
	seen := map[string]bool{}
	for _, name := range t.Columns {
		if seen[Fold(name)] && Fold(name) != "" {
			return nil, fmt.Errorf("line %d: the column %q appears twice", header.Line, name)
		}
		seen[Fold(name)] = true
	}
	for rows.rest != "" {
		row, err := rows.next()
		if err != nil {
			return nil, err
		}
		if len(row.Cells) == 0 || isComment(row.Cells) || slices.Equal(row.Cells, t.Columns) {
			continue
		}
		if len(row.Cells) > len(t.Columns) {
			return nil, fmt.Errorf("line %d has %d values but the header has %d; quote any value that holds the separator",
				row.Line, len(row.Cells), len(t.Columns))
		}
		row.Cells = append(row.Cells, make([]string, len(t.Columns)-len(row.Cells))...)
		t.Rows = append(t.Rows, row)
	}
	if last := len(t.Rows) - 1; last > 0 && isTotal(t.Rows[last].Cells) {
		t.Rows = t.Rows[:last]
	}
	return t, nil
}

// isComment spares a row that begins with a colour such as #006400.
func isComment(cells []string) bool {
	return strings.HasPrefix(cells[0], "# ") || len(cells) == 1 && strings.HasPrefix(cells[0], "#")
}

// isTotal reports whether a row is the word "total" and then only sums.
func isTotal(cells []string) bool {
	cells = slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
	hasWords := func(cell string) bool { return strings.ContainsFunc(cell, unicode.IsLetter) }
	return slices.Contains([]string{"total", "totals", "grand total", "sum"}, Fold(strings.TrimSuffix(cells[0], ":"))) &&
		!slices.ContainsFunc(cells[1:], hasWords)
}
