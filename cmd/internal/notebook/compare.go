package notebook

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
)

// Published holds the scores that a notebook stores.
type Published struct{ tables []table }

// ReadPublished fails unless path holds a notebook with scores in its outputs.
func ReadPublished(path string) (Published, error) {
	doc, err := read(path)
	if err != nil {
		return Published{}, err
	}
	if !slices.ContainsFunc(doc.Cells, func(c cell) bool { return len(c.Outputs) > 0 }) {
		return Published{}, fmt.Errorf(`%s: stores no outputs to check; "lcnb run --save" stores them`, path)
	}
	tables := tablesIn(doc)
	if len(tables) == 0 {
		return Published{}, fmt.Errorf("%s: its outputs hold no scores to check; show a table of scores, or print a report", path)
	}
	return Published{tables}, nil
}

// A Comparison says how a run's scores differ from the published ones.
type Comparison struct {
	// Compared counts the scores that both have. Moved of them differ, and Beyond of those by more than the tolerance.
	Compared, Moved, Beyond int
	// Unmatched counts the tables, rows and columns that only one has.
	Unmatched int
	// Lines describe each difference.
	Lines []string
}

// Compare compares the scores with those of the same notebook, newly executed.
func (p Published) Compare(executed []byte, tolerance float64) (Comparison, error) {
	var doc document
	if err := json.Unmarshal(executed, &doc); err != nil {
		return Comparison{}, fmt.Errorf("the executed notebook cannot be read: %w", err)
	}
	var c Comparison
	tables := tablesIn(doc)
	place := func(t table) string { return fmt.Sprintf("cell %d, %s", t.cell, t.name) }
	for _, both := range match(&c, p.tables, tables, place) {
		old, now := both[0], both[1]
		named := func(kind string) func(string) string {
			return func(name string) string { return fmt.Sprintf("%s, %s %q", place(old), kind, name) }
		}
		columns := match(&c, old.columns, now.columns, named("column"))
		for _, row := range match(&c, old.rows, now.rows, named("row")) {
			for _, column := range columns {
				c.compare(old, now, row[0], column[0], tolerance, named("row")(row[0]))
			}
		}
	}
	return c, nil
}

// match pairs the things that have one name, and reports the others.
func match[T any](c *Comparison, old, now []T, name func(T) string) (pairs [][2]T) {
	unpaired := map[string]T{}
	for _, thing := range now {
		unpaired[name(thing)] = thing
	}
	for _, thing := range old {
		if other, ok := unpaired[name(thing)]; ok {
			pairs = append(pairs, [2]T{thing, other})
			delete(unpaired, name(thing))
		} else {
			c.Unmatched, c.Lines = c.Unmatched+1, append(c.Lines, name(thing)+": vanished")
		}
	}
	for _, thing := range now {
		if _, ok := unpaired[name(thing)]; ok {
			c.Unmatched, c.Lines = c.Unmatched+1, append(c.Lines, name(thing)+": appeared")
		}
	}
	return pairs
}

func (c *Comparison) compare(old, now table, row, column string, tolerance float64, place string) {
	a, whole, was := old.score(row, column)
	b, _, is := now.score(row, column)
	if !was && !is {
		return
	}
	if c.Compared++; was && is && a == b {
		return
	}
	c.Moved++
	at := [2]string{row, column}
	line := fmt.Sprintf("%s, column %q: published %s, now %s", place, column, cmp.Or(old.text[at], "nothing"), cmp.Or(now.text[at], "nothing"))
	const rounding = 1e-9 // Else 0.52 - 0.50 would exceed 0.02.
	if was && is && math.Abs(a-b)/whole <= tolerance+rounding {
		line += " (within the tolerance)"
	} else {
		c.Beyond++
	}
	c.Lines = append(c.Lines, line)
}
