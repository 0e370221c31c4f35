package lcnb

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/table"
)

// Headers, as [table.Fold] gives them, with the likeliest first.
var (
	headerSynonyms = map[string][]string{
		"code": {"value", "pixel value", "raster value", "class code", "class value", "class id", "classvalue", "gridcode", "dn", "id", "class", "label"},
		"name": {"class name", "classname", "label", "class", "category", "land cover", "landcover", "land cover class", "description"},
	}
	colorHeaders   = []string{"color", "colour", "hex", "hex color", "hex colour", "color hex", "colour hex", "hex code", "color code", "colour code", "rgb", "rgba"}
	channelHeaders = [][]string{{"red", "green", "blue"}, {"r", "g", "b"}}

	// A header made only of these words names no class, though "urban area" does.
	bookkeepingWords = strings.Fields(`description note notes comment comments remark remarks source unnamed year
		id oid fid objectid rowid row index no nr number order value code class label name gridcode dn
		count counts pixel pixels histogram frequency total sum percent percentage pct share of in
		area shape length ha hectares acres sq km m sqkm alpha opacity`)
	headerWord = regexp.MustCompile(`\pL+`)
	shareUnit  = regexp.MustCompile(`(?i)[\s_]*(?:[%％]|[(\[]\s*(?:[%％]|percent|fraction|share)\s*[)\]])$`)

	// numberLike also matches a number with a slip in it, such as "1OO" or "0..5".
	numberLike = regexp.MustCompile(`^[-+\x{2212}<>~.,Ool ]*\p{Nd}[\p{Nd}.,．Ool %\x{a0}\x{202f}]*(?:[eE][-+]?\d+|\S)?$`)
)

// classColumns holds the positions of a class table's columns.
type classColumns struct {
	code, name  int
	color, role int   // Or -1.
	channels    []int // Red, green and blue, or nil.
	shares      []int
}

func findClassColumns(t *table.Table) (c classColumns, err error) {
	if c.code, err = codeColumn(t); err != nil {
		return c, err
	}
	if c.name = t.Column("name"); c.name < 0 {
		names := slices.DeleteFunc(columnsNamed(t, headerSynonyms["name"]), func(i int) bool { return i == c.code || mostlyNumbers(t, i) })
		if len(names) == 0 {
			return c, fmt.Errorf("none of the columns %q holds class names; head one \"name\"", t.Columns)
		}
		c.name = names[0]
	}
	colors := columnsNamed(t, colorHeaders)
	c.color = append(colors, -1)[0]
	for _, headers := range channelHeaders {
		if channels := columnsNamed(t, headers); len(channels) == 3 && c.channels == nil {
			c.channels = channels
			colors = append(colors, t.Column("a"))
		}
	}
	c.role = roleColumn(t)
	taken := slices.Concat([]int{c.code, c.name, c.role}, colors, c.channels)
	var others []int
	for i, header := range t.Columns {
		isAnswer := table.Fold(header) == "no" && t.Column("yes") >= 0 // Otherwise it numbers the rows.
		if !slices.Contains(taken, i) && (isAnswer || !isBookkeeping(header)) {
			others = append(others, i)
		}
	}
	c.shares = shareColumns(t, others)
	return c, nil
}

func codeColumn(t *table.Table) (int, error) {
	if i := t.Column("code"); i >= 0 {
		return i, nil
	}
	found := slices.DeleteFunc(columnsNamed(t, headerSynonyms["code"]), func(i int) bool { return !mostlyNumbers(t, i) })
	if len(found) == 0 {
		return 0, fmt.Errorf("none of the columns %q holds class codes; head one \"code\"", t.Columns)
	}
	for _, i := range found[1:] {
		if slices.ContainsFunc(t.Rows, func(row table.Row) bool { return table.Number(row.Cells[i]) != table.Number(row.Cells[found[0]]) }) {
			return 0, fmt.Errorf("either %q or %q may hold the class codes; head the right one \"code\"", t.Columns[found[0]], t.Columns[i])
		}
	}
	return found[0], nil
}

// shareColumns picks the target classes from the columns of unknown meaning. It keeps
// a doubtful column, so that a slip in it is reported and not passed over.
func shareColumns(t *table.Table, candidates []int) []int {
	numeric := slices.DeleteFunc(slices.Clone(candidates), func(i int) bool {
		tooLarge := countCells(t, i, func(cell string) bool {
			v, _ := table.Float(cell)
			return v > 100
		})
		numbers := countCells(t, i, numberLike.MatchString)
		// One large number among blanks may be a slip for 100.
		return numbers == 0 || tooLarge == len(t.Rows) || tooLarge == numbers && numbers > 1
	})
	if len(numeric) == 0 {
		return nil
	}
	// A target class that no row has a share of may be left blank.
	for _, scheme := range tableTargets {
		named := slices.DeleteFunc(slices.Clone(candidates), func(i int) bool { return scheme.indexOfName(targetName(t.Columns[i])) < 0 })
		if len(named) == len(scheme.Classes) && !slices.ContainsFunc(numeric, func(i int) bool { return !slices.Contains(named, i) }) {
			return named
		}
	}
	return slices.DeleteFunc(candidates, func(i int) bool {
		blankBetween := numeric[0] < i && i < numeric[len(numeric)-1] && countCells(t, i, isBlankShare) == len(t.Rows)
		return !blankBetween && !slices.Contains(numeric, i)
	})
}

func targetName(header string) string { return shareUnit.ReplaceAllString(header, "") }

func isBlankShare(cell string) bool { return table.Fold(cell) == "" } // Dashes fold to nothing.

func isBookkeeping(header string) bool {
	if strings.IndexAny(header, "=+-@") == 0 && strings.ContainsAny(header, "0123456789") {
		return false // A class may be named like a formula.
	}
	words := headerWord.FindAllString(table.Fold(header), -1)
	if len(words) == 0 {
		return !numberLike.MatchString(targetName(header)) // Target classes may be numbered.
	}
	isNumberedClass := len(words) == 1 && words[0] == "class" && table.Fold(header) != "class"
	return !isNumberedClass && !slices.ContainsFunc(words, func(word string) bool { return !slices.Contains(bookkeepingWords, word) })
}

func columnsNamed(t *table.Table, headers []string) (found []int) {
	for _, header := range headers {
		if i := t.Column(header); i >= 0 {
			found = append(found, i)
		}
	}
	return found
}

func mostlyNumbers(t *table.Table, column int) bool {
	return 2*countCells(t, column, numberLike.MatchString) >= len(t.Rows)
}

func countCells(t *table.Table, column int, matches func(string) bool) (n int) {
	for _, row := range t.Rows {
		if matches(row.Cells[column]) {
			n++
		}
	}
	return n
}
