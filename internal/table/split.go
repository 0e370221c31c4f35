package table

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

// separatorLine is how a file tells Excel its separator.
var separatorLine = regexp.MustCompile(`(?i)^\s*"?sep=([^"\n])`)

// A splitter cuts text into rows. Unlike encoding/csv it takes quotes inside a value
// and spaces after one, and still refuses a quote that would swallow the rows below.
type splitter struct {
	rest, separator string
	line            int // Of the start of rest.
}

// next returns a row without the empty cells at its end. After an error it has moved on a line.
func (s *splitter) next() (Row, error) {
	row := Row{Line: s.line}
	for more := true; more; {
		cell, ok := s.cell()
		if !ok {
			err := fmt.Errorf("line %d opens a quote that is not closed where the value ends", s.line)
			_, s.rest, _ = strings.Cut(s.rest, "\n")
			s.line++
			return Row{}, err
		}
		row.Cells = append(row.Cells, plainCell(cell))
		s.rest, more = strings.CutPrefix(s.rest, s.separator)
	}
	s.rest = strings.TrimPrefix(s.rest, "\n")
	s.line++
	for len(row.Cells) > 0 && row.Cells[len(row.Cells)-1] == "" {
		row.Cells = row.Cells[:len(row.Cells)-1]
	}
	return row, nil
}

func (s *splitter) cell() (cell string, ok bool) {
	s.rest = s.skipSpaces(s.rest)
	if strings.HasPrefix(s.rest, `"`) || strings.HasPrefix(s.rest, `="`) {
		content, rest, closed := cutQuoted(s.rest)
		if rest = s.skipSpaces(rest); closed && s.cellLength(rest) == 0 {
			s.rest = rest
			s.line += strings.Count(content, "\n")
			return content, true
		}
		if !closed || strings.ContainsAny(content, s.separator+"\n") {
			return "", false
		}
	}
	n := s.cellLength(s.rest)
	cell, s.rest = s.rest[:n], s.rest[n:]
	return cell, true
}

func (s *splitter) cellLength(text string) int {
	if n := strings.IndexAny(text, s.separator+"\n"); n >= 0 {
		return n
	}
	return len(text)
}

func (s *splitter) skipSpaces(text string) string {
	return strings.TrimLeftFunc(text, func(r rune) bool { return unicode.IsSpace(r) && r != '\n' && string(r) != s.separator })
}

// cutQuoted reads "text" or ="text", in which two quotes stand for one.
func cutQuoted(text string) (content, rest string, ok bool) {
	text, ok = strings.CutPrefix(strings.TrimPrefix(text, "="), `"`)
	for i := 0; ok && i < len(text); i++ {
		if strings.HasPrefix(text[i:], `""`) {
			i++
		} else if text[i] == '"' {
			return strings.ReplaceAll(text[:i], `""`, `"`), text[i+1:], true
		}
	}
	return "", "", false
}

// plainCell undoes the two ways of telling a spreadsheet that a cell is text: ="11"
// and '11. The apostrophe stays before a word, as in 's-Hertogenbosch.
func plainCell(cell string) string {
	cell = strings.TrimSpace(cell)
	if content, rest, ok := cutQuoted(cell); ok && rest == "" && cell[0] == '=' {
		return strings.TrimSpace(content)
	}
	if hasTextMark(cell) {
		return strings.TrimSpace(cell[1:])
	}
	return cell
}

// hasTextMark reports whether a cell begins with an apostrophe that is no part of its text.
func hasTextMark(cell string) bool {
	rest := strings.TrimLeft(cell, "'")
	_, isNumber := Float(strings.TrimSuffix(rest, "%"))
	return rest != cell && (isNumber || looksLikeFormula(rest) || strings.HasPrefix(rest, "#"))
}
