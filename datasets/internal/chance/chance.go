// Package chance gives the generated scenes their randomness.
package chance

import "math"

// Dice give random numbers by name and not in sequence, so that whatever does not
// change between two dates or two sensors comes out the same in both.
type Dice uint64

// Fork returns independent dice for a part of the scene.
func (d Dice) Fork(keys ...int) Dice {
	for _, key := range keys {
		// SplitMix64's finaliser.
		z := uint64(d) + 0x9e3779b97f4a7c15*uint64(key+1)
		z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
		z = (z ^ z>>27) * 0x94d049bb133111eb
		d = Dice(z ^ z>>31)
	}
	return d
}

// Unit is uniform in [0, 1).
func (d Dice) Unit(keys ...int) float64 { return float64(d.Fork(keys...)>>11) / (1 << 53) }

// Between is uniform in [lo, hi).
func (d Dice) Between(key int, lo, hi float64) float64 { return lo + (hi-lo)*d.Unit(key) }

// Normal has mean 0 and standard deviation 1.
func (d Dice) Normal(keys ...int) float64 {
	d = d.Fork(keys...)
	return math.Sqrt(-2*math.Log(1-d.Unit(0))) * math.Cos(2*math.Pi*d.Unit(1))
}

// Pick returns one of the options.
func Pick[T any](d Dice, key int, options ...T) T {
	return options[int(d.Unit(key)*float64(len(options)))]
}

// Point is an alias, so that each generator's own type of point can be passed as it is.
type Point = struct{ X, Y float64 }

// Noise varies smoothly between -1 and 1 over about scale units.
func (d Dice) Noise(key int, p Point, scale float64) float64 {
	// Turning the lattice keeps it from lining up with the pixels.
	x, y := (0.8*p.X+0.6*p.Y)/scale, (0.8*p.Y-0.6*p.X)/scale
	i, j := int(math.Floor(x)), int(math.Floor(y))
	fx, fy := Smoothstep(0, 1, x-float64(i)), Smoothstep(0, 1, y-float64(j))
	d = d.Fork(key)
	left, right := d.Fork(i), d.Fork(i+1)
	return 2*Lerp(Lerp(left.Unit(j), right.Unit(j), fx), Lerp(left.Unit(j+1), right.Unit(j+1), fx), fy) - 1
}

// Rough is Noise with finer detail on top.
func (d Dice) Rough(key int, p Point, scale float64) float64 {
	return 0.6*d.Noise(key, p, scale) + 0.3*d.Noise(key+100, p, scale/2.7) + 0.15*d.Noise(key+200, p, scale/7)
}

// Lerp is a at t = 0 and b at t = 1.
func Lerp(a, b, t float64) float64 { return a + (b-a)*t }

// Smoothstep eases from 0 at lo to 1 at hi.
func Smoothstep(lo, hi, v float64) float64 {
	t := max(0, min(1, (v-lo)/(hi-lo)))
	return t * t * (3 - 2*t)
}
