package notebook

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/lcnb-go/landcover/internal/paths"
)

//go:embed page.html.j2
var pageTemplate []byte

// HTML renders an executed notebook, which came from path, as one page that needs no network.
func HTML(ctx context.Context, path string, executed []byte) ([]byte, error) {
	prepared, formulas, err := preparePage(executed, paths.Stem(path))
	if err != nil {
		return nil, err
	}
	templates, err := os.MkdirTemp("", "lcnb-page-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(templates)
	template := filepath.Join(templates, "page.html.j2")
	if err := os.WriteFile(template, pageTemplate, 0o666); err != nil {
		return nil, err
	}
	page, err := nbconvert(ctx, filepath.Dir(path), nil, prepared, "--to=html", "--embed-images", "--template-file="+template)
	if err != nil || len(formulas) == 0 {
		return page, err
	}
	rendered, err := mathML(ctx, formulas)
	for i, markup := range rendered {
		page = bytes.ReplaceAll(page, []byte(placeholder(i)), []byte(markup))
	}
	return page, err
}

type formula struct {
	TeX     string `json:"tex"`
	Display string `json:"display"`
}

func placeholder(i int) string { return fmt.Sprintf("LCNBFORMULA%dX", i) }

var (
	// Code and escaped dollars come first, so that a dollar inside them starts no formula.
	codeOrFormula = regexp.MustCompile("(?s)```.*?```|`[^`]*`|\\\\\\$|\\$\\$(.+?)\\$\\$|\\$([^\\s$](?:[^$\\n]*[^\\s$])?)\\$")
	notebookLink  = regexp.MustCompile(`\]\(([^():/]+)\.ipynb([)#])`)
)

// preparePage titles the notebook, marks it as Go, points links at its neighbours'
// pages, and swaps each formula for a placeholder.
func preparePage(executed []byte, title string) (prepared []byte, formulas []formula, err error) {
	var doc struct {
		Cells []map[string]json.RawMessage `json:"cells"`
	}
	if err := json.Unmarshal(executed, &doc); err != nil {
		return nil, nil, err
	}
	for _, cell := range doc.Cells {
		var source text
		if string(cell["cell_type"]) != `"markdown"` || json.Unmarshal(cell["source"], &source) != nil {
			continue
		}
		changed := codeOrFormula.ReplaceAllStringFunc(string(source), func(match string) string {
			parts := codeOrFormula.FindStringSubmatch(match)
			switch {
			case parts[1] != "":
				formulas = append(formulas, formula{strings.TrimSpace(parts[1]), "block"})
			case parts[2] != "":
				formulas = append(formulas, formula{parts[2], "inline"})
			default:
				return match
			}
			return placeholder(len(formulas) - 1)
		})
		if cell["source"], err = json.Marshal(notebookLink.ReplaceAllString(changed, "]($1.html$2")); err != nil {
			return nil, nil, err
		}
	}
	prepared, err = json.Marshal(map[string]any{
		"cells": doc.Cells, "nbformat": 4, "nbformat_minor": 5,
		"metadata": map[string]any{"title": title, "language_info": map[string]string{"name": "go", "pygments_lexer": "go"}},
	})
	return prepared, formulas, err
}

func mathML(ctx context.Context, formulas []formula) (rendered []string, err error) {
	const convertAll = "import json, sys; from latex2mathml.converter import convert; " +
		"json.dump([convert(f['tex'], display=f['display']) for f in json.load(sys.stdin)], sys.stdout)"
	input, err := json.Marshal(formulas)
	if err != nil {
		return nil, err
	}
	output, err := python(ctx, "", nil, input, "-c", convertAll)
	if err != nil {
		return nil, fmt.Errorf("cannot typeset its formulas: %w", err)
	}
	return rendered, json.Unmarshal(output, &rendered)
}
