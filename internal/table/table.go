// Package table reads small CSV files as people and spreadsheets save them.
package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/lcnb-go/landcover/internal/paths"
)

const maxBytes = 256 << 20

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
	return slices.IndexFunc(t.Columns, func(column string) bool { return Fold(column) == Fold(name) })
}

// Cell returns the row's value in the named column, or "" if there is no such column.
func (t *Table) Cell(row Row, name string) string {
	if i := t.Column(name); i >= 0 {
		return row.Cells[i]
	}
	return ""
}

// Fold makes names equal that differ only in case, or in spaces against dashes and underscores.
func Fold(name string) string {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool {
		return strings.ContainsRune(" _-\u00a0", r)
	})
	return strings.Join(words, " ")
}

// Read reads the table whose header is the first row that has every required
// column. The separator is whichever of comma, semicolon, tab and bar gives
// such a row.
func Read(path string, required ...string) (*Table, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, paths.Error(path, err)
	}
	defer file.Close()
	raw, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if err != nil {
		return nil, paths.Error(path, err)
	}
	if len(raw) > maxBytes {
		return nil, fmt.Errorf("%s: over %d MB, too large for a CSV table", path, maxBytes>>20)
	}
	t, err := Parse(raw, required...)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return t, nil
}

// Parse is [Read] for a file's content.
func Parse(raw []byte, required ...string) (*Table, error) {
	text, err := decode(raw)
	if err != nil {
		return nil, err
	}
	for _, separator := range ",;\t|" {
		if t, err := parseWith(text, separator, required); t != nil || err != nil {
			return t, err
		}
	}
	return nil, fmt.Errorf("no header row with the columns %s", strings.Join(required, ", "))
}

func decode(raw []byte) (string, error) {
	if len(raw) == 0 {
		return "", errors.New("the file is empty")
	}
	if bytes.HasPrefix(raw, []byte("PK\x03\x04")) || bytes.HasPrefix(raw, []byte("\xd0\xcf\x11\xe0")) {
		return "", errors.New("this is a workbook or an archive; save the table as CSV")
	}
	var unmarked transform.Transformer = transform.Nop
	if len(raw) > 3 && raw[1] == 0 && raw[3] == 0 {
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	} else if len(raw) > 3 && raw[0] == 0 && raw[2] == 0 {
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	}
	decoded, _, err := transform.Bytes(unicode.BOMOverride(unmarked), raw)
	if err != nil {
		return "", fmt.Errorf("cannot decode the text: %w", err)
	}
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "", "\u200b", "", "\x1a", "").Replace(string(decoded))
	for i, line := range strings.Split(text, "\n") {
		// A legacy code page cannot be told from its bytes, so it is not guessed.
		if !utf8.ValidString(line) || strings.ContainsRune(line, 0) {
			return "", fmt.Errorf("line %d is not UTF-8 text; save the table as \"CSV UTF-8\"", i+1)
		}
	}
	return text, nil
}

// parseWith returns neither a table nor an error if no row is a header.
func parseWith(text string, separator rune, required []string) (*Table, error) {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	reader.TrimLeadingSpace = separator != '\t'
	var t *Table
	for {
		cells, err := reader.Read()
		switch {
		case errors.Is(err, io.EOF):
			return t, nil
		case err != nil && t == nil:
			continue // A title may hold stray quotes.
		case err != nil:
			return nil, err
		}
		line, _ := reader.FieldPos(0)
		cells = trim(cells)
		if t == nil {
			if t, err = header(cells, required); err != nil {
				return nil, fmt.Errorf("line %d: %w", line, err)
			}
		} else if err := t.add(line, cells); err != nil {
			return nil, err
		}
	}
}

func header(cells, required []string) (*Table, error) {
	t := &Table{Columns: cells}
	if slices.ContainsFunc(required, func(name string) bool { return t.Column(name) < 0 }) {
		return nil, nil
	}
	for i, name := range cells {
		if name != "" && t.Column(name) != i {
			return nil, fmt.Errorf("the column %q appears twice", name)
		}
	}
	return t, nil
}

func (t *Table) add(line int, cells []string) error {
	isComment := len(cells) == 1 && strings.HasPrefix(cells[0], "#")
	if len(cells) == 0 || isComment || slices.Equal(cells, t.Columns) {
		return nil
	}
	if len(cells) > len(t.Columns) {
		return fmt.Errorf("line %d has %d values but the header has %d; quote any value that holds the separator",
			line, len(cells), len(t.Columns))
	}
	cells = append(cells, make([]string, len(t.Columns)-len(cells))...)
	t.Rows = append(t.Rows, Row{Line: line, Cells: cells})
	return nil
}

// trim strips each cell and drops the empty cells at the row's end.
func trim(cells []string) []string {
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
