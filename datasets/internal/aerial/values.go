package aerial

import "math"

type point struct{ X, Y float64 }

func (p point) plus(dx, dy float64) point { return point{p.X + dx, p.Y + dy} }

func (p point) turned(angle float64) point {
	sin, cos := math.Sincos(angle)
	return point{p.X*cos - p.Y*sin, p.X*sin + p.Y*cos}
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
