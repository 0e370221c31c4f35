package aerial

import (
	"math"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

var (
	lushGrass  = tone{96, 128, 70, 200}
	dryGrass   = tone{152, 148, 104, 168}
	soil       = tone{160, 136, 108, 142}
	leafLitter = tone{44, 58, 38, 110}
	asphalt    = tone{108, 108, 110, 88}
	concrete   = tone{186, 184, 176, 146}
	gravel     = tone{176, 166, 148, 140}
	clearWater = tone{34, 54, 58, 20}
	siltyWater = tone{88, 102, 80, 44}

	// What a field may look like at each date. Its class is the same in all.
	fieldStates = [2][]tone{
		summer: {{72, 116, 60, 218}, {88, 130, 66, 225}, {112, 138, 78, 200}, {182, 168, 112, 180}, soil},
		autumn: {{170, 154, 108, 168}, {150, 132, 92, 155}, {136, 112, 88, 128}, {98, 128, 72, 198}, {140, 142, 80, 182}},
	}
)

// landAt returns the parcel whose vegetation grows at q. Woods spill over their
// boundaries, and line the river.
func (s *surface) landAt(q point) (*parcel, use) {
	d := s.Fork(keyEdges)
	own := s.parcelAt(q)
	u := own.use[s.date]
	if u >= suburb {
		return own, u
	}
	if s.fromRiver(q) < 14+22*d.Rough(0, q, 110) {
		return own, deciduous
	}
	beside := s.parcelAt(q.plus(22*d.Rough(1, q, 70), 22*d.Rough(2, q, 70)))
	if other := beside.use[s.date]; other.wooded() != u.wooded() && other < suburb {
		return beside, other
	}
	return own, u
}

func (s *surface) layGround(i int, pixel point) {
	q := s.toPlan(pixel)
	parcel, u := s.landAt(q)
	d := s.Fork(keyGround)
	fromRoad := s.fromRoad(q)
	color, class := s.grass(parcel, u, q), lowVegetation
	switch {
	case fromRoad < 3.5: // The verge.
	case u.wooded():
		color, class = leafLitter, tree
	case u == crops && parcel.inset(q) > 2.5:
		color = s.field(parcel, q)
	case u == clearing:
		color = soil.toward(lushGrass, 0.4+0.9*d.Rough(1, q, 22)).times(0.9 + 0.2*d.Noise(2, q, 2.2))
	}
	fromWater, silt := s.fromRiver(q), 0.15+0.35*float64(s.date)
	if home := s.parcelAt(q); home.use[s.date] == pond {
		if fromPond := fromPond(home, q); fromPond < fromWater {
			fromWater, silt = fromPond, home.Between(20+s.date, 0, 0.9)
		}
	}
	if fromWater < 0 {
		shallows := 0.5 * chance.Smoothstep(-7, 0, fromWater)
		color, class = clearWater.toward(siltyWater, silt+shallows+0.2*d.Noise(3, q, 50)), water
	} else if class != tree {
		color = color.toward(soil.times(0.8), 0.7*chance.Smoothstep(2.5, 0, fromWater))
	}
	if fromRoad < 0 {
		color, class = asphalt.toward(concrete, 0.2+0.2*d.Noise(4, q, 120)+0.45*chance.Smoothstep(-1.2, 0, fromRoad)), impervious
	}
	s.color[i], s.class[i], s.use[i] = color, class, u
}

func (s *surface) grass(parcel *parcel, u use, q point) tone {
	d := s.Fork(keyGround)
	dryness := parcel.Between(10+s.date, 0.1, 0.55) + 0.2*float64(s.date) + 0.4*d.Rough(5, q, 45)
	if u >= suburb {
		dryness -= 0.2 // Lawns are watered.
	}
	mowing := 0.02 * math.Sin(q.X*0.9) * parcel.Unit(12+s.date)
	return lushGrass.toward(dryGrass, dryness).times(1 + mowing + 0.05*d.Noise(6, q, 3) + 0.04*d.Noise(7+s.date, q, 11))
}

func (s *surface) field(parcel *parcel, q point) tone {
	d := s.Fork(keyGround)
	// Rows run along the field, and round its headland.
	across := q.X
	if parcel.max.X-parcel.min.X > parcel.max.Y-parcel.min.Y {
		across = q.Y
	}
	if inset := parcel.inset(q); inset < 11 {
		across = inset
	}
	rows := 0.04*math.Sin(2*math.Pi*across/parcel.Between(14, 3.2, 5.5)) + 0.035*parcel.Noise(15+s.date, point{across, 0}, 5)
	thin := 0.5 * chance.Smoothstep(0.1, 0.8, d.Rough(9, q, 60))
	return chance.Pick(parcel.Dice, 17+s.date, fieldStates[s.date]...).toward(soil, thin).
		times(1 + rows + 0.07*d.Rough(10, q, 80) + 0.025*d.Noise(11, q, 2))
}

// fromPond is about the distance from q to the shore of the parcel's pond.
func fromPond(parcel *parcel, q point) float64 {
	c := parcel.centre()
	rx, ry := min(44, 0.3*(parcel.max.X-parcel.min.X)), min(44, 0.3*(parcel.max.Y-parcel.min.Y))
	radius := math.Hypot((q.X-c.X)/rx, (q.Y-c.Y)/ry)
	return (radius - 1 + 0.3*parcel.Noise(19, q, 32)) * min(rx, ry)
}
