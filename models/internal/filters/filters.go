// Package filters blurs and combines the bands of one window, leaving nodata out. Saved models depend on its exact results.
package filters

import (
	"image"
	"math"

	"gonum.org/v1/gonum/blas/blas32"

	"github.com/lcnb-go/landcover/lcnb"
)

// A Plane has one value for each pixel of a window, row by row.
type Plane = []float32

// Vector lends values to BLAS.
func Vector(values []float32) blas32.Vector {
	return blas32.Vector{N: len(values), Data: values, Inc: 1}
}

// Mix is a weighted sum of planes.
func Mix(weights []float64, planes []Plane) Plane {
	sum := make(Plane, len(planes[0]))
	for i, weight := range weights {
		blas32.Axpy(float32(weight), Vector(planes[i]), Vector(sum))
	}
	return sum
}

// A Canvas filters the planes of one window. A filter treats a plane as one long row, so its result is wrong
// within its radius of the window's edge. Callers read a margin that wide.
type Canvas struct {
	Rect image.Rectangle
	// Valid is 1 where there is data. Elsewhere it is 0, as every plane must be.
	Valid Plane
	// inverse holds, for each blur, 1 over the weight that falls on data.
	inverse map[float64]Plane
	scratch Plane
}

// NewCanvas returns one with no valid pixels.
func NewCanvas(rect image.Rectangle) *Canvas {
	return &Canvas{Rect: rect, Valid: make(Plane, rect.Dx()*rect.Dy()), inverse: map[float64]Plane{}}
}

// Radius is the margin that a blur needs.
func Radius(sigma float64) int { return int(2.5*sigma + 0.8) }

func (c *Canvas) convolve(in Plane, sigma float64) Plane {
	var weights []float32
	for tap := -Radius(sigma); tap <= Radius(sigma); tap++ {
		weights = append(weights, float32(math.Exp(-float64(tap*tap)/(2*sigma*sigma))))
	}
	if c.scratch == nil {
		c.scratch = make(Plane, len(in))
	}
	out := make(Plane, len(in))
	convolveAlong(in, 1, weights, c.scratch)
	convolveAlong(c.scratch, c.Rect.Dx(), weights, out)
	return out
}

// Blur is a Gaussian mean of the pixels that have data.
func (c *Canvas) Blur(in Plane, sigma float64) Plane {
	inverse := c.inverse[sigma]
	if inverse == nil {
		inverse = c.convolve(c.Valid, sigma)
		for i, weight := range inverse {
			inverse[i] = c.Valid[i] / max(weight, 1e-6)
		}
		c.inverse[sigma] = inverse
	}
	out := c.convolve(in, sigma)
	for i, v := range inverse {
		out[i] *= v
	}
	return out
}

// Slope is the central difference along a stride, or the one-sided one beside nodata.
func (c *Canvas) Slope(in Plane, stride int) Plane {
	out := make(Plane, len(in))
	for i := stride; i < len(in)-stride; i++ {
		back, ahead := c.Valid[i-stride], c.Valid[i+stride]
		out[i] = c.Valid[i] * (ahead*(in[i+stride]-in[i]) + back*(in[i]-in[i-stride])) / max(1, back+ahead)
	}
	return out
}

// PlaneOf returns one band of a block, with 0 for nodata.
func PlaneOf(block *lcnb.Block[float32], band int) Plane {
	out := make(Plane, len(block.Pix)/block.Depth)
	for i := range out {
		if v := block.Pix[i*block.Depth+band]; v == v {
			out[i] = v
		}
	}
	return out
}

// Greatest is a maximum filter over a square.
func (c *Canvas) Greatest(in Plane, radius int) Plane {
	for _, stride := range []int{1, c.Rect.Dx()} {
		for reached := 0; reached < radius; {
			step := min(2*reached+1, radius-reached)
			out, shift := make(Plane, len(in)), step*stride
			for i := shift; i < len(in)-shift; i++ {
				out[i] = max(in[i-shift], in[i], in[i+shift])
			}
			in, reached = out, reached+step
		}
	}
	return in
}

// Block gathers planes within a window, with NaN for nodata.
func (c *Canvas) Block(planes []Plane, win image.Rectangle) *lcnb.Block[float32] {
	out := lcnb.NewBlock(win, len(planes), float32(math.NaN()))
	for y := win.Min.Y; y < win.Max.Y; y++ {
		for x := win.Min.X; x < win.Max.X; x++ {
			if i := (y-c.Rect.Min.Y)*c.Rect.Dx() + x - c.Rect.Min.X; c.Valid[i] > 0 {
				pixel := out.At(x, y)
				for j, p := range planes {
					pixel[j] = p[i]
				}
			}
		}
	}
	return out
}

// Log is within 2e-5 of the logarithm of a positive number, and far quicker.
func Log(v float32) float32 {
	const rootHalf = 0x3f3504f3
	exponent := int32(math.Float32bits(v)-rootHalf) >> 23
	mantissa := math.Float32frombits(math.Float32bits(v) - uint32(exponent<<23))
	s := (mantissa - 1) / (mantissa + 1)
	return float32(exponent)*math.Ln2 + s*(2+s*s*(2.0/3+s*s*0.4))
}
