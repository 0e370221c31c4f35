package aerial

import "math"

// A surface is the land at one date, as seen from above.
type surface struct {
	*plan
	date   int
	color  []tone
	height []float32
	class  []uint8
	use    []use
}

func build(p *plan, date int) *surface {
	n := p.size * p.size
	s := &surface{p, date, make([]tone, n), make([]float32, n), make([]uint8, n), make([]use, n)}
	for i := range n {
		s.layGround(i, point{float64(i%p.size) + 0.5, float64(i/p.size) + 0.5})
	}
	for _, parcel := range p.parcels {
		switch parcel.use[date] {
		case suburb:
			s.buildSuburb(parcel)
		case commercial:
			s.buildStore(parcel)
		case farm:
			s.buildFarm(parcel)
		}
	}
	s.driveCars()
	s.plantTrees()
	return s
}

// around visits each pixel of the image within radius of centre on both axes, with
// its offset from the centre.
func (s *surface) around(centre point, radius float64, visit func(i int, offset point)) {
	x0, x1 := max(0, int(math.Floor(centre.X-radius))), min(s.size-1, int(centre.X+radius))
	y0, y1 := max(0, int(math.Floor(centre.Y-radius))), min(s.size-1, int(centre.Y+radius))
	for y := y0; y <= y1; y++ {
		for x := x0; x <= x1; x++ {
			visit(y*s.size+x, point{float64(x) + 0.5 - centre.X, float64(y) + 0.5 - centre.Y})
		}
	}
}

// within moves a point beyond the image to its edge.
func (s *surface) within(pixel point) point {
	return point{max(0, min(float64(s.size), pixel.X)), max(0, min(float64(s.size), pixel.Y))}
}

// indexOf returns the pixel nearest to a point.
func (s *surface) indexOf(pixel point) int {
	clamp := func(v float64) int { return max(0, min(s.size-1, int(v))) }
	return clamp(pixel.Y)*s.size + clamp(pixel.X)
}
