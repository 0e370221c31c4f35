package sentinel

import (
	"math"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

const (
	// lookAngle is the beam's direction on the ground, a little off east.
	lookAngle = -0.2
	// These two give speckle the depth and grain that it has in SEN12MS.
	looks, speckleGrain = 6.5, 0.95
	// noiseFloor, in decibels, is all that VH shows of calm water.
	noiseFloor = -28
)

// scan returns the backscatter that Sentinel-1 would record.
func scan(d chance.Dice, s *surface) []float32 {
	beam, floor := heading(lookAngle), float64(power(noiseFloor))
	// Slopes that face the beam are bright, since the product is not flattened.
	facing := newRaster(s.size, func(_ int, p point) float64 {
		return float64(power(7 * math.Tanh(1.2*s.height.gradient(p).unturned(beam).X)))
	})
	image := make([]float32, polarisations*len(s.material))
	for b := range polarisations {
		echo := newRaster(s.size, func(i int, _ point) float64 {
			return float64(s.material[i].backscatter[b]) * facing.at(i)
		}).blurred(0.8)
		for i, gain := range speckle(d.Fork(b), s.size).values {
			image[i*polarisations+b] = float32(10 * math.Log10((echo.at(i)+floor)*float64(gain)))
		}
	}
	return image
}

// speckle has a gamma distribution with mean 1. Neighbours are alike, because the
// radar resolves 20 m and is resampled to 10.
func speckle(d chance.Dice, size int) raster {
	smooth := newRaster(size, func(i int, _ point) float64 { return d.Normal(i) }).blurred(speckleGrain)
	var deviation float64
	for _, weight := range gaussian(speckleGrain) {
		deviation += weight * weight
	}
	return newRaster(size, func(i int, _ point) float64 {
		// Wilson and Hilferty: a gamma variable's cube root is nearly normal.
		root := max(0.2, 1-1/(9*looks)+smooth.at(i)/deviation/math.Sqrt(9*looks))
		return root * root * root
	})
}
