package lineage

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"
)

// Rows lays a manifest out as pairs of an item and its value.
func Rows(m Manifest) (rows [][2]string) {
	add := func(item, value string) {
		if value != "" {
			rows = append(rows, [2]string{item, value})
		}
	}
	describe := func(prefix string, inputs []Input, steps []string, versions map[string]string) {
		for _, input := range inputs {
			of := map[string]string{Pixels: " of its pixels", Definition: " of its definition", Remote: " of its version on the web",
				Model: " of its fitted files", Many: " of their checksums"}[input.Kind]
			add(prefix+cmp.Or(input.Role, "input"), fmt.Sprintf("%s, SHA-256%s %s", input.Name, of, input.SHA256))
		}
		add(prefix+"steps", strings.Join(steps, "; "))
		var named []string
		for _, name := range slices.Sorted(maps.Keys(versions)) {
			named = append(named, name+" "+versions[name])
		}
		add(prefix+"versions", strings.Join(named, "; "))
	}
	for i, fit := range m.Fits {
		prefix := "fit "
		if len(m.Fits) > 1 {
			prefix = fmt.Sprintf("fit %d ", i+1)
		}
		add(prefix+"method", fit.Method)
		add(prefix+"settings", strings.NewReplacer(`,"`, `, "`, `":`, `": `).Replace(string(fit.Settings)))
		if fit.Seed != nil {
			add(prefix+"seed", fmt.Sprint(*fit.Seed))
		}
		if len(fit.Inputs) == 0 {
			add(prefix+"inputs", "not recorded in the model's file")
		}
		describe(prefix, fit.Inputs, fit.Steps, fit.Versions)
	}
	describe("", m.Inputs, m.Steps, m.Versions)
	for _, citation := range m.Citations {
		add("cite", citation)
	}
	return rows
}

func (m Manifest) String() string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range Rows(m) {
		fmt.Fprintf(w, "%s\t%s\n", row[0], row[1])
	}
	_ = w.Flush() // A strings.Builder does not fail.
	return strings.TrimSpace(text.String())
}
