package aerial

import "math"

// dice give random numbers by name and not in sequence, so that whatever does not
// change between the dates comes out the same at both.
type dice uint64

// fork returns independent dice for a part of the scene.
func (d dice) fork(keys ...int) dice {
	for _, key := range keys {
		// SplitMix64's finaliser.
		z := uint64(d) + 0x9e3779b97f4a7c15*uint64(key+1)
		z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
		z = (z ^ z>>27) * 0x94d049bb133111eb
		d = dice(z ^ z>>31)
	}
	return d
}

// unit is uniform in [0, 1).
func (d dice) unit(keys ...int) float64 { return float64(d.fork(keys...)>>11) / (1 << 53) }

func (d dice) between(key int, lo, hi float64) float64 { return lo + (hi-lo)*d.unit(key) }

func pick[T any](d dice, key int, options ...T) T {
	return options[int(d.unit(key)*float64(len(options)))]
}

// noise varies smoothly between -1 and 1 over about scale metres.
func (d dice) noise(key int, p point, scale float64) float64 {
	// Turning the lattice keeps it from lining up with the pixels.
	x, y := (0.8*p.x+0.6*p.y)/scale, (0.8*p.y-0.6*p.x)/scale
	i, j := int(math.Floor(x)), int(math.Floor(y))
	fx, fy := smoothstep(0, 1, x-float64(i)), smoothstep(0, 1, y-float64(j))
	d = d.fork(key)
	left, right := d.fork(i), d.fork(i+1)
	return 2*lerp(lerp(left.unit(j), right.unit(j), fx), lerp(left.unit(j+1), right.unit(j+1), fx), fy) - 1
}

// rough is noise with finer detail on top.
func (d dice) rough(key int, p point, scale float64) float64 {
	return 0.6*d.noise(key, p, scale) + 0.3*d.noise(key+100, p, scale/2.7) + 0.15*d.noise(key+200, p, scale/7)
}

type point struct{ x, y float64 }

func (p point) plus(dx, dy float64) point { return point{p.x + dx, p.y + dy} }

func (p point) turned(angle float64) point {
	sin, cos := math.Sincos(angle)
	return point{p.x*cos - p.y*sin, p.x*sin + p.y*cos}
}

func lerp(a, b, t float64) float64 { return a + (b-a)*t }

func smoothstep(lo, hi, v float64) float64 {
	t := max(0, min(1, (v-lo)/(hi-lo)))
	return t * t * (3 - 2*t)
}

// tone is red, green, blue and near-infrared in full sun, in the camera's units.
type tone [4]float32

func (t tone) times(f float64) tone {
	for b := range t {
		t[b] *= float32(f)
	}
	return t
}

func (t tone) toward(other tone, f float64) tone {
	for b := range t {
		t[b] += (other[b] - t[b]) * float32(max(0, min(1, f)))
	}
	return t
}
