package detect

import (
	"context"
	"image"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/lcnb-go/landcover/models/internal/filters"
)

// strength is right within the view's margin.
func (c *Comparison) strength(v *view) (filters.Plane, error) {
	out := c.mad.magnitude(v.blurredBands())
	if c.method != Auto {
		return out, nil
	}
	fine, wide, err := c.differences(v)
	if err != nil {
		return nil, err
	}
	f := withEncoder
	if c.distances == nil {
		f = withoutEncoder
	}
	log := func(v float32) float32 { return filters.Log(max(v, 1e-6)) }
	constant := log(f.scale) + f.background*log(max(c.background, f.leastBackground))
	first, second := v.brightness(0), v.brightness(1)
	for i, spectral := range out {
		if c.distances == nil { // Where smooth ground gives way to other smooth ground, only the spectra differ.
			least := 0.6 * min(1, spectral*spectral/(plainSpectral*plainSpectral))
			fine[i], wide[i] = max(fine[i], least), max(wide[i], least)
		}
		brightness := max(-2, min((first[i]+second[i])/2, 2)) // Shadow makes a dark pixel's difference less certain.
		out[i] = float32(math.Exp(float64(constant + f.fine*log(fine[i]) + f.wide*log(wide[i]) + f.spectral*log(spectral+0.1) + f.brightness*brightness)))
	}
	return out, nil
}

// differences returns a measure that follows the edges of a change, and a wider and surer one.
func (c *Comparison) differences(v *view) (fine, wide filters.Plane, err error) {
	if c.distances != nil {
		return c.tokenDifferences(v)
	}
	fine, wide = c.textureDifferences(v)
	return fine, wide, nil
}

// localEnergies returns the local means of each date's squared gradient, and of their product, in units of their usual sizes.
func (c *Comparison) localEnergies(v *view) (first, second, both filters.Plane) {
	x1, y1 := v.gradient(0)
	x2, y2 := v.gradient(1)
	first, second, both = x1, x2, y1
	a, b := 1/c.gradientEnergy[0], 1/c.gradientEnergy[1]
	ab := float32(math.Sqrt(float64(a * b)))
	for i := range both {
		first[i], second[i], both[i] = a*(x1[i]*x1[i]+y1[i]*y1[i]), b*(x2[i]*x2[i]+y2[i]*y2[i]), ab*(x1[i]*x2[i]+y1[i]*y2[i])
	}
	return v.Blur(first, textureBlur), v.Blur(second, textureBlur), v.Blur(both, textureBlur)
}

// sameEdges is up to 1 where the dates have the same edges or texture, which is the best sign of unchanged ground.
func (c *Comparison) sameEdges(v *view) filters.Plane {
	_, _, weights := c.localEnergies(v)
	for i, product := range weights {
		weights[i] = max(1e-6, min(product, 1))
	}
	return weights
}

// textureDifferences compares the dates' gradients, each in units of its usual size. The fine measure is their local squared
// difference over their energy, and the wide one the logarithm of the ratio of their local energies.
func (c *Comparison) textureDifferences(v *view) (fine, wide filters.Plane) {
	first, second, both := c.localEnergies(v)
	const flat = 0.1 // An energy well under this is noise.
	for i, valid := range v.Valid {
		ratio := filters.Log((first[i] + flat) / (second[i] + flat))
		both[i] = (first[i] + second[i] - 2*both[i] + 0.01) / (first[i] + second[i] + 0.25)
		first[i] = valid * (max(ratio, -ratio) + 0.3)
	}
	return both, v.Blur(first, wideBlur)
}

func (c *Comparison) learnGradients(ctx context.Context, windows []image.Rectangle) error {
	columns, err := c.sample(ctx, windows, func(v *view) (energies []filters.Plane, _ error) {
		for date := range v.bands {
			across, down := v.gradient(date)
			for i, x := range across {
				across[i] = x*x + down[i]*down[i]
			}
			energies = append(energies, across)
		}
		return energies, nil
	})
	for date, column := range columns {
		c.gradientEnergy[date] = float32(max(stat.Mean(column, nil), 1e-6))
	}
	return err
}
