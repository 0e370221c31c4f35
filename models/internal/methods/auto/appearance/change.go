package appearance

import (
	"cmp"
	"image"
	"slices"

	"gonum.org/v1/gonum/blas/blas32"

	"github.com/lcnb-go/landcover/lcnb"
)

// A Difference is two dates' probabilities in a window, and the evidence of change at each pixel, from 0 to 1.
type Difference struct {
	Before, After, Evidence *lcnb.Block[float32]
}

// Compare measures the evidence of change. It is high where a pixel has, at one date, a class that no pixel near it
// has at the other. Shadows and misregistration only shift classes by a few pixels, and so score low.
func Compare(before, after *lcnb.Probabilities, win image.Rectangle) (Difference, error) {
	whole := win.Inset(-edgeTolerance - radiusOf(noveltyBlur) - changeDilation)
	first, firstErr := before.Read(whole)
	second, secondErr := after.Read(whole)
	if err := cmp.Or(firstErr, secondErr); err != nil {
		return Difference{}, err
	}
	area, classes := whole.Dx()*whole.Dy(), first.Depth
	c := canvas{rect: whole, valid: make(plane, area), inverse: map[float64]plane{}}
	nearFirst, nearSecond := make([]plane, classes), make([]plane, classes)
	for class := range classes {
		nearFirst[class], nearSecond[class] = c.greatest(planeOf(first, class), edgeTolerance), c.greatest(planeOf(second, class), edgeTolerance)
	}
	novelty := make(plane, area)
	for i := range area {
		p, q := first.Pix[i*classes:][:classes], second.Pix[i*classes:][:classes]
		lost, gained := Likeliest(p), Likeliest(q)
		if lost < 0 || gained < 0 {
			continue
		}
		if c.valid[i] = 1; lost != gained {
			novelty[i] = max(0, p[lost]-nearSecond[lost][i], q[gained]-nearFirst[gained][i]) * (1 - blas32.Dot(vector(p), vector(q)))
		}
	}
	return Difference{first, second, c.block([]plane{c.greatest(c.blur(novelty, noveltyBlur), changeDilation)}, win)}, nil
}

// Likeliest returns the position of the greatest probability, or -1 for nodata.
func Likeliest(p []float32) int { return slices.Index(p, slices.Max(p)) }

// planeOf returns one band of a block, with 0 for nodata.
func planeOf(block *lcnb.Block[float32], band int) plane {
	out := make(plane, len(block.Pix)/block.Depth)
	for i := range out {
		if v := block.Pix[i*block.Depth+band]; v == v {
			out[i] = v
		}
	}
	return out
}

// greatest is a maximum filter over a square.
func (c *canvas) greatest(in plane, radius int) plane {
	for _, stride := range []int{1, c.rect.Dx()} {
		for reached := 0; reached < radius; {
			step := min(2*reached+1, radius-reached)
			out, shift := make(plane, len(in)), step*stride
			for i := shift; i < len(in)-shift; i++ {
				out[i] = max(in[i-shift], in[i], in[i+shift])
			}
			in, reached = out, reached+step
		}
	}
	return in
}
