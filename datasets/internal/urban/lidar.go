package urban

import (
	"image"
	"math"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

var (
	laserWavelengths = [3]float64{1550, 1064, 532}
	empty            = float32(math.NaN())
)

// scanLidar fills the scene's heights and intensities.
func (s *Scene) scanLidar(d, land chance.Dice) {
	shift := misregistration(d, 0.15)
	ground, _ := s.heights(shift, groundLayer)
	built, roofed := s.heights(shift, builtLayer)
	s.Surface, s.Intensity = s.firstReturns(d.Fork(2), shift, ground)
	s.Filled, s.Built, s.Ground = ground, built, make([]float32, len(ground))
	for i := range ground {
		x, y, noise := i%s.Size, i/s.Size, d.Fork(3, i)
		p := point{float64(x), float64(y)}.times(labelPixel)
		terrain := float32(11 + 1.3*land.Noise(0, p, 280) + 0.2*land.Noise(1, p, 70) + 0.015*jitter(noise, 0))
		s.Filled[i] += terrain
		s.Built[i] += terrain
		s.Surface[i] += terrain + float32(0.025*jitter(noise, 1))
		s.Ground[i] = s.Filled[i]
		// The ground is interpolated 5 m in from its last return, and no farther.
		if s.surrounded(x, y, 10, func(j int) bool { return roofed[j] }) || s.surrounded(x, y, 2, func(j int) bool { return s.Truth[j] == water }) {
			s.Ground[i] = empty
		}
		// Still water mirrors pulses away from the scanner.
		if luck := noise.Unit(2); luck < 1e-4 || s.Truth[i] == water && s.city.clouds.at(p, 5) > 0.55 {
			s.Surface[i], s.Intensity[0][i], s.Intensity[1][i], s.Intensity[2][i] = empty, empty, empty, empty
		} else if luck > 1-4e-5 { // A bird.
			s.Surface[i] += float32(noise.Between(3, 25, 90))
		} else if luck > 1-1e-4 { // A glint.
			s.Intensity[i%3][i] += float32(noise.Between(3, 2000, 6000))
		}
	}
}

// surrounded tests a pixel, and the eight that lie a given reach from it.
func (s *Scene) surrounded(x, y, reach int, test func(i int) bool) bool {
	for k := range 9 {
		if !test(max(0, min(s.Size-1, y+(k/3-1)*reach))*s.Size + max(0, min(s.Size-1, x+(k%3-1)*reach))) {
			return false
		}
	}
	return true
}

// heights are above the natural terrain, with the layers over the given one taken away.
func (s *Scene) heights(shift point, upTo layer) (heights []float32, roofed []bool) {
	v := view{city: s.city, lens: lens{step: labelPixel, shift: shift, sensor: lidarSensor, upTo: upTo}}
	v.look(image.Rect(0, 0, s.Size, s.Size))
	roofed = make([]bool, len(v.top))
	v.each(func(i, _, _ int, top *shape) { roofed[i] = top.layer == builtLayer })
	return v.height, roofed
}

// firstReturns averages four pulses in each pixel. Lasers bring their own light, so
// there are no shadows.
func (s *Scene) firstReturns(d chance.Dice, shift point, ground []float32) (heights []float32, intensity [3][]float32) {
	const fullScale = 1000 // The intensity of a white surface.
	var echo [materialCount][3]float64
	heights = make([]float32, len(ground))
	for k, nm := range laserWavelengths {
		intensity[k] = make([]float32, len(ground))
		for m := range materialCount {
			echo[m][k] = fullScale * (0.005 + m.reflectance(nm))
		}
	}
	v := view{city: s.city, lens: lens{step: labelPixel / 2, shift: shift, sensor: lidarSensor, upTo: canopyLayer}}
	for _, window := range tiles(image.Rect(0, 0, 2*s.Size, 2*s.Size), 256) {
		v.look(window)
		v.each(func(i, x, y int, top *shape) {
			p, pixel := v.position(x, y), y/2*s.Size+x/2
			pulse := d.Fork(pixel)
			height, blend, strength := float64(v.height[i]), top.blendAt(p, v.clouds), top.brightnessAt(p, v.clouds)
			if top.layer == canopyLayer {
				// Leaves split a pulse, and bare boughs let it deep into the crown.
				strength *= pulse.Between(3, 0.35, 0.85)
				height += 0.6 * v.clouds.at(p, 13)
				if pulse.Unit(4) < 0.4*(1-top.opacity) {
					height = chance.Lerp(height, float64(ground[pixel]), min(1, pulse.Between(5, 0.1, 1.3)))
				}
			}
			heights[pixel] += float32(height / 4)
			for k := range intensity {
				// Intensity is uncalibrated, and swells and fades across the swaths.
				swath := 1 + 0.1*v.clouds.at(point{0.15*p.X + 900*float64(k), p.Y}, 0.25)
				speckle := 1 + 0.08*jitter(pulse, k)
				intensity[k][pixel] += float32(chance.Lerp(echo[top.first][k], echo[top.second][k], blend) * strength * swath * speckle / 4)
			}
		})
	}
	return heights, intensity
}
