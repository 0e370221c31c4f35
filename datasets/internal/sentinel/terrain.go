package sentinel

import (
	"math"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

const (
	valleySpacing = 1100
	// floodReach is as far as distances from a river's bank are kept.
	floodReach = 30
)

// A terrain is the land before anyone uses it.
type terrain struct {
	size   int
	upland raster // Broad altitude, from about -1 in basins to 1.
	ridge  raster // From about -1 in gullies to 1 on crests, and 0 on the plain.
	height raster // In pixels, so that its gradient is a slope.
	arid   raster // From about -1 to 1.
	bank   raster // Distance from the nearest river, negative within it.
}

// valleys run side by side, one of them near the middle of the scene.
type valleys struct {
	chance.Dice
	origin, direction point
}

// sway is how far the valleys have strayed from a straight line.
func (v valleys) sway(along float64) float64 { return 90 * v.Noise(0, point{along, 0}, 330) }

func (v valleys) distance(p point) float64 {
	q := p.plus(-v.origin.X, -v.origin.Y).unturned(v.direction)
	return math.Abs(math.Remainder(q.Y-v.sway(q.X), valleySpacing))
}

func newTerrain(scene chance.Dice, size int) *terrain {
	d, side := scene.Fork(keyTerrain), float64(size)
	v := valleys{scene.Fork(keyRivers), point{side * d.Between(0, 0.3, 0.7), side * d.Between(1, 0.3, 0.7)}, heading(d.Between(2, 0, 2*math.Pi))}
	t := &terrain{size: size, bank: v.rivers(size)}
	// The land falls along the valley, so that its river ends in a lake or the sea.
	fall := d.Between(3, 0.3, 1.1)
	t.upland = newRaster(size, func(_ int, p point) float64 {
		downstream := p.plus(-side/2, -side/2).unturned(v.direction).X
		p = warped(d.Fork(4), p, 130)
		return 0.55*d.Rough(5, p, 300) + 0.75*chance.Smoothstep(0, 300, v.distance(p)) - 0.3 - fall*math.Sin(downstream/420)*0.6
	})
	hills, relief := t.upland.quantile(d.Between(6, 0.4, 0.55)), d.Between(7, 13, 19)
	t.ridge = newRaster(size, func(i int, p point) float64 {
		hilly := chance.Smoothstep(hills-0.12, hills+0.25, t.upland.at(i)) * chance.Smoothstep(15, 120, v.distance(p))
		if hilly == 0 {
			return 0
		}
		return hilly * ridges(d.Fork(8), p)
	})
	t.height = newRaster(size, func(i int, _ point) float64 { return 8*t.upland.at(i) + relief*t.ridge.at(i) })
	t.arid = newRaster(size, func(_ int, p point) float64 { return d.Rough(9, warped(d.Fork(10), p, 90), 290) })
	return t
}

// warped bends space over about scale pixels, which hides the lattice of the noise.
func warped(d chance.Dice, p point, scale float64) point {
	q := point{p.Y, p.X}
	return p.plus(0.3*scale*d.Noise(0, q, scale), 0.3*scale*d.Noise(1, q, scale))
}

// ridges folds noise into sharp crests, each with smaller spurs.
func ridges(d chance.Dice, p point) (sum float64) {
	p = warped(d, p, 9)
	scale, weight, turn := 105.0, 1.0, point{0.6, 0.8}
	for octave := range 6 {
		// Two lattices at an angle have no common grain.
		n := d.Noise(2+octave, p, scale) + d.Noise(12+octave, p.turned(point{0.7, 0.7}), scale)
		sum += weight * (0.5 - math.Abs(n))
		p, scale, weight = p.turned(turn), scale/2.1, weight*0.43
	}
	return sum
}

// rivers sends a meandering river down each valley.
func (v valleys) rivers(size int) raster {
	bank := newRaster(size, func(int, point) float64 { return floodReach })
	count := size/valleySpacing + 1
	for n := -count; n <= count; n++ {
		d := v.Fork(1, n)
		radius, phase := d.Between(0, 2.2, 5), 0.0
		q := point{-float64(size) - floodReach, 0}
		q.Y = v.sway(q.X)
		for run := (point{}); q.X < float64(size)+floodReach; run.X++ {
			// A heading that swings to and fro along the stream draws true meanders.
			phase += (1 + 0.6*d.Noise(1, run, 70)) / (12 + 3.5*radius)
			swing := (1.05 + 0.7*d.Noise(2, run, 170)) * math.Sin(phase)
			step := heading(swing + 0.3*d.Noise(3, run, 22) + 0.6*math.Tanh((v.sway(q.X)-q.Y)/60))
			q = q.plus(step.X, step.Y)
			p := q.plus(0, float64(n*valleySpacing)).turned(v.direction).plus(v.origin.X, v.origin.Y)
			bank.stamp(p, radius*(1+0.35*d.Rough(4, run, 45)), floodReach)
		}
	}
	return bank
}
