package aerial

import (
	"math"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

var (
	needles     = tone{42, 70, 50, 150}
	broadLeaves = [2][]tone{
		summer: {{58, 92, 50, 196}, {66, 102, 52, 210}, {52, 84, 48, 184}, {74, 104, 56, 200}},
		autumn: {{66, 88, 48, 176}, {78, 94, 48, 180}, {60, 82, 46, 168}, {92, 98, 50, 178}, {70, 90, 48, 172}, {116, 100, 52, 176}},
	}
)

// treeSpacing is the side of the lattice on which each square may hold one tree.
const treeSpacing = 5.5

type crown struct {
	chance.Dice
	centre         point
	radius, height float64
	conifer        bool
}

func (s *surface) plantTrees() {
	// All are sited before any is drawn, since a crown hides the ground that siting looks at.
	var crowns []crown
	for j := -1; float64(j-1)*treeSpacing < float64(s.size); j++ {
		for i := -1; float64(i-1)*treeSpacing < float64(s.size); i++ {
			d := s.Fork(keyTrees, i, j)
			centre := point{(float64(i) + d.Unit(0)) * treeSpacing, (float64(j) + d.Unit(1)) * treeSpacing}
			if c, ok := s.siteTree(d, centre); ok {
				crowns = append(crowns, c)
			}
		}
	}
	for _, c := range crowns {
		s.drawCrown(c)
	}
}

func (s *surface) siteTree(d chance.Dice, centre point) (crown, bool) {
	q := s.toPlan(centre)
	parcel, u := s.landAt(q)
	c := crown{Dice: d, centre: centre, radius: d.Between(2, 3, 6.2)}
	clumps := s.Fork(keyTrees).Noise(0, q, 26)
	var density float64
	switch {
	case u == plantation:
		density, c.conifer = 1, true
	case u.wooded():
		density = 0.92
		c.conifer = u == evergreen || u == mixedForest && clumps+d.Between(3, -0.5, 0.5) > 0
	case u == suburb && parcel.use[0] != suburb:
		density, c.radius = 0.05, 0.6*c.radius // Newly planted.
	case u == suburb || u == farm && parcel.inset(q) > 20:
		density = 0.05 + 0.5*chance.Smoothstep(0, 0.7, clumps)
	case parcel.inset(q) < 4 && parcel.Unit(60) < 0.55: // A hedgerow.
		density = 0.55 + 0.6*clumps
	case u == pasture || u == pond:
		density = 0.004 + 0.25*chance.Smoothstep(0.65, 0.95, clumps)
	}
	felled := s.date == autumn && !u.wooded() && d.Unit(4) < 0.04
	if d.Unit(5) >= density || felled || s.fromRoad(q) < 3 {
		return c, false
	}
	for _, offset := range []point{{}, {2, 0}, {-2, 0}, {0, 2}, {0, -2}} {
		if class := s.class[s.indexOf(centre.plus(offset.X, offset.Y))]; class == water || class == impervious {
			return c, false
		}
	}
	c.height = 5 + 1.6*c.radius + d.Between(6, 0, 3.5) + 2*clumps
	if c.conifer {
		c.radius = 1.6 + 0.45*c.radius
	}
	if u == plantation {
		c.height *= 0.4
	}
	return c, true
}

func (s *surface) drawCrown(c crown) {
	color := chance.Pick(c.Dice, 7, broadLeaves[s.date]...)
	if c.conifer {
		color = needles
	}
	color = color.times(c.Between(8, 0.88, 1.12))
	s.around(c.centre, 1.2*c.radius, func(i int, offset point) {
		r := math.Hypot(offset.X, offset.Y)/c.radius + 0.2*c.Noise(9, offset, 2.6)
		if r >= 1 {
			return
		}
		drop := 0.8 * c.radius * (1 - math.Sqrt(1-r*r))
		if c.conifer {
			drop = 1.1 * c.radius * r
		}
		if height := float32(c.height - drop + 0.5*c.Noise(10, offset, 1.5)); height > s.height[i] {
			s.color[i], s.height[i], s.class[i] = color.times(1+0.1*c.Noise(11+s.date, offset, 1.3)), height, tree
		}
	})
}
