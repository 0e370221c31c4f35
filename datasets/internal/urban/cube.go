package urban

import (
	"image"
	"math"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

const (
	bands               = 48
	firstBand, lastBand = 374.4, 1047.1 // In nm.
	bandWidth           = (lastBand - firstBand) / (bands - 1)
	cubeSamples         = 4 // Along each side of a pixel.
)

type spectrum [bands]float32

// daylight is the radiance of a white surface: the sun's curve, less what ozone, oxygen
// and water vapour absorb.
func daylight(nm float64) float64 {
	planck := func(nm float64) float64 { return math.Pow(nm, -5) / math.Expm1(1.4388e7/(nm*5600)) }
	light := 30000 * planck(nm) / planck(520) * (1 - 0.55*math.Exp((firstBand-nm)/45))
	for _, dip := range [][3]float64{{688, 6, 0.1}, {723, 11, 0.15}, {761, 6, 0.5}, {820, 13, 0.17}, {905, 14, 0.2}, {943, 22, 0.66}} {
		centre, width, depth := dip[0], dip[1], dip[2]
		widths := (nm - centre) / width
		light *= 1 - depth*math.Exp(-widths*widths)
	}
	return light
}

// inBands averages a function of wavelength over each band.
func inBands(f func(nm float64) float64) (s spectrum) {
	for b := range s {
		for k := -2.0; k <= 2; k++ {
			s[b] += float32(f(max(knots[0], firstBand+(float64(b)+k/4)*bandWidth)) / 5)
		}
	}
	return s
}

// skyShare is the part of daylight that still reaches a shadow.
func skyShare(nm float64) float64 {
	blueness := 450 / nm
	return 0.1 + 0.2*(blueness*blueness*blueness)
}

// scanCube returns radiance, not reflectance, as the contest did.
func (c *city) scanCube(d chance.Dice, side int) []float32 {
	sharp := c.radiance(d, side)
	haze := inBands(func(nm float64) float64 { return 0.03 * math.Pow(450/nm, 3.5) * daylight(nm) })
	// The detector is least sensitive at the ends of its range.
	floor := inBands(func(nm float64) float64 { return 14 + 70*math.Pow(math.Abs(nm-680)/340, 4) })
	lensBlur := [3]float32{0.12, 0.76, 0.12}
	cube := make([]float32, 0, bands*len(sharp))
	for i := range sharp {
		x, y := i%side, i/side
		var sum spectrum
		for k := range 9 {
			weight := lensBlur[k%3] * lensBlur[k/3]
			for b, v := range &sharp[max(0, min(side-1, y+k/3-1))*side+max(0, min(side-1, x+k%3-1))] {
				sum[b] += weight * v
			}
		}
		// Light drifts over the flight, each detector of the line has its own gain, and
		// things of one material differ a little in colour.
		p, noise := point{float64(x), float64(y)}, d.Fork(2, i)
		gain := 1 + 0.05*d.Noise(3, p, 260) + 0.004*jitter(d.Fork(4), y)
		slant, bow := 0.05*d.Rough(5, p, 30), 0.04*d.Rough(6, p, 22)
		for b, v := range sum {
			t := 2*float64(b)/(bands-1) - 1
			signal := float64(v)*gain*(1+slant*t+bow*(t*t-0.5)) + float64(haze[b])
			signal += (float64(floor[b]) + 0.6*math.Sqrt(signal)) * jitter(noise, b)
			cube = append(cube, float32(clamp(math.Round(signal), 1, math.MaxUint16)))
		}
	}
	return cube
}

// radiance mixes the light leaving each square metre.
func (c *city) radiance(d chance.Dice, side int) []spectrum {
	var inSun, inSky [materialCount]spectrum
	for m := range materialCount {
		inSun[m] = inBands(func(nm float64) float64 { return m.reflectance(nm) * daylight(nm) * (1 - skyShare(nm)) })
		inSky[m] = inBands(func(nm float64) float64 { return m.reflectance(nm) * daylight(nm) * skyShare(nm) })
	}
	const tile = 48
	type exposure struct{ sun, sky float32 }
	mixes := make([][materialCount]exposure, tile*tile)
	pixels := make([]spectrum, side*side)
	v := view{city: c, lens: lens{step: 1.0 / cubeSamples, shift: misregistration(d, 0.45), sensor: cubeSensor, upTo: canopyLayer}}
	for _, window := range tiles(image.Rect(0, 0, side, side), tile) {
		v.look(image.Rectangle{window.Min.Mul(cubeSamples), window.Max.Mul(cubeSamples)})
		v.shine()
		clear(mixes)
		v.each(func(i, x, y int, s *shape) {
			p, mix := v.position(x, y), &mixes[y/cubeSamples%tile*tile+x/cubeSamples%tile]
			weight := float32(s.brightnessAt(p, c.clouds)) / (cubeSamples * cubeSamples)
			second := weight * float32(s.blendAt(p, c.clouds))
			mix[s.first].sky += weight - second
			mix[s.first].sun += (weight - second) * v.light[i]
			mix[s.second].sky += second
			mix[s.second].sun += second * v.light[i]
		})
		for i := range mixes {
			for m, e := range &mixes[i] {
				if e.sky == 0 {
					continue
				}
				pixel := &pixels[(window.Min.Y+i/tile)*side+window.Min.X+i%tile]
				for b := range pixel {
					pixel[b] += e.sun*inSun[m][b] + e.sky*inSky[m][b]
				}
			}
		}
	}
	return pixels
}

// misregistration is an offset of between half and all of the given metres.
func misregistration(d chance.Dice, most float64) point {
	sin, cos := math.Sincos(d.Between(0, 0, 2*math.Pi))
	return point{cos, sin}.times(d.Between(1, most/2, most))
}
