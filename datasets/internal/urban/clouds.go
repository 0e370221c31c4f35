package urban

import "github.com/lcnb-go/landcover/datasets/internal/chance"

const cloudSide = 256

// clouds are a repeating tile of rough noise, mostly between -1 and 1. The photograph
// has too many pixels to roll dice for each.
type clouds [cloudSide * cloudSide]float32

func newClouds(d chance.Dice) *clouds {
	c := new(clouds)
	for octave, weight := range []float64{0.2, 0.3, 0.42, 0.55, 0.6} {
		cell := 2 << octave
		knots := cloudSide / cell
		lattice := make([]float64, knots*knots)
		for i := range lattice {
			lattice[i] = weight * (2*d.Unit(octave, i) - 1)
		}
		for i := range c {
			// The octaves are staggered so that their lattices do not add up to a grid.
			x, y := i%cloudSide+5*octave, i/cloudSide+11*octave
			knot := func(dx, dy int) float64 { return lattice[(y/cell+dy)%knots*knots+(x/cell+dx)%knots] }
			fx, fy := chance.Smoothstep(0, float64(cell), float64(x%cell)), chance.Smoothstep(0, float64(cell), float64(y%cell))
			c[i] += float32(chance.Lerp(chance.Lerp(knot(0, 0), knot(1, 0), fx), chance.Lerp(knot(0, 1), knot(1, 1), fx), fy))
		}
	}
	return c
}

// at reads the tile with so many of its cells to the metre. Features are 2 to 32 cells wide.
func (c *clouds) at(p point, perMetre float64) float64 {
	const positive, wrap = 1 << 16, cloudSide - 1
	x, y := (0.8*p.X+0.6*p.Y)*perMetre+positive, (0.8*p.Y-0.6*p.X)*perMetre+positive
	i, j := int(x), int(y)
	fx, fy := float32(x-float64(i)), float32(y-float64(j))
	left, right, above, below := i&wrap, (i+1)&wrap, j&wrap*cloudSide, (j+1)&wrap*cloudSide
	upper := c[above+left] + fx*(c[above+right]-c[above+left])
	lower := c[below+left] + fx*(c[below+right]-c[below+left])
	return float64(upper + fy*(lower-upper))
}

// patchAt varies over several metres, as wear and watering do.
func (c *clouds) patchAt(p point) float64 { return c.at(p, 1.1) }

// jitter is bell-shaped with a standard deviation of 1, and much cheaper than Normal.
func jitter(d chance.Dice, key int) float64 {
	bits := uint64(d.Fork(key))
	return float64(bits&0xffff+bits>>16&0xffff+bits>>32&0xffff)/(1<<15) - 3
}
