// Package parts cuts a window into parts that fit in memory, however many classes there are.
package parts

import (
	"image"
	"iter"
)

// Side is the side of a part whose pixels have so many values: 512 up to 32, 256 up to 128, and else 128.
// A network's tiles are no larger, so that reading a part computes no tile twice.
func Side(depth int) int {
	const mostValues = 1 << 23
	side := 512
	for side > 128 && side*side*depth > mostValues {
		side /= 2
	}
	return side
}

// Of cuts a window, which has no negative corner, at the multiples of side.
func Of(win image.Rectangle, side int) iter.Seq[image.Rectangle] {
	return func(yield func(image.Rectangle) bool) {
		for y := win.Min.Y / side * side; y < win.Max.Y; y += side {
			for x := win.Min.X / side * side; x < win.Max.X; x += side {
				if !yield(image.Rect(x, y, x+side, y+side).Intersect(win)) {
					return
				}
			}
		}
	}
}
