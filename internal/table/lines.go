package table

import (
	"regexp"
	"strings"
)

// A value is quoted, or runs up to a separator.
var listedValue = regexp.MustCompile(`=?"(?:[^"]|"")*"|[^\s,;\x{3000}\x{3001}\x{ff0c}\x{ff1b}]+`)

// Lines reads a list that has no header, as one row of one cell for each value. Commas,
// semicolons and spaces separate values as line ends do, and # begins a comment.
func Lines(path string) ([]Row, error) {
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	var rows []Row
	for i, line := range strings.Split(text, "\n") {
		if separatorLine.MatchString(line) {
			continue
		}
		for _, value := range listedValue.FindAllString(line, -1) {
			if content, rest, ok := cutQuoted(value); ok && rest == "" {
				value = content
			}
			if value = plainCell(value); strings.HasPrefix(value, "#") {
				break
			} else if value != "" {
				rows = append(rows, Row{Line: i + 1, Cells: []string{value}})
			}
		}
	}
	return rows, nil
}
