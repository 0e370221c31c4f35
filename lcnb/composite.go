package lcnb

import (
	"errors"
	"fmt"
	"image"
	"slices"
	"sync"

	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/internal/parts"
)

// Composite makes one cloud-free image from several of a place, whose clouds are nodata, as [Image.Mask] makes them.
// It has the grid and the bands of the first. The others' bands are matched by name, or by position if they have none.
//
// Each pixel is a medoid: of its clear observations, the one nearest to their per-band median by Euclidean distance,
// or the first of those that tie, as two observations always do. Unlike the median itself, that is a spectrum which the sensor
// measured on one date. A cloud or shadow that a mask missed is passed over where most observations are sound.
//
// A pixel that is clear in no image is nodata. Once the whole composite has been read, a note gives the share of those.
// Memory is bounded however many images there are: a window's observations go to a temporary file if they are many.
func Composite(images ...*Image) (*Image, error) {
	if len(images) == 0 || slices.Contains(images, nil) {
		return nil, errors.New("an image for the composite is missing")
	}
	first := images[0]
	layers, parents, stored := make([]*raster[float32], len(images)), make([]identified, len(images)), true
	for i, im := range images {
		matched, err := im.withBandsOf(first)
		if err == nil {
			matched, err = matched.Align(first.grid)
		}
		if err != nil {
			return nil, err
		}
		if a, b := first.StoredAs(), im.StoredAs(); a != b && a != "" && b != "" {
			notes.Say(im.name, "is stored as %s and the first image as %s; a composite does not rescale, so it is a patchwork unless their units are the same", b, a)
		}
		im.noteClouds()
		layers[i], parents[i], stored = &matched.raster, matched, stored && im.stored
	}
	composite := *first
	composite.files, composite.stored, composite.identify = nil, stored, derivedFrom("medoid composite", parents...)
	composite.name = fmt.Sprintf("composite of %d images", len(images))
	if len(images) == 1 {
		composite.name = first.name
	}
	gaps := &gapCount{name: composite.name, grid: first.grid, depth: first.depth, counted: map[image.Rectangle]bool{}}
	composite.fetch = func(win image.Rectangle, size image.Point) ([]float32, error) {
		if size != win.Size() {
			pix, err := medoids(layers, win, size)
			if err == nil && win == first.grid.Bounds() {
				gaps.say("about ", gaps.in(pix), size.X*size.Y)
			}
			return pix, err
		}
		out := NewBlock(win, first.depth, nan)
		for part := range parts.Of(win, parts.Side(first.depth)) {
			pix, err := medoids(layers, part, part.Size())
			if err != nil {
				return nil, err
			}
			gaps.add(part, pix)
			out.Paste(&Block[float32]{pix, part, first.depth})
		}
		return out.Pix, nil
	}
	return &composite, nil
}

// withBandsOf returns the image with the bands of another, in that order.
func (im *Image) withBandsOf(other *Image) (*Image, error) {
	want, has := other.reading(), im.reading().Bands
	named := want.byName(has)
	switch {
	case want.agreesByPosition(has, named != nil):
		return im, nil
	case named == nil:
		return nil, fmt.Errorf("%s: has the bands %s, but %s has %s; choose those that they share with --bands or Image.Select, or name their sensor",
			im.name, listOfBands(has), other.name, listOfBands(want.Bands))
	case len(named) < len(has):
		notes.Say(im.name, "only the bands that the first image has too, %s, are used", listOfBands(want.Bands))
	}
	return im.selectAt(named)
}

// A gapCount counts a composite's nodata as it is read, so that its note costs no reading of its own.
type gapCount struct {
	name  string
	grid  Grid
	depth int
	said  sync.Once

	mu           sync.Mutex
	counted      map[image.Rectangle]bool
	gaps, pixels int
}

func (g *gapCount) in(pix []float32) (gaps int) {
	for i := 0; i < len(pix); i += g.depth {
		if isNaN(pix[i]) {
			gaps++
		}
	}
	return gaps
}

// add counts each whole part of the grid once.
func (g *gapCount) add(part image.Rectangle, pix []float32) {
	side := parts.Side(g.depth)
	corner := part.Min.Div(side).Mul(side)
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.counted[part] || part != image.Rect(0, 0, side, side).Add(corner).Intersect(g.grid.Bounds()) {
		return
	}
	g.counted[part], g.gaps, g.pixels = true, g.gaps+g.in(pix), g.pixels+part.Dx()*part.Dy()
	if g.pixels == g.grid.Width*g.grid.Height {
		g.say("", g.gaps, g.pixels)
	}
}

func (g *gapCount) say(about string, gaps, pixels int) {
	if gaps > 0 {
		g.said.Do(func() {
			notes.Say(g.name, "%s%.3g %% of its pixels are clear in no image, and are nodata; more dates may fill them", about, 100*float64(gaps)/float64(pixels))
		})
	}
}
