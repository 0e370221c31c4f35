// Package viewer packs a figure's pixels, with the script that shows them, into a
// piece of HTML that needs nothing else.
package viewer

import (
	_ "embed"
	"encoding/json"
	"strings"
)

var (
	//go:embed viewer.css
	style string
	//go:embed assets.js
	assetsScript string
	//go:embed panel.js
	panelScript string
	//go:embed inspector.js
	inspectorScript string
	//go:embed dates.js
	datesScript string
	//go:embed viewer.js
	viewerScript string
)

// A Figure is what the script is given.
type Figure struct {
	Title      string `json:"title"`
	Columns    int    `json:"columns"`
	PanelWidth int    `json:"panelWidth"`
	// Poster is the size of the static picture, just before the viewer, that it replaces.
	Poster [2]int  `json:"poster"`
	Panels []Panel `json:"panels"`
	Assets []Asset `json:"assets"`
	Dates  []Date  `json:"dates,omitempty"` // Nil unless it is a slider.
}

// A Panel shows a window of a grid.
type Panel struct {
	Title string `json:"title"`
	// Link is the same for panels that pan and zoom together.
	Link      int         `json:"link"`
	Window    [4]int      `json:"window"` // x, y, width, height.
	Aspect    float64     `json:"aspect"`
	Transform *[6]float64 `json:"transform"`
	CRS       string      `json:"crs"`
	Metres    float64     `json:"metres"` // A pixel's width; 0 if unknown.
	// Exact is false if samples may come from overviews.
	Exact bool `json:"exact"`
	// Divide is the first layer to the right of a swipe, or 0.
	Divide int     `json:"divide"`
	Layers []Layer `json:"layers"`
}

// A Layer has a Legend if its asset holds classes, and else a Probe.
type Layer struct {
	Name       string   `json:"name"`
	Asset      int      `json:"asset"`
	Opacity    float64  `json:"opacity"`
	Overlaid   bool     `json:"overlaid"`
	Outline    bool     `json:"outline,omitempty"`
	Decoration bool     `json:"decoration,omitempty"`
	Legend     []Swatch `json:"legend,omitempty"`
	Probe      *Probe   `json:"probe,omitempty"`
	Bar        *Bar     `json:"bar,omitempty"`
	// Switch names an overlay's controls, if its Name does not.
	Switch string `json:"switch,omitempty"`
}

// A Swatch is an entry of a legend.
type Swatch struct {
	Group      string `json:"group"`
	Name       string `json:"name"`
	Code       *int   `json:"code,omitempty"`
	Color      string `json:"color"`
	Background bool   `json:"background,omitempty"`
}

// A Probe holds the numbers that the inspector reports.
type Probe struct {
	Name          string   `json:"name"`
	Asset         int      `json:"asset"`
	Bands         []string `json:"bands,omitempty"`
	Probabilities bool     `json:"probabilities,omitempty"`
}

// A Bar is a colour bar.
type Bar struct {
	Unit   string   `json:"unit"`
	Low    string   `json:"low"`
	High   string   `json:"high"`
	Colors []string `json:"colors"`
}

// HTML returns an empty element and the script that fills it. All text travels as
// JSON, whose encoder escapes "<", and reaches the page as text nodes.
func (f Figure) HTML() (string, error) {
	data, err := json.Marshal(f)
	if err != nil {
		return "", err
	}
	css, err := json.Marshal(compact(style))
	if err != nil {
		return "", err
	}
	// The function keeps each viewer's names its own, even beside one from another release.
	return `<div class="lcnb-viewer"></div><script>(() => {"use strict";` + "\n" +
		compact(assetsScript+panelScript+inspectorScript+datesScript+viewerScript) +
		"\nmount(document.currentScript, " + string(css) + ", " + string(data) + ");})();</script>", nil
}

// compact drops indentation, comment lines, and the imports and exports that let the
// files be linted as modules.
func compact(source string) string {
	var lines []string
	for line := range strings.Lines(source) {
		line = strings.TrimPrefix(strings.TrimSpace(line), "export ")
		if line != "" && !strings.HasPrefix(line, "//") && !strings.HasPrefix(line, "import ") {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, " ")
}
