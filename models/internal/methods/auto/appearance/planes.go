// Package appearance classifies pixels by their colour and texture. It computes features of each pixel at a few
// scales, clusters those features several times over, and infers each cluster's classes from a prior.
package appearance

import (
	"image"
	"math"

	"gonum.org/v1/gonum/blas/blas32"
)

// A plane has one value for each pixel of a window, row by row.
type plane = []float32

func vector(values []float32) blas32.Vector {
	return blas32.Vector{N: len(values), Data: values, Inc: 1}
}

// mix is a weighted sum of planes.
func mix(weights []float64, planes []plane) plane {
	sum := make(plane, len(planes[0]))
	for i, weight := range weights {
		blas32.Axpy(float32(weight), vector(planes[i]), vector(sum))
	}
	return sum
}

// A canvas filters the planes of one window. A filter treats a plane as one long row, so its result is wrong
// within its radius of the window's edge. Callers read a margin that wide.
type canvas struct {
	rect image.Rectangle
	// valid is 1 where there is data. Elsewhere it is 0, as every plane must be.
	valid plane
	// inverse holds, for each blur, 1 over the weight that falls on data.
	inverse map[float64]plane
	scratch plane
}

func radiusOf(sigma float64) int { return int(2.5*sigma + 0.8) }

func (c *canvas) convolve(in plane, sigma float64) plane {
	var weights []float32
	for tap := -radiusOf(sigma); tap <= radiusOf(sigma); tap++ {
		weights = append(weights, float32(math.Exp(-float64(tap*tap)/(2*sigma*sigma))))
	}
	if c.scratch == nil {
		c.scratch = make(plane, len(in))
	}
	out := make(plane, len(in))
	convolveAlong(in, 1, weights, c.scratch)
	convolveAlong(c.scratch, c.rect.Dx(), weights, out)
	return out
}

// blur is a Gaussian mean of the pixels that have data.
func (c *canvas) blur(in plane, sigma float64) plane {
	inverse := c.inverse[sigma]
	if inverse == nil {
		inverse = c.convolve(c.valid, sigma)
		for i, weight := range inverse {
			inverse[i] = c.valid[i] / max(weight, 1e-6)
		}
		c.inverse[sigma] = inverse
	}
	out := c.convolve(in, sigma)
	for i, v := range inverse {
		out[i] *= v
	}
	return out
}

// slope is the central difference along a stride, or the one-sided one beside nodata.
func (c *canvas) slope(in plane, stride int) plane {
	out := make(plane, len(in))
	for i := stride; i < len(in)-stride; i++ {
		back, ahead := c.valid[i-stride], c.valid[i+stride]
		out[i] = c.valid[i] * (ahead*(in[i+stride]-in[i]) + back*(in[i]-in[i-stride])) / max(1, back+ahead)
	}
	return out
}

// textures returns the logarithms of the structure tensor's lesser eigenvalue, and of the squared gradient. The first is
// high in a tree's crown, but not along the straight edge of a road or a roof.
func (c *canvas) textures(in plane) (roughness, energy plane) {
	xx, yy := c.slope(in, 1), c.slope(in, c.rect.Dx())
	xy, energy := make(plane, len(in)), make(plane, len(in))
	for i, x := range xx {
		y := yy[i]
		xx[i], yy[i], xy[i] = x*x, y*y, x*y
		energy[i] = c.valid[i] * log(x*x+y*y+1e-3)
	}
	const sigma = 1.2
	xx, yy, roughness = c.blur(xx, sigma), c.blur(yy, sigma), c.blur(xy, sigma)
	for i, v := range roughness {
		half := (xx[i] - yy[i]) / 2
		lesser := (xx[i]+yy[i])/2 - float32(math.Sqrt(float64(half*half+v*v)))
		roughness[i] = c.valid[i] * log(max(lesser, 0)+2e-4)
	}
	return roughness, energy
}

// log is within 2e-5 of the logarithm of a positive number, and far quicker.
func log(v float32) float32 {
	const rootHalf = 0x3f3504f3
	exponent := int32(math.Float32bits(v)-rootHalf) >> 23
	mantissa := math.Float32frombits(math.Float32bits(v) - uint32(exponent<<23))
	s := (mantissa - 1) / (mantissa + 1)
	return float32(exponent)*math.Ln2 + s*(2+s*s*(2.0/3+s*s*0.4))
}
