package encoder

import (
	"context"
	"fmt"
	"image"
	"math"
	"runtime"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/bicubic"
)

// running holds a place for each window that is being encoded, which bounds the memory whatever the readers do.
var running = make(chan struct{}, min(runtime.GOMAXPROCS(0), 8))

var nan = float32(math.NaN())

// encode runs the network on a window, for some layers. It returns no values if the window has no data.
func (c *encoding) encode(ctx context.Context, window image.Point, layers []int) (map[int]halves, error) {
	select {
	case running <- struct{}{}:
		defer func() { <-running }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	bounds := c.bounds(window)
	area := image.Rectangle{bounds.Min.Mul(c.PixelsPerToken), bounds.Max.Mul(c.PixelsPerToken)}
	block, err := c.rgb.Read(area.Intersect(c.rgb.Grid().Bounds()))
	if err != nil {
		return nil, err
	}
	hasData := fill(block, c.PixelsPerToken)
	if !slices.Contains(hasData, true) {
		return nil, nil
	}
	patch := c.network.Patch
	picture := bicubic.Resize(mirrored(block, area.Size()), area.Size(), bounds.Size().Mul(patch), c.PixelsPerToken > patch)
	byLayer, err := c.windowOf(bounds.Size()).Tokens(ctx, picture, layers...)
	if err != nil {
		return nil, err
	}
	encoded := map[int]halves{}
	for layer, tokens := range byLayer {
		if slices.ContainsFunc(tokens, func(v float32) bool { return !(v >= -largestHalf && v <= largestHalf) }) {
			return nil, fmt.Errorf("%s: gives features that are too large or are not numbers, so its weights are damaged", c.weights.Name)
		}
		for i := range tokens {
			if !hasData[i/c.Width()] {
				tokens[i] = nan
			}
		}
		encoded[layer] = toHalves(tokens)
	}
	return encoded, nil
}

// fill clips a block to 0 and 1, and gives nodata the mean colour of the rest, which draws the faintest edge.
// It reports, row by row, which tokens of so many pixels have any data.
func fill(block *lcnb.Block[float32], pixels int) (hasData []bool) {
	width, columns := block.Rect.Dx(), ceilDiv(block.Rect.Dx(), pixels)
	hasData = make([]bool, columns*ceilDiv(block.Rect.Dy(), pixels))
	var sums [3]float64
	var count float64
	for i := range len(block.Pix) / 3 {
		if pixel := block.Pix[3*i:][:3]; pixel[0] == pixel[0] {
			hasData[i/width/pixels*columns+i%width/pixels] = true
			count++
			for band, v := range pixel {
				pixel[band] = max(0, min(1, v))
				sums[band] += float64(pixel[band])
			}
		}
	}
	for i, v := range block.Pix {
		if v != v {
			block.Pix[i] = float32(sums[i%3] / count)
		}
	}
	return hasData
}

// mirrored extends a block to a size, by reflecting it in its right and lower edges as often as it takes.
func mirrored(block *lcnb.Block[float32], size image.Point) []float32 {
	if size == block.Rect.Size() {
		return block.Pix
	}
	reflect := func(i, length int) int { return min(i%(2*length), 2*length-1-i%(2*length)) }
	pix := make([]float32, 0, size.X*size.Y*block.Depth)
	for y := range size.Y {
		for x := range size.X {
			pix = append(pix, block.At(block.Rect.Min.X+reflect(x, block.Rect.Dx()), block.Rect.Min.Y+reflect(y, block.Rect.Dy()))...)
		}
	}
	return pix
}
