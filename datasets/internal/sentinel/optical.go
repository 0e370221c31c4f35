package sentinel

import (
	"math"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

// A band is one channel of Sentinel-2, with the air that it looks through.
type band struct {
	pixels       int     // Side of its own pixel, in the scene's.
	path, haze   float64 // Light from clear air and from thick haze, as reflectance times 10000.
	transmission float64
	skylight     float64 // The part of full sun that reaches a slope in shadow.
}

// Water vapour takes half of B9 and almost all of B10.
var opticalBands = [bands]band{
	{6, 930, 260, 0.68, 0.45},
	{1, 640, 250, 0.76, 0.4},
	{1, 370, 225, 0.8, 0.33},
	{1, 210, 200, 0.86, 0.27},
	{2, 180, 190, 0.85, 0.25},
	{2, 160, 180, 0.87, 0.23},
	{2, 140, 170, 0.91, 0.22},
	{1, 115, 155, 0.85, 0.21},
	{2, 105, 150, 0.93, 0.2},
	{6, 35, 50, 0.38, 0.19},
	{6, 7, 10, 0.002, 0.17},
	{2, 25, 70, 0.92, 0.15},
	{2, 12, 45, 0.87, 0.14},
}

// photograph returns the bands as the top of the atmosphere shows them.
func photograph(d chance.Dice, s *surface) []float32 {
	sun, elevation := heading(d.Between(0, 0.7, 1.4)), d.Between(1, 0.7, 1.05)
	sunlight := newRaster(s.size, func(_ int, p point) float64 {
		slope := s.height.gradient(p).unturned(sun)
		return max(0, 1-slope.X/math.Tan(elevation)) / math.Sqrt(1+slope.X*slope.X+slope.Y*slope.Y)
	})
	thickness := d.Between(2, 0.15, 0.7)
	haze := newRaster(s.size, func(_ int, p point) float64 {
		return thickness * (1 + d.Rough(3, point{p.X / 2, p.Y}, 220))
	})
	image := make([]float32, bands*len(s.material))
	for b, band := range opticalBands {
		seen := band.resolve(newRaster(s.size, func(i int, _ point) float64 {
			ground := 100 * float64(s.material[i].reflectance[b]) * chance.Lerp(band.skylight, 1, sunlight.at(i))
			return ground*band.transmission*(1-0.08*haze.at(i)) + band.path + band.haze*haze.at(i)
		}))
		grain := d.Fork(4, b)
		eachPixel(s.size, func(i int, p point) {
			own := band.pixelAt(s.size, p)
			v := seen.at(own)
			v += 0.6 * math.Sqrt(v) * (grain.Unit(own) - 0.5)
			image[i*bands+b] = float32(max(1, math.Round(v)))
		})
	}
	return image
}

// resolve is the telescope, whose blur grows with the band's pixels.
func (b band) resolve(r raster) raster { return r.blurred(0.55 * float64(b.pixels)) }

// pixelAt returns the middle of the band's own pixel, which is repeated to fill it.
func (b band) pixelAt(size int, p point) int {
	middle := func(v float64) int { return min(size-1, int(v)/b.pixels*b.pixels+b.pixels/2) }
	return middle(p.Y)*size + middle(p.X)
}
