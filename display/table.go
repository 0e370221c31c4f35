package display

import (
	"errors"
	"fmt"
	"html"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

// A Table is rows of values under a header. A float64 is shown to three decimals, or as a
// dash if it is NaN, and any other value as fmt prints it. Columns of numbers are aligned
// right, and the rest, like the first, left.
type Table struct {
	Title  string
	Header []string
	Rows   [][]any

	notes   []string // Sentences to go below.
	err     error
	sources *lineage.Sources
}

// Scores tabulates reports in one scheme, a row for each. For change maps, the columns are
// DFC2021's: the IoU of each loss and gain, and their mean. For masks of change, they are the scores of change.
func Scores(reports ...*score.Report) Table {
	if err := checkReports(reports); err != nil {
		return Table{err: err}
	}
	t := Table{Header: []string{"map"}, sources: sourcesOfReports(reports...)}
	if base := reports[0].Scheme.ChangeOf; base != nil {
		for _, sign := range []string{"loss", "gain"} {
			for _, class := range base.Classes {
				t.Header = append(t.Header, class.Name+" "+sign)
			}
		}
		t.Header = append(t.Header, "mean IoU")
	} else if lcnb.ChangeMask.Equal(reports[0].Scheme) {
		t.Header = append(t.Header, "precision", "recall", "F1", "IoU", "overall accuracy", "kappa")
	} else {
		t.Header = append(t.Header, "overall accuracy", "average accuracy", "kappa", "mean IoU")
		for _, class := range reports[0].Classes {
			t.Header = append(t.Header, class.Name+" IoU")
		}
	}
	for _, r := range reports {
		values := []float64{r.OverallAccuracy, r.AverageAccuracy, r.Kappa, r.MeanIoU}
		for _, class := range r.Classes {
			values = append(values, class.IoU)
		}
		if r.Change != nil {
			values = slices.Concat(r.Change.Loss, r.Change.Gain, []float64{r.Change.MeanIoU})
		} else if lcnb.ChangeMask.Equal(r.Scheme) {
			changed := r.Classes[1]
			values = []float64{changed.Precision, changed.Recall, changed.F1, changed.IoU, r.OverallAccuracy, r.Kappa}
		}
		row := []any{titleOf(r.Name)}
		for _, v := range values {
			row = append(row, v)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func sourcesOfReports(reports ...*score.Report) *lineage.Sources {
	var all []*lineage.Sources
	for _, r := range reports {
		if r != nil {
			all = append(all, lineage.Recorded(r.Manifest))
		}
	}
	return lineage.SourcesOf(all)
}

func checkReports(reports []*score.Report) error {
	if len(reports) == 0 {
		return errors.New("there are no scores to show")
	}
	for _, r := range reports {
		if r == nil || r.Scheme == nil {
			return errors.New("a score is nil")
		}
		if !r.Scheme.Equal(reports[0].Scheme) {
			return fmt.Errorf("scores in the schemes %s and %s cannot be shown together", reports[0].Scheme.Name, r.Scheme.Name)
		}
	}
	return nil
}

func schemeTable(s *lcnb.Scheme) Table {
	t := Table{Title: "The scheme " + s.Name, Header: []string{"class", "code", "colour"}, err: s.Validate()}
	target := s.Target()
	mapping, err := s.MappingTo(target)
	if t.err != nil || err != nil {
		return Table{err: errors.Join(t.err, err)}
	}
	shares, hasShares := s.Shares(), slices.ContainsFunc(mapping.Links, func(l lcnb.Link) bool { return l.Shares != nil })
	for i, class := range s.Classes {
		row := []any{class.Name, s.SourceCode(class.Code), class.Color}
		if link := mapping.Links[i]; target != s {
			row = append(row, "")
			if at := target.Indexes()[link.Code]; at >= 0 {
				row[3] = target.Classes[at].Name
			}
			if link.Mixed {
				row[3] = fmt.Sprint(row[3], " (mixed)")
			}
			for j := 0; hasShares && j < len(target.Classes); j++ {
				row = append(row, fmt.Sprintf("%.0f %%", 100*shares[i][j]))
			}
		}
		t.Rows = append(t.Rows, row)
	}
	if target != s {
		t.Header = append(t.Header, "in "+target.Name)
		if hasShares {
			for _, class := range target.Classes {
				t.Header = append(t.Header, class.Name)
			}
		}
	}
	return t
}

// Titled returns the table with another title.
func (t Table) Titled(title string) Table { t.Title = title; return t }

func cellText(value any) string {
	v, isFloat := value.(float64)
	switch {
	case value == nil:
		return ""
	case isFloat && math.IsNaN(v):
		return "–"
	case isFloat:
		return fmt.Sprintf("%.3f", v)
	}
	return strings.Join(strings.Fields(fmt.Sprint(value)), " ")
}

// cells returns the header and the rows, all of one length.
func (t Table) cells() [][]any {
	all, width := [][]any{nil}, len(t.Header)
	for _, name := range t.Header {
		all[0] = append(all[0], name)
	}
	for _, row := range t.Rows {
		all, width = append(all, slices.Clone(row)), max(width, len(row))
	}
	for i := range all {
		all[i] = append(all[i], make([]any, width-len(all[i]))...)
	}
	return all
}

// numeral matches a number that is already text, such as "12 %", "3.1 ± 0.2" or "40 ms", or a dash for none.
var numeral = regexp.MustCompile(`^(?:[-–]?|[-+−<>~]? ?\d[-+−–±×/%e\d., ]*(?: \pL{1,3})?)$`)

// numeric tells which columns hold only numbers.
func (t Table) numeric() []bool {
	cells := t.cells()
	numeric := make([]bool, len(cells[0]))
	for j := 1; j < len(numeric); j++ {
		numeric[j] = !slices.ContainsFunc(cells[1:], func(row []any) bool {
			switch row[j].(type) {
			case float32, float64, time.Duration:
				return false
			}
			return !numeral.MatchString(cellText(row[j]))
		})
	}
	return numeric
}

// join writes each row as its formatted cells between a start and an end.
func (t Table) join(start, end string, format func(row, column int, value any) string) []string {
	var lines []string
	for i, row := range t.cells() {
		line := start
		for j, value := range row {
			line += format(i, j, value)
		}
		lines = append(lines, line+end)
	}
	return lines
}

func (t Table) String() string {
	if t.err != nil {
		return t.err.Error()
	}
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprint(w, strings.Join(t.join("", "", func(_, _ int, value any) string { return cellText(value) + "\t" }), "\n"))
	_ = w.Flush() // A strings.Builder does not fail.
	return strings.TrimSpace(t.Title + "\n" + text.String() + "\n" + strings.Join(t.notes, "\n"))
}

func (t Table) html() string {
	numeric := t.numeric()
	rows := t.join("<tr>", "</tr>", func(row, column int, value any) string {
		tag, align, text := "td", "right", html.EscapeString(cellText(value))
		if row == 0 {
			tag = "th"
		}
		if column == 0 {
			align = "left;white-space:nowrap"
		} else if !numeric[column] {
			align = "left"
		}
		if c, ok := value.(lcnb.Color); ok {
			text = fmt.Sprintf(`%s <span style="color:%s">█</span>`, text, c)
		}
		return fmt.Sprintf(`<%s style="text-align:%s;padding:3px 8px">%s</%s>`, tag, align, text, tag)
	})
	caption := ""
	if t.Title != "" {
		caption = `<p style="margin:4px 0"><b>` + html.EscapeString(t.Title) + "</b></p>"
	}
	notes := ""
	for _, note := range t.notes {
		notes += `<p style="margin:4px 0">` + html.EscapeString(note) + "</p>"
	}
	// The classes keep MathJax from reading a pair of dollar signs as a formula.
	return `<div class="tex2jax_ignore mathjax_ignore">` + caption + `<table style="margin-left:0;table-layout:auto"><thead>` +
		rows[0] + "</thead><tbody>" + strings.Join(rows[1:], "") + "</tbody></table>" + notes + "</div>"
}

// markdownText turns every character that Markdown could act on into an entity.
func markdownText(text string) string {
	var escaped strings.Builder
	for _, r := range text {
		if strings.ContainsRune("\\`*_[]<>&\"'|$~!#", r) {
			fmt.Fprintf(&escaped, "&#%d;", r)
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}

func (t Table) markdown() string {
	rows := t.join("|", "", func(_, _ int, value any) string { return " " + markdownText(cellText(value)) + " |" })
	rule := "|"
	for _, numeric := range t.numeric() {
		rule += map[bool]string{false: ":--|", true: "--:|"}[numeric]
	}
	rows = slices.Insert(rows, 1, rule)
	for _, note := range t.notes {
		rows = append(rows, "", markdownText(note))
	}
	if t.Title != "" {
		rows = slices.Insert(rows, 0, "**"+markdownText(cellText(t.Title))+"**", "")
	}
	return strings.Join(rows, "\n")
}

func (t Table) show() error {
	if t.err == nil {
		publish("", output{htmlType: t.html(), markdownType: t.markdown(), textType: t.String()})
	}
	return t.err
}

// Save writes the table as an .html or .md file.
func (t Table) Save(path string) error {
	if t.err != nil {
		return t.err
	}
	if err := t.sources.Guard(path); err != nil {
		return err
	}
	switch strings.ToLower(filepath.Ext(path)) {
	case ".html":
		return atomicfile.WriteBytes(paths.Expand(path), []byte(page(t.Title, t.html())))
	case ".md":
		return atomicfile.WriteBytes(paths.Expand(path), []byte(t.markdown()+"\n"))
	}
	return fmt.Errorf("%s: a table is saved as .html or .md", path)
}
