package tiler

import (
	"context"
	"image"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
)

// batchPixels is about how many pixels go to the engine at once.
const batchPixels = 1 << 16

// blend maps with a network that sees further than the chips that it learnt from, and so
// must be shown windows of that size. They overlap by a quarter, on a lattice fixed to the
// image, and fade into each other.
func (t *Tiler) blend(ctx context.Context, im *lcnb.Image, stats chips.Stats, side int, win image.Rectangle) (*lcnb.Block[float32], error) {
	var windows []image.Rectangle
	var whole image.Rectangle
	for _, y := range starts(win.Min.Y, win.Max.Y, side, im.Grid().Height) {
		for _, x := range starts(win.Min.X, win.Max.X, side, im.Grid().Width) {
			windows = append(windows, image.Rect(x, y, x+side, y+side))
			whole = whole.Union(windows[len(windows)-1])
		}
	}
	input, err := im.Read(whole)
	if err != nil {
		return nil, err
	}
	raw := lcnb.NewBlock[float32](win, input.Depth, 0)
	raw.Paste(input)
	stats.Standardize(input.Pix)
	out := lcnb.NewBlock[float32](win, t.network.Size.Classes, 0)
	count := max(1, batchPixels/side/side)
	for batch := range slices.Chunk(windows, count) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		// A short batch is padded, so that the engine compiles one shape.
		pix := make([]float32, count*side*side*input.Depth)
		for i, window := range batch {
			nth(pix, i, window, input.Depth).Paste(input)
		}
		if pix, err = t.Batch(pix, count, side, side); err != nil {
			return nil, err
		}
		for i, window := range batch {
			addFaded(out, nth(pix, i, window, out.Depth))
		}
	}
	for i := range win.Dx() * win.Dy() {
		pixel := out.Pix[i*out.Depth : (i+1)*out.Depth]
		sum := 0 * raw.Pix[i*raw.Depth] // NaN where the image has nodata.
		for _, v := range pixel {
			sum += v
		}
		for class := range pixel {
			pixel[class] /= sum
		}
	}
	return out, nil
}

// starts lists where the windows begin that meet [lo, hi) along an axis.
func starts(lo, hi, side, length int) (starts []int) {
	last := max(0, length-side)
	for start := 0; ; start += max(1, side*3/4) {
		start = min(start, last)
		if start < hi && start+side > lo {
			starts = append(starts, start)
		}
		if start == last || start >= hi {
			return starts
		}
	}
}

func nth(batch []float32, i int, window image.Rectangle, depth int) *lcnb.Block[float32] {
	size := window.Dx() * window.Dy() * depth
	return &lcnb.Block[float32]{Pix: batch[i*size : (i+1)*size], Rect: window, Depth: depth}
}

// addFaded weighs each pixel by how far it lies within its window.
func addFaded(sum, window *lcnb.Block[float32]) {
	r, common := window.Rect, window.Rect.Intersect(sum.Rect)
	for y := common.Min.Y; y < common.Max.Y; y++ {
		for x := common.Min.X; x < common.Max.X; x++ {
			weight := float32(min(x-r.Min.X+1, r.Max.X-x) * min(y-r.Min.Y+1, r.Max.Y-y))
			total := sum.At(x, y)
			for class, v := range window.At(x, y) {
				total[class] += weight * v
			}
		}
	}
}
