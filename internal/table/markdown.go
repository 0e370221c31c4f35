package table

import (
	"regexp"
	"slices"
	"strings"
)

// markdownRule is the line under a pipe table's header.
var markdownRule = regexp.MustCompile(`^\s*\|?(?:\s*:?-+:?\s*\|)+(?:\s*:?-+:?)?\s*$`)

// pipeTablesAsCSV rewrites Markdown's pipe tables with commas, line for line, and
// blanks the prose round them. It reports false if the text has none.
func pipeTablesAsCSV(text string) (string, bool) {
	lines := strings.Split(text, "\n")
	// A row of dashes further down a bar-separated file is data.
	rule := slices.IndexFunc(lines, markdownRule.MatchString)
	if rule < 1 || slices.IndexFunc(lines, func(line string) bool { return strings.Contains(line, "|") }) != rule-1 {
		return "", false
	}
	for i, line := range lines {
		lines[i] = ""
		if !strings.Contains(line, "|") || markdownRule.MatchString(line) {
			continue
		}
		// Decoded text holds no NUL, so one can stand in for an escaped bar.
		line = strings.ReplaceAll(strings.TrimPrefix(strings.TrimSpace(line), "|"), `\|`, "\x00")
		for cell := range strings.SplitSeq(line, "|") {
			lines[i] += `"` + quotedCell.Replace(unstyled(strings.TrimSpace(cell))) + `",`
		}
	}
	return strings.Join(lines, "\n"), true
}

var quotedCell = strings.NewReplacer(`"`, `""`, "\x00", "|", `\_`, "_")

func unstyled(cell string) string {
	for _, mark := range []string{"**", "`"} {
		if len(cell) > 2*len(mark) && strings.HasPrefix(cell, mark) && strings.HasSuffix(cell, mark) {
			cell = cell[len(mark) : len(cell)-len(mark)]
		}
	}
	return cell
}
