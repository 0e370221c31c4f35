package notebook

import (
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
)

type document struct {
	Format int    `json:"nbformat"`
	Cells  []cell `json:"cells"`
}

type cell struct {
	Count   int      `json:"execution_count"`
	Outputs []output `json:"outputs"`
}

type output struct {
	Type      string   `json:"output_type"`
	Name      string   `json:"name"`
	Text      text     `json:"text"`
	Value     string   `json:"evalue"`
	Traceback []string `json:"traceback"`
	Data      struct {
		Markdown text `json:"text/markdown"`
	} `json:"data"`
}

// text is stored either whole or as a list of lines.
type text string

func (t *text) UnmarshalJSON(raw []byte) error {
	var lines []string
	if json.Unmarshal(raw, &lines) == nil {
		*t = text(strings.Join(lines, ""))
		return nil
	}
	return json.Unmarshal(raw, (*string)(t))
}

var (
	// GoNB reports a cell as fine when its program panics or exits non-zero, and only prints how it ended.
	abnormalEnd = regexp.MustCompile(`(?m)(exit status \d+|^signal: [a-z /]+(\(core dumped\))?)\n\z`)
	// The first line of a panic, or what display.Show prints when it cannot draw.
	cause        = regexp.MustCompile(`(?m)^(panic: |fatal error: |display: ).*`)
	compilerLine = regexp.MustCompile(`(?m)main\.go:\d+:.*`)
	// GoNB puts the place in the notebook above its excerpt of the code, and the message below.
	placedError = regexp.MustCompile(`(?s)\ACell\[(\d+)\]: Line (\d+)\n.*\n\n([^\n]+)\s*\z`)
	styles      = regexp.MustCompile("\x1b\\[[0-9;]*m")
)

// firstFailure describes the first cell that failed in an executed notebook.
func firstFailure(executed []byte) error {
	var doc document
	if err := json.Unmarshal(executed, &doc); err != nil {
		return fmt.Errorf("the executed notebook cannot be read: %w", err)
	}
	for i, cell := range doc.Cells {
		if why := failure(cell.Outputs); why != "" {
			return fmt.Errorf("cell %d, run as [%d], failed: %s", i+1, cell.Count, why)
		}
	}
	return nil
}

func failure(outputs []output) string {
	var stderr string
	for _, out := range outputs {
		if out.Type == "error" {
			return oneLine(cmp.Or(placed(out.Traceback), strings.Join(compilerLine.FindAllString(strings.Join(out.Traceback, "\n"), -1), "; "), out.Value))
		}
		if out.Type == "stream" && out.Name == "stderr" {
			stderr += string(out.Text)
		}
	}
	line := cause.FindString(stderr)
	switch {
	case strings.HasPrefix(line, "display: "), line != "" && abnormalEnd.MatchString(stderr):
		return oneLine(line)
	case abnormalEnd.MatchString(stderr):
		lines := strings.Split(strings.TrimSpace(stderr), "\n")
		return oneLine(strings.Join(lines[max(0, len(lines)-2):], "; "))
	}
	return ""
}

// placed cites compiler errors by the notebook's lines, since users never see main.go.
func placed(traceback []string) string {
	var messages []string
	for _, entry := range traceback {
		if parts := placedError.FindStringSubmatch(styles.ReplaceAllString(entry, "")); parts != nil {
			messages = append(messages, fmt.Sprintf("line %s of [%s]: %s", parts[2], parts[1], parts[3]))
		}
	}
	return strings.Join(messages, "; ")
}

func oneLine(message string) string {
	return fmt.Sprintf("%.400s", strings.Join(strings.Fields(styles.ReplaceAllString(message, "")), " "))
}
