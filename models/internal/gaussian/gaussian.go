// Package gaussian writes a diagonal Gaussian's log-density as a dot product, so that many pixels
// meet many Gaussians in one product of matrices.
package gaussian

import (
	"math"
	"slices"
)

// Powers returns 1, the bands and their squares for each pixel. All are 0 for nodata, which so drops out of every sum.
func Powers(pixels []float32, bands int) []float32 {
	depth := 2*bands + 1
	powers := make([]float32, len(pixels)/bands*depth)
	for i := range len(pixels) / bands {
		if pixel, out := pixels[i*bands:(i+1)*bands], powers[i*depth:]; pixel[0] == pixel[0] {
			out[0] = 1
			for b, v := range pixel {
				out[1+b], out[1+bands+b] = v, v*v
			}
		}
	}
	return powers
}

// Weights appends what a pixel's [Powers] are multiplied by to give its log-density.
func Weights(to, means, variances []float32) []float32 {
	bands, start := len(means), len(to)
	to = slices.Grow(to, 2*bands+1)[:start+2*bands+1]
	out := to[start:]
	out[0] = 0
	for b, mean := range means {
		v := variances[b]
		out[0] -= (mean*mean/v + float32(math.Log(2*math.Pi*float64(v)))) / 2
		out[1+b], out[1+bands+b] = mean/v, -0.5/v
	}
	return to
}

// Update sets a Gaussian to the likeliest for a weighted sum of [Powers]. With next to no weight it stays as it is.
func Update(sums []float64, leastVariance float64, means, variances []float32) {
	bands := len(sums) / 2
	for b := 0; b < bands && sums[0] > 1e-6; b++ {
		mean := sums[1+b] / sums[0]
		means[b], variances[b] = float32(mean), float32(max(leastVariance, sums[1+bands+b]/sums[0]-mean*mean))
	}
}
