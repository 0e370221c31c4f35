package display

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
)

// A Panel is one picture of a place: a stack of layers on the grid of the lowest.
type Panel struct {
	title  string
	layers []layer
	// divide is the first layer that lies to the right of a swipe, or 0.
	divide int
	err    error
}

// A layer shows either values or classes.
type layer struct {
	name    string
	grid    lcnb.Grid
	opacity float64
	values  *valueLayer
	classes *classLayer
	sources *lineage.Sources
}

// A view is a window of a grid, to be drawn as size pixels.
type view struct {
	grid   lcnb.Grid
	window image.Rectangle
	size   image.Point
}

func panelOf(l layer) Panel {
	l.opacity = 1
	return Panel{title: l.name, layers: []layer{l}}
}

func failed(format string, args ...any) Panel { return Panel{err: fmt.Errorf(format, args...)} }

// titleOf keeps folders, which say little and differ between machines, out of figures.
func titleOf(name string) string {
	parts := strings.Split(name, " + ")
	for i, part := range parts {
		if filepath.Ext(part) != "" {
			parts[i] = filepath.Base(part)
		}
	}
	return strings.NewReplacer(".tiff", "", ".tif", "").Replace(strings.Join(parts, " + "))
}

// Titled sets the panel's title. For a single layer, that is also the layer's name in the viewer.
func (p Panel) Titled(title string) Panel {
	p.title = title
	if len(p.layers) == 1 {
		return p.changeTop(func(l *layer) error { l.name = title; return nil })
	}
	return p
}

// With lays another panel's layers over this one's, aligned to its grid.
func (p Panel) With(top Panel) Panel {
	return Panel{title: top.title, layers: slices.Concat(p.layers, top.layers), divide: p.divide, err: cmp.Or(p.check(), top.check())}
}

// Opacity sets the top layer's opacity, from 0 to 1.
func (p Panel) Opacity(opacity float64) Panel {
	return p.changeTop(func(l *layer) error {
		if l.opacity = opacity; !(opacity >= 0 && opacity <= 1) {
			return fmt.Errorf("the opacity is %v, but must be from 0 to 1", opacity)
		}
		return nil
	})
}

func (p Panel) changeTop(change func(*layer) error) Panel {
	if p.err = p.check(); p.err == nil {
		p.layers = slices.Clone(p.layers)
		p.err = change(&p.layers[len(p.layers)-1])
	}
	return p
}

func (p Panel) check() error {
	if p.err == nil && len(p.layers) == 0 {
		return errors.New("a panel is empty")
	}
	return p.err
}

// Save is [Figure.Save] for a figure of this one panel.
func (p Panel) Save(path string) error { return Row(p).Save(path) }

func (p Panel) String() string { return Row(p).String() }

// Overlay draws a map half transparently over an image.
func Overlay(im *lcnb.Image, m lcnb.Map) Panel { return Image(im).With(Labels(m).Opacity(0.5)) }
