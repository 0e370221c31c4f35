package lcnb

import "image"

// A Block holds the pixels of one window, row by row, with each pixel's Depth
// values side by side.
type Block[T any] struct {
	Pix   []T
	Rect  image.Rectangle
	Depth int
}

// NewBlock returns a block in which every value is fill.
func NewBlock[T any](rect image.Rectangle, depth int, fill T) *Block[T] {
	pix := make([]T, rect.Dx()*rect.Dy()*depth)
	for i := range pix {
		pix[i] = fill
	}
	return &Block[T]{pix, rect, depth}
}

// At returns the values of a pixel, which must lie in Rect. They share the block's memory.
func (b *Block[T]) At(x, y int) []T { return b.span(x, x+1, y) }

// Paste copies the pixels of from that lie in b.
func (b *Block[T]) Paste(from *Block[T]) {
	common := b.Rect.Intersect(from.Rect)
	for y := common.Min.Y; y < common.Max.Y; y++ {
		copy(b.span(common.Min.X, common.Max.X, y), from.span(common.Min.X, common.Max.X, y))
	}
}

func (b *Block[T]) span(x0, x1, y int) []T {
	start := ((y-b.Rect.Min.Y)*b.Rect.Dx() + x0 - b.Rect.Min.X) * b.Depth
	end := start + (x1-x0)*b.Depth
	return b.Pix[start:end:end]
}

// resized picks the pixel under each new pixel's centre.
func (b *Block[T]) resized(size image.Point) []T {
	if size == b.Rect.Size() {
		return b.Pix
	}
	pix := make([]T, 0, size.X*size.Y*b.Depth)
	for y := range size.Y {
		for x := range size.X {
			pix = append(pix, b.At(nearest(x, size.X, b.Rect.Min.X, b.Rect.Max.X), nearest(y, size.Y, b.Rect.Min.Y, b.Rect.Max.Y))...)
		}
	}
	return pix
}

// nearest returns the pixel of [lo, hi) under the centre of the i-th of n steps.
func nearest(i, n, lo, hi int) int { return lo + (2*i+1)*(hi-lo)/(2*n) }
