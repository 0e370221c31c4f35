package encoder

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// An encoding is one image's tokens under one set of options. A window is known by its column and row in the lattice.
type encoding struct {
	*Encoder
	Options
	rgb          *lcnb.Image
	name, key    string
	across, down axis
	// picture is the fingerprint of rgb, and also lists other layers to store when a window is encoded.
	picture string
	also    []int
}

func (c *encoding) keyOf(layer int) string {
	o := c.Options
	o.Layer = layer
	return cache.Key("tokens", codeVersion(), c.identity, fmt.Sprint(o), c.picture)
}

// Tokens returns an image with a pixel for each token, and [Encoder.Width] bands. The three bands of rgb run from 0 to 1.
// A token with no data under it is nodata. Reading encodes the windows that it needs, unless the cache has them, and
// fails once ctx has ended. Only a read of the whole image reports progress, since any other is part of a larger task.
//
// Also lists other layers that will be asked for. They are stored from the same run of the network.
func (e *Encoder) Tokens(ctx context.Context, rgb *lcnb.Image, o Options, also ...int) (*lcnb.Image, error) {
	if rgb == nil {
		return nil, errors.New("the image to encode is nil")
	}
	if bands := len(rgb.Bands()); bands != 3 {
		return nil, fmt.Errorf("%s: has %d bands, and the encoder takes red, green and blue", rgb.Name(), bands)
	}
	o, err := e.Resolve(o)
	if err != nil {
		return nil, err
	}
	fingerprint, err := rgb.Fingerprint()
	if err != nil {
		return nil, err
	}
	grid := tokenGrid(rgb.Grid(), o.PixelsPerToken)
	c := &encoding{
		Encoder: e, Options: o, rgb: rgb, name: sourceName(rgb), picture: fingerprint, also: also,
		across: newAxis(grid.Width, o.Window, o.Overlap), down: newAxis(grid.Height, o.Window, o.Overlap),
	}
	c.key = c.keyOf(o.Layer)
	tokens, err := lcnb.ComputeImage(grid, make([]string, e.Width()), c.key, func(win image.Rectangle) (*lcnb.Block[float32], error) { return c.read(ctx, win) })
	if err != nil {
		return nil, err
	}
	step := fmt.Sprintf("encode with layer %d of %s, at %d px a token", o.Layer, e.weights.Name, o.PixelsPerToken)
	lineage.Set(tokens, lineage.Derive(step, lineage.Of(rgb), e.Origin()))
	return tokens, nil
}

// sourceName names the file behind a derived image, for progress reports and the cache's listing.
func sourceName(im *lcnb.Image) string {
	if m, err := im.Manifest(); err == nil && len(m.Inputs) > 0 {
		return m.Inputs[0].Name
	}
	return filepath.Base(im.Name())
}

// tokenGrid has the image's corner, so its last row and column may reach beyond the image.
func tokenGrid(g lcnb.Grid, pixels int) lcnb.Grid {
	t := cmp.Or(g.Transform, [6]float64{0, 1, 0, 0, 0, 1})
	for _, i := range []int{1, 2, 4, 5} {
		t[i] *= float64(pixels)
	}
	return lcnb.Grid{Width: ceilDiv(g.Width, pixels), Height: ceilDiv(g.Height, pixels), Transform: t, CRS: g.CRS}
}

// bounds returns a window's tokens.
func (c *encoding) bounds(window image.Point) image.Rectangle {
	x, y := c.across.start(window.X), c.down.start(window.Y)
	return image.Rect(x, y, x+c.across.window, y+c.down.window)
}

// read adds up the windows in the lattice's order, so that a token's value does not depend on win.
func (c *encoding) read(ctx context.Context, win image.Rectangle) (*lcnb.Block[float32], error) {
	var windows []image.Point
	for y, bottom := c.down.covering(win.Min.Y, win.Max.Y); y < bottom; y++ {
		for x, right := c.across.covering(win.Min.X, win.Max.X); x < right; x++ {
			windows = append(windows, image.Pt(x, y))
		}
	}
	advance, end := func(int) {}, func() {}
	if win.Size() == image.Pt(c.across.length, c.down.length) && len(windows) > 1 {
		advance, end = fitting.Track(ctx, "Encoding "+c.name, len(windows))
	}
	defer end()
	out, done := lcnb.NewBlock[float32](win, c.Width(), 0), 0
	for batch := range slices.Chunk(windows, 2*cap(running)) {
		tokens, errs := make([]halves, len(batch)), make([]error, len(batch))
		parallel.For(len(batch), func(i int) { tokens[i], errs[i] = c.tokensOf(ctx, batch[i]) })
		if err := cmp.Or(ctx.Err(), cmp.Or(errs...)); err != nil {
			return nil, err
		}
		for i, window := range batch {
			c.blend(out, window, tokens[i])
		}
		done += len(batch)
		advance(done)
	}
	return out, nil
}

// blend adds a window's share to each token of out. Every window agrees on which tokens are nodata.
func (c *encoding) blend(out *lcnb.Block[float32], window image.Point, tokens halves) {
	bounds, across, down := c.bounds(window), c.across.shares(window.X), c.down.shares(window.Y)
	common := bounds.Intersect(out.Rect).Sub(bounds.Min)
	for y := common.Min.Y; y < common.Max.Y; y++ {
		for x := common.Min.X; x < common.Max.X; x++ {
			tokens.addTo(out.At(bounds.Min.X+x, bounds.Min.Y+y), y*bounds.Dx()+x, across[x]*down[y])
		}
	}
}
