package aerial

import (
	"math"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

// A flight is the light and the camera of one date.
type flight struct {
	azimuth, elevation float64 // Of the sun, in radians.
	gain, haze         tone
}

// flightOf makes summer bright and hazy, and autumn darker with long shadows from the
// other side. Each scene's flights differ a little.
func flightOf(d chance.Dice, date int) flight {
	const degree = math.Pi / 180
	f := flight{125 * degree, 62 * degree, tone{1, 1, 0.92, 0.95}, tone{24, 26, 36, 14}}
	if date == autumn {
		f = flight{215 * degree, 44 * degree, tone{0.95, 0.92, 0.88, 0.86}, tone{8, 10, 17, 6}}
	}
	f.azimuth += d.Between(0, -15, 15) * degree
	f.elevation += d.Between(1, -4, 4) * degree
	for b := range f.gain {
		f.gain[b] *= float32(d.Between(2, 0.95, 1.05) * d.Between(3+b, 0.98, 1.02))
	}
	return f
}

// skylight is the part of full sun that reaches a shadow, which is why shadows are blue.
var skylight = tone{0.36, 0.41, 0.52, 0.27}

func photograph(s *surface) []float32 {
	d := s.Fork(keyCamera, s.date)
	f := flightOf(d, s.date)
	sun := point{math.Sin(f.azimuth), -math.Cos(f.azimuth)}
	lit := make([]tone, len(s.color))
	for i := range lit {
		sunlight := float32(s.sunlight(i, sun, f.elevation))
		for b := range lit[i] {
			lit[i][b] = s.color[i][b] * (skylight[b] + (1-skylight[b])*sunlight)
		}
	}
	image := make([]float32, 0, 4*len(lit))
	for i := range lit {
		pixel := point{float64(i % s.size), float64(i / s.size)}
		drift := float32(1 + 0.04*d.Noise(10, pixel, 400))
		for b, v := range s.blurred(lit, pixel) {
			grain := 4 * (d.Unit(11, i, b) + d.Unit(12, i) - 1)
			v = v*f.gain[b]*drift + f.haze[b] + float32(grain)
			image = append(image, float32(max(1, min(255, math.Round(float64(v))))))
		}
	}
	return image
}

// sunlight is 1 on open, level ground, and 0 in full shadow.
func (s *surface) sunlight(i int, sun point, elevation float64) float64 {
	const tallest = 22
	pixel := point{float64(i%s.size) + 0.5, float64(i/s.size) + 0.5}
	own, rise := float64(s.height[i]), math.Tan(elevation)
	open := 1.0
	for t := 1.0; own+t*rise < tallest && open > 0; t++ {
		above := float64(s.height[s.indexOf(pixel.plus(sun.X*t, sun.Y*t))]) - own - t*rise
		open = min(open, 1-chance.Smoothstep(-0.3, 1.2, above))
	}
	if own == 0 {
		return open
	}
	// A wall or a crown's edge is a step, not a slope, so only the gentler side counts.
	slope := func(dx, dy float64) float64 {
		ahead, behind := float64(s.height[s.indexOf(pixel.plus(dx, dy))])-own, own-float64(s.height[s.indexOf(pixel.plus(-dx, -dy))])
		if math.Abs(ahead) > math.Abs(behind) {
			ahead = behind
		}
		return max(-1.5, min(1.5, ahead))
	}
	gx, gy := slope(1, 0), slope(0, 1)
	facing := (1 - (gx*sun.X+gy*sun.Y)/rise) / math.Sqrt(1+gx*gx+gy*gy)
	return open * max(0, facing)
}

// blurred is the lens: each pixel takes a little from its neighbours.
func (s *surface) blurred(lit []tone, pixel point) (sum tone) {
	weights := [3]float32{0.13, 0.74, 0.13}
	for j, wy := range weights {
		for i, wx := range weights {
			for b, v := range lit[s.indexOf(pixel.plus(float64(i-1), float64(j-1)))] {
				sum[b] += wx * wy * v
			}
		}
	}
	return sum
}
