package notebook

import (
	"fmt"
	"html"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A table holds the scores of one display.Table or one printed report. No two of its rows or columns share a name.
type table struct {
	cell          int // From 1.
	name          string
	rows, columns []string
	text          map[[2]string]string // By row and column.
	inPercent     bool
}

// decimal matches a score, and any spread after it. Whole numbers are counts and codes.
var decimal = regexp.MustCompile(`^(-?\d+\.(\d+))(?: ?± ?\S+?)?( ?%)?$`)

// score reads one cell, and says what a share of 1 is in its units.
func (t table) score(row, column string) (value, whole float64, ok bool) {
	parts := decimal.FindStringSubmatch(t.text[[2]string{row, column}])
	if parts == nil {
		return 0, 0, false
	}
	value, err := strconv.ParseFloat(parts[1], 64)
	if whole = 1; parts[3] != "" || t.inPercent && len(parts[2]) == 1 {
		whole = 100
	}
	return value, whole, err == nil
}

// unique numbers a name that is already taken.
func unique(name string, taken []string) string {
	numbered := name
	for n := 2; slices.Contains(taken, numbered); n++ {
		numbered = fmt.Sprintf("%s (%d)", name, n)
	}
	return numbered
}

// newTable takes a header and rows. It reports false if they hold no score.
func newTable(name string, lines [][]string) (t table, ok bool) {
	t = table{name: name, text: map[[2]string]string{}}
	var header []string
	for _, name := range lines[0] {
		header = append(header, unique(name, header))
	}
	isTime := func(column string) bool { return strings.Contains(strings.ToLower(column), "seconds") }
	t.columns = slices.DeleteFunc(slices.Clone(header), isTime)
	for i, line := range lines[1:] {
		row := line[0]
		if row == "" || decimal.MatchString(row) || isTime(header[0]) {
			row = strconv.Itoa(i + 1) // A value that may move cannot name its row.
		}
		row = unique(row, t.rows)
		t.rows = append(t.rows, row)
		for j, text := range line[:min(len(line), len(header))] {
			if !isTime(header[j]) {
				t.text[[2]string{row, header[j]}] = text
				value, _, isScore := t.score(row, header[j])
				// A table shows a float64 to three decimals, so one decimal is its author's own format.
				ok, t.inPercent = ok || isScore, t.inPercent || isScore && value > 1 && len(decimal.FindStringSubmatch(text)[2]) == 1
			}
		}
	}
	return t, ok
}

// tablesIn finds the scores in a notebook's outputs.
func tablesIn(doc document) (tables []table) {
	for i, cell := range doc.Cells {
		var names []string
		add := func(name string, lines [][]string) {
			if t, ok := newTable(unique(name, names), lines); ok {
				t.cell, names = i+1, append(names, t.name)
				tables = append(tables, t)
			}
		}
		var printed string // A stream may be stored in pieces.
		for _, out := range cell.Outputs {
			if title, lines := markdownTable(string(out.Data.Markdown)); lines != nil && title != "" {
				add(fmt.Sprintf("table %q", title), lines)
			} else if lines != nil {
				add("table", lines)
			} else if out.Type == "stream" && out.Name == "stdout" {
				printed += string(out.Text)
			}
		}
		for _, report := range printedReport.FindAllStringSubmatch(printed, -1) {
			add("printed report", reportTable(report[1], report[2]))
		}
	}
	return tables
}

var markdownForm = regexp.MustCompile(`^(?:\*\*(.*)\*\*\n\n)?(\|.*)\n\|(?::?--:?\|)+((?:\n\|.*)*)(?:\n\n.*)*\n?$`)

// markdownTable reads a display.Table, in which a bar is always a border. Notes below it are left out.
func markdownTable(markdown string) (title string, lines [][]string) {
	parts := markdownForm.FindStringSubmatch(markdown)
	if parts == nil {
		return "", nil
	}
	for line := range strings.SplitSeq(parts[2]+parts[3], "\n") {
		cells := strings.Split(strings.TrimSuffix(line[1:], "|"), "|")
		for i, cell := range cells {
			cells[i] = html.UnescapeString(strings.TrimSpace(cell))
		}
		lines = append(lines, cells)
	}
	return html.UnescapeString(parts[1]), lines
}

var (
	printedReport = regexp.MustCompile(`(?s)(class +IoU +F1 +precision +recall +pixels|class +loss IoU +gain IoU)\n(.*?)\npixels scored`)
	columnGap     = regexp.MustCompile(`  +`)
)

// reportTable reads what a score.Report prints. The scores of the whole map get a column of their own.
func reportTable(header, body string) [][]string {
	columns := columnGap.Split(header, -1)
	lines := [][]string{append(columns, "score")}
	classes, summary, _ := strings.Cut(body, "\n\n")
	for line := range strings.SplitSeq(classes, "\n") {
		cells := columnGap.Split(line, -1)
		inName := max(1, len(cells)-len(columns)+1) // A class's name may hold a gap.
		lines = append(lines, append([]string{strings.Join(cells[:inName], " ")}, cells[inName:]...))
	}
	for line := range strings.SplitSeq(summary, "\n") {
		if cells := columnGap.Split(line, 2); len(cells) == 2 {
			row := make([]string, len(columns)+1)
			row[0] = cells[0]
			row[len(columns)], _, _ = strings.Cut(cells[1], " ")
			lines = append(lines, row)
		}
	}
	return lines
}
