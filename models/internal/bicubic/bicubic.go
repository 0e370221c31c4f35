// Package bicubic resizes arrays as PyTorch's interpolate does, with mode="bicubic" and align_corners=False.
package bicubic

import (
	"image"
	"math"
)

// Resize returns values, which lie row by row with a pixel's channels side by side, at another size. Antialias is
// PyTorch's option, which widens the kernel when shrinking, and also changes its shape and its edges.
func Resize(values []float32, from, to image.Point, antialias bool) []float32 {
	depth := len(values) / (from.X * from.Y)
	wide := along(values, from.X, depth, tapsOf(from.X, to.X, antialias))
	return along(wide, from.Y, to.X*depth, tapsOf(from.Y, to.Y, antialias))
}

// A tap is one input's share of an output.
type tap struct {
	at     int
	weight float32
}

// along resizes the middle axis of values that are shaped [any, length, inner].
func along(values []float32, length, inner int, taps [][]tap) []float32 {
	outer := len(values) / (length * inner)
	out := make([]float32, outer*len(taps)*inner)
	for o := range outer {
		for i, shares := range taps {
			sums := out[(o*len(taps)+i)*inner:][:inner]
			for _, t := range shares {
				for c, v := range values[(o*length+t.at)*inner:][:inner] {
					sums[c] += t.weight * v
				}
			}
		}
	}
	return out
}

func tapsOf(from, to int, antialias bool) [][]tap {
	scale := float64(from) / float64(to)
	slope, stretch := -0.75, 1.0
	if antialias {
		slope, stretch = -0.5, max(1, scale)
	}
	taps := make([][]tap, to)
	for i := range taps {
		centre := (float64(i)+0.5)*scale - 0.5
		var total float64
		for at := int(math.Ceil(centre - 2*stretch)); float64(at) < centre+2*stretch; at++ {
			// The plain kernel repeats the edge. The other drops what lies beyond it.
			if inside := max(0, min(from-1, at)); inside == at || !antialias {
				weight := keys(math.Abs(float64(at)-centre)/stretch, slope)
				taps[i], total = append(taps[i], tap{inside, float32(weight)}), total+weight
			}
		}
		for j := range taps[i] {
			taps[i][j].weight /= float32(total)
		}
	}
	return taps
}

// keys is the cubic convolution kernel at a distance x of up to 2, given its slope a at 1.
func keys(x, a float64) float64 {
	if x < 1 {
		return ((a+2)*x-(a+3))*x*x + 1
	}
	return a * (((x-5)*x+8)*x - 4)
}
