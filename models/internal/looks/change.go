package looks

import (
	"cmp"
	"image"
	"slices"

	"gonum.org/v1/gonum/blas/blas32"

	"github.com/lcnb-go/landcover/lcnb"
)

// These are in pixels.
const (
	// slack is how far an edge may seem to move, as shadows turn and trees lean.
	slack = 6
	// Novelty is averaged by a Gaussian of noveltyBlur, and a change then grows back by regrowth.
	noveltyBlur = 3.5
	regrowth    = 4
)

// A Difference is two dates' probabilities in a window, and the evidence of change at each pixel, from 0 to 1.
type Difference struct {
	Before, After, Evidence *lcnb.Block[float32]
}

// Compare finds how far each pixel's classes are new to its neighbourhood: that at one date it has a class which
// nothing near it had at the other. Shadows and misregistration only move classes about, and so score low.
func Compare(before, after *lcnb.Probabilities, win image.Rectangle) (Difference, error) {
	whole := win.Inset(-slack - radiusOf(noveltyBlur) - regrowth)
	first, firstErr := before.Read(whole)
	second, secondErr := after.Read(whole)
	if err := cmp.Or(firstErr, secondErr); err != nil {
		return Difference{}, err
	}
	area, classes := whole.Dx()*whole.Dy(), first.Depth
	c := canvas{rect: whole, valid: make(plane, area), inverse: map[float64]plane{}}
	nearFirst, nearSecond := make([]plane, classes), make([]plane, classes)
	for class := range classes {
		nearFirst[class], nearSecond[class] = c.greatest(planeOf(first, class), slack), c.greatest(planeOf(second, class), slack)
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
	return Difference{first, second, c.block([]plane{c.greatest(c.blur(novelty, noveltyBlur), regrowth)}, win)}, nil
}

// Likeliest returns the position of the greatest probability, or -1 for nodata.
func Likeliest(p []float32) int { return slices.Index(p, slices.Max(p)) }

// planeOf has 0 for nodata.
func planeOf(block *lcnb.Block[float32], band int) plane {
	out := make(plane, len(block.Pix)/block.Depth)
	for i := range out {
		if v := block.Pix[i*block.Depth+band]; v == v {
			out[i] = v
		}
	}
	return out
}

// greatest is the greatest value within a square.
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
