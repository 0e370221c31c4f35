// Package tiler runs a network over an image of any size, with no seams.
//
// Each tile is given all the context that the network can see, and only its middle
// is kept. Windows start on multiples of the network's stride and stop at the image's
// edge, so every pixel gets the value that one pass over the whole image would give.
package tiler

import (
	"cmp"
	"context"
	"image"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/internal/parts"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
)

// MaxReach is the most context, in pixels each way, that a tile is given.
const MaxReach = 112

const tilesAtOnce = 4

// Reach measures how far the network sees, by disturbing a patch of noise and
// finding the furthest output that moves. So no network has to declare it.
func (t *Tiler) Reach() (int, error) {
	// The patch covers every phase of the stride. Reach to one side is sought in turn,
	// on strips, since a square would cost several times as much.
	const patch, length = 32, 256
	random := rand.New(rand.NewPCG(1, 1))
	noise := func(block *lcnb.Block[float32], scale float64) *lcnb.Block[float32] {
		for i := range block.Pix {
			block.Pix[i] = float32(scale * random.NormFloat64())
		}
		return block
	}
	reach := 0
	for _, across := range []bool{true, false} {
		strip, middle := image.Rect(0, 0, length, patch), image.Rect(MaxReach, 0, MaxReach+patch, patch)
		if !across {
			strip, middle = image.Rect(0, 0, patch, length), image.Rect(0, MaxReach, patch, MaxReach+patch)
		}
		input := noise(lcnb.NewBlock[float32](strip, t.network.Bands, 0), 1)
		var before lcnb.Block[float32]
		err := t.forward(t.plain, input, func(output *lcnb.Block[float32]) { before, before.Pix = *output, slices.Clone(output.Pix) })
		if err != nil {
			return 0, err
		}
		input.Paste(noise(lcnb.NewBlock[float32](middle, t.network.Bands, 0), 3))
		err = t.forward(t.plain, input, func(after *lcnb.Block[float32]) {
			for y := range strip.Dy() {
				for x := range strip.Dx() {
					if !slices.Equal(before.At(x, y), after.At(x, y)) {
						reach = max(reach, middle.Min.X-x, x-middle.Max.X+1, middle.Min.Y-y, y-middle.Max.Y+1)
					}
				}
			}
		})
		if err != nil {
			return 0, err
		}
	}
	return reach, nil
}

// Context says how much of the image a network is shown around a pixel.
type Context struct {
	// Reach is all that it can see, in pixels each way.
	Reach int
	// Window, if not 0, is instead the side of the overlapping windows that it is shown.
	Window int
}

// Map returns the network's output for a window of the image.
func (t *Tiler) Map(ctx context.Context, im *lcnb.Image, stats chips.Stats, c Context, win image.Rectangle) (*lcnb.Block[float32], error) {
	if c.Window > 0 {
		return t.blend(ctx, im, stats, c.Window, win)
	}
	return t.Predict(ctx, im, stats, c.Reach, win)
}

// Predict is Map for a network of limited reach.
func (t *Tiler) Predict(ctx context.Context, im *lcnb.Image, stats chips.Stats, reach int, win image.Rectangle) (*lcnb.Block[float32], error) {
	// A larger tile spends less on its margin, and a smaller one less at the image's edge.
	tileSide := 256
	if reach > 16 {
		tileSide = 512
	}
	tileSide = min(tileSide, parts.Side(t.network.Size.Classes))
	out := lcnb.NewBlock[float32](win, t.network.Size.Classes, 0)
	var corners []image.Point
	for y := win.Min.Y / tileSide * tileSide; y < win.Max.Y; y += tileSide {
		for x := win.Min.X / tileSide * tileSide; x < win.Max.X; x += tileSide {
			corners = append(corners, image.Pt(x, y))
		}
	}
	// The engine takes one tile at a time, while the next is read and the last is copied out.
	errs := make([]error, len(corners))
	for from := 0; from < len(corners); from += tilesAtOnce {
		if err := cmp.Or(ctx.Err(), cmp.Or(errs...)); err != nil {
			return nil, err
		}
		parallel.For(min(tilesAtOnce, len(corners)-from), func(i int) {
			x, y := corners[from+i].X, corners[from+i].Y
			x0, x1 := t.span(x, tileSide, reach, im.Grid().Width)
			y0, y1 := t.span(y, tileSide, reach, im.Grid().Height)
			errs[from+i] = t.predictTile(im, stats, image.Rect(x0, y0, x1, y1), image.Rect(x, y, x+tileSide, y+tileSide).Intersect(win), out)
		})
	}
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	return out, nil
}

// span returns the extent of a tile's window along one axis. At the image's edge the
// window slides inward, so that all have one shape and the engine compiles once.
func (t *Tiler) span(start, tileSide, reach, imageSide int) (lo, hi int) {
	roundUp := func(n int) int { return (n + t.stride - 1) / t.stride * t.stride }
	margin, end := roundUp(reach), roundUp(imageSide)
	if quarter := tileSide / 4; imageSide > 8*tileSide && imageSide-start <= quarter {
		tileSide = quarter // Along so long an edge, another shape repays its compiling.
	}
	length := min(tileSide+2*margin, end)
	lo = max(0, min(start-margin, end-length))
	return lo, lo + length
}

func (t *Tiler) predictTile(im *lcnb.Image, stats chips.Stats, window, tile image.Rectangle, out *lcnb.Block[float32]) error {
	input, err := im.Read(window)
	if err != nil {
		return err
	}
	var holes []image.Point
	for y := tile.Min.Y; y < tile.Max.Y; y++ {
		for x := tile.Min.X; x < tile.Max.X; x++ {
			if chips.IsNoData(input.At(x, y)) {
				holes = append(holes, image.Pt(x, y))
			}
		}
	}
	if len(holes) < tile.Dx()*tile.Dy() { // A tile of nodata never reaches the network.
		stats.Standardize(input.Pix)
		err = t.forward(t.exec, input, func(output *lcnb.Block[float32]) {
			for y := tile.Min.Y; y < tile.Max.Y; y++ {
				copy(rowOf(out, tile, y), rowOf(output, tile, y))
			}
		})
	}
	for _, hole := range holes {
		pixel := out.At(hole.X, hole.Y)
		for i := range pixel {
			pixel[i] = float32(math.NaN())
		}
	}
	return err
}

func rowOf(b *lcnb.Block[float32], tile image.Rectangle, y int) []float32 {
	return b.Pix[((y-b.Rect.Min.Y)*b.Rect.Dx()+tile.Min.X-b.Rect.Min.X)*b.Depth:][:tile.Dx()*b.Depth]
}
