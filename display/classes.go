package display

import (
	"image"
	"image/color"
	"math"
	"reflect"
	"slices"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
)

// A classLayer gives each pixel one entry of a legend.
type classLayer struct {
	// read returns positions in legend, or NoData.
	read    func(at view) ([]uint8, error)
	legend  []swatch
	outline bool
	// decoration is left out of legends and the inspector.
	decoration bool
}

// noCode marks a legend entry that is no class of a file.
const noCode = math.MinInt

type swatch struct {
	group, name string
	code        int // The value in the file, or noCode.
	color       color.RGBA
	// background is not drawn over another layer.
	background bool
}

func isNil(m any) bool {
	v := reflect.ValueOf(m)
	return m == nil || v.Kind() == reflect.Pointer && v.IsNil()
}

func readCodes(m lcnb.Map, at view) ([]uint8, error) {
	var aligned reader[uint8]
	var err error
	switch m := m.(type) {
	case *lcnb.Labels:
		aligned, err = m.Align(at.grid)
	case *lcnb.Truth:
		aligned, err = m.Align(at.grid)
	default:
		aligned = m
	}
	if err != nil {
		return nil, err
	}
	block, err := readSamples(aligned, at)
	if err != nil {
		return nil, err
	}
	return block.Pix, nil
}

// classPanel draws each class of a map as the legend entry that entryOf picks for it.
func classPanel(m lcnb.Map, title string, legend []swatch, entryOf func(position int, class lcnb.Class) int) Panel {
	var entries [256]uint8
	entries[lcnb.NoData] = lcnb.NoData
	for i, class := range m.Scheme().Classes {
		entries[class.Code] = uint8(entryOf(i, class))
	}
	return panelOf(layer{name: title, grid: m.Grid(), sources: lineage.SourcesOf(m), classes: &classLayer{legend: legend, read: func(at view) ([]uint8, error) {
		codes, err := readCodes(m, at)
		for i, code := range codes {
			codes[i] = entries[code]
		}
		return codes, err
	}}})
}

// Labels draws a map or the truth in its scheme's colours. A change map is drawn
// from-to, with a colour for each pair of classes. Over another layer, the unchanged
// ground of a change map or a mask of change is transparent.
func Labels(m lcnb.Map) Panel {
	if isNil(m) {
		return failed("the map is nil")
	}
	var legend []swatch
	for _, class := range m.Scheme().Classes {
		unchanged := (m.Scheme().ChangeOf != nil || m.Scheme().Equal(lcnb.ChangeMask)) && class.Code == lcnb.NoChange
		legend = append(legend, swatch{m.Scheme().Name, class.Name, m.Scheme().SourceCode(class.Code), opaque(class.Color), unchanged})
	}
	return classPanel(m, titleOf(m.Name()), legend, func(position int, _ lcnb.Class) int { return position })
}

// Outlines draws only the inner edge of each region of a map, for laying over an image.
func Outlines(m lcnb.Map) Panel {
	return Labels(m).changeTop(func(l *layer) error { l.classes.outline = true; return nil })
}

// Cells draws coarse labels as tinted, ruled cells over fine imagery. Labels that were
// already resampled to the image have lost their cells, and are ruled between classes only.
func Cells(im *lcnb.Image, coarse *lcnb.Labels) Panel {
	tinted := Image(im).With(Labels(coarse).Opacity(0.35))
	if tinted.err != nil {
		return tinted
	}
	edges := Outlines(coarse)
	const mostCells = 16 << 20
	if grid := coarse.Grid(); hasLargerPixels(grid, im.Grid()) && grid.Width*grid.Height <= mostCells {
		edges = Outlines(chequers(grid)).Opacity(0.5)
	}
	edges = edges.Titled("cell edges").changeTop(func(l *layer) error { l.classes.decoration = true; return nil })
	return tinted.With(edges).Titled(tinted.title)
}

func hasLargerPixels(coarse, fine lcnb.Grid) bool {
	coarseSide, _, coarseErr := coarse.PixelSize()
	fineSide, _, fineErr := fine.PixelSize()
	return coarseErr == nil && fineErr == nil && coarseSide > 3*fineSide
}

// chequers differ between any two cells that touch, so their outlines are the cells' edges.
func chequers(grid lcnb.Grid) *lcnb.Labels {
	codes := make([]uint8, grid.Width*grid.Height)
	for i := range codes {
		codes[i] = uint8((i%grid.Width + i/grid.Width) % 2)
	}
	white := lcnb.Color{R: 255, G: 255, B: 255}
	scheme := &lcnb.Scheme{Name: "cells", Classes: []lcnb.Class{{Code: 0, Color: white}, {Code: 1, Color: white}}}
	labels, _ := lcnb.NewLabels(grid, scheme, codes) // The grid is an open raster's, so it is valid.
	return labels
}

// The contest's colours for the loss and the gain of each class of MSD.
var (
	msdLoss = []color.RGBA{rgb(0xc0c0ff), rgb(0x60c060), rgb(0xc0ffc0), rgb(0xc0c0c0)}
	msdGain = []color.RGBA{rgb(0x0000ff), rgb(0x008000), rgb(0x80ff80), rgb(0x808080)}
)

// Loss draws which class each pixel of a change map lost.
func Loss(change lcnb.Map) Panel { return changePanel(change, true) }

// Gain draws which class each pixel of a change map gained.
func Gain(change lcnb.Map) Panel { return changePanel(change, false) }

func changePanel(change lcnb.Map, loss bool) Panel {
	if isNil(change) {
		return failed("the change map is nil")
	}
	scheme := change.Scheme()
	if scheme.ChangeOf == nil {
		return failed("%s: is not a change map; lcnb.Change makes one from two maps", change.Name())
	}
	title, contest, paler := "Gain", msdGain, 0.0
	if loss {
		title, contest, paler = "Loss", msdLoss, 0.5
	}
	var legend []swatch
	for i, class := range scheme.ChangeOf.Classes {
		c := mix(opaque(class.Color), rgb(0xffffff), paler)
		if scheme.ChangeOf.Equal(lcnb.MSD) {
			c = contest[i]
		}
		legend = append(legend, swatch{group: title, name: class.Name, code: noCode, color: c})
	}
	legend = append(legend, swatch{group: title, name: "no change", code: noCode, color: rgb(0), background: true})
	return classPanel(change, title, legend, func(_ int, class lcnb.Class) int {
		lost, gained, changed := scheme.Transition(class.Code)
		switch {
		case !changed:
			return len(legend) - 1
		case loss:
			return lost
		}
		return gained
	})
}

// Errors draws where a map differs from the truth, in the colour of the class that it
// should have been.
func Errors(pred *lcnb.Labels, truth *lcnb.Truth) Panel {
	if pred == nil || truth == nil {
		return failed("errors need both a map and the truth")
	}
	scheme, err := pred.Scheme().Shared(truth.Scheme())
	if err == nil {
		pred, err = pred.To(scheme)
	}
	if err == nil {
		truth, err = truth.To(scheme)
	}
	if err != nil {
		return Panel{err: err}
	}
	var legend []swatch
	for _, class := range scheme.Classes {
		c := opaque(class.Color)
		if c == rgb(0) {
			c = rgb(0xffffff) // Black is taken by the correct pixels.
		}
		legend = append(legend, swatch{group: "Errors", name: "should be " + class.Name, code: noCode, color: c})
	}
	legend = append(legend, swatch{group: "Errors", name: "correct", code: noCode, color: rgb(0), background: true})
	index := scheme.Indexes()
	return panelOf(layer{name: "Errors", grid: truth.Grid(), sources: lineage.SourcesOf(pred, truth), classes: &classLayer{legend: legend, read: func(at view) ([]uint8, error) {
		codes, err := readCodes(truth, at)
		if err != nil {
			return nil, err
		}
		mapped, err := readCodes(pred, at)
		for i, code := range mapped {
			switch {
			case code == lcnb.NoData || codes[i] == lcnb.NoData:
				codes[i] = lcnb.NoData
			case code == codes[i]:
				codes[i] = uint8(len(legend) - 1)
			default:
				codes[i] = uint8(index[codes[i]])
			}
		}
		return codes, err
	}}})
}

// paint returns the layer's pixels and the legend entries that they use.
func (c *classLayer) paint(at view, overlaid bool) (*image.NRGBA, []swatch, error) {
	entries, err := c.read(at)
	if err != nil {
		return nil, nil, err
	}
	picture := image.NewNRGBA(image.Rectangle{Max: at.size})
	var used [256]bool
	for i, entry := range entries {
		if entry == lcnb.NoData || overlaid && c.legend[entry].background || c.outline && !onEdge(entries, at.size, i) {
			continue
		}
		used[entry] = true
		fill := c.legend[entry].color
		copy(picture.Pix[4*i:], []uint8{fill.R, fill.G, fill.B, 255})
	}
	var legend []swatch
	for i, s := range c.legend {
		if used[i] {
			legend = append(legend, s)
		}
	}
	return picture, legend, nil
}

func onEdge(entries []uint8, size image.Point, i int) bool {
	x, y := i%size.X, i/size.X
	return slices.ContainsFunc([]image.Point{{x - 1, y}, {x + 1, y}, {x, y - 1}, {x, y + 1}}, func(p image.Point) bool {
		return p.In(image.Rectangle{Max: size}) && entries[p.Y*size.X+p.X] != entries[i]
	})
}
