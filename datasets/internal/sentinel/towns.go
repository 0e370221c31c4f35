package sentinel

import (
	"math"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

const (
	townSpacing = 800
	// roadReach is as far as distances from a main road are kept.
	roadReach = 14
)

// A settlement is a town or a village. Its rank is 1 for a town, and less for a village.
type settlement struct {
	site point
	rank float64
}

// foundTowns puts a town on low, dry, level ground in each part of the scene, with roads out.
func (l *land) foundTowns(d chance.Dice) {
	l.road = newRaster(l.size, func(int, point) float64 { return roadReach })
	across := (l.size + townSpacing - 1) / townSpacing
	side := float64(l.size) / float64(across)
	for n := range across * across {
		var site point
		best := math.Inf(-1)
		for try := range 40 {
			own := d.Fork(0, n, try)
			p := point{(float64(n%across) + own.Between(0, 0.15, 0.85)) * side, (float64(n/across) + own.Between(1, 0.15, 0.85)) * side}
			score := -math.Abs(l.depth.near(p)+0.35) - l.steepness(p)
			if l.use[indexOf(l.size, p)] != grazing {
				score--
			}
			if score > best {
				site, best = p, score
			}
		}
		l.towns = append(l.towns, settlement{site, 1})
		const roads = 5
		for k := range roads {
			own := d.Fork(1, n, k)
			l.buildRoad(own, site, 2*math.Pi*(float64(k)+own.Between(0, -0.3, 0.3))/roads+d.Between(2, 0, math.Pi))
		}
	}
}

// buildRoad keeps roughly to a bearing, but turns aside from a lake ahead. A village
// grows some way along it.
func (l *land) buildRoad(d chance.Dice, p point, bearing float64) {
	const stride = 0.5
	radius, village := d.Between(1, 0.5, 1), math.Round(d.Between(3, 220, 480))
	var turn float64
	for run := (point{}); run.X < townSpacing && l.depth.near(p) < 0; run.X += stride {
		if run.X == village {
			l.towns = append(l.towns, settlement{p, d.Between(4, 0, 0.35)})
		}
		step := heading(bearing + turn + 0.45*d.Noise(2, run, 90) + 0.15*d.Noise(5, run, 20))
		if ahead := p.plus(30*step.X, 30*step.Y); l.depth.near(ahead) > -0.08 {
			turn += math.Copysign(0.012, l.upland.gradient(ahead).unturned(step).Y)
		} else {
			turn *= 0.995
		}
		p = p.plus(stride*step.X, stride*step.Y)
		l.road.stamp(p, radius, roadReach)
	}
}

// centrality is 1 in the middle of a town and falls by 1 each kilometre, and
// faster around a village.
func (l *land) centrality(p point) float64 {
	most := math.Inf(-1)
	for _, t := range l.towns {
		most = max(most, t.rank-p.distanceTo(t.site)*(2-t.rank)/100)
	}
	return most
}

// cityBlock is a park, a works with large roofs, or houses that thin out from the centre.
func (s *surface) cityBlock(i int, p point) (material, uint8) {
	block := s.blockAt(p)
	density := max(0.4, min(0.95, 0.72+0.3*s.centrality(block.centre)+block.Between(1, -0.12, 0.12)))
	garden := s.meadow(i, p).toward(broadleaf, 0.5+0.6*s.dice.Noise(20, p, 2.5))
	m, class := garden, urban
	// Walls return the most where the streets lie square to the radar's beam.
	square := math.Pow(math.Cos(2*(math.Atan2(block.district.direction.Y, block.district.direction.X)-lookAngle)), 4)
	lot := func(side float64) chance.Dice {
		return block.Fork(2, int(math.Floor(block.local.X/side)), int(math.Floor(block.local.Y/side)))
	}
	switch kind := block.Unit(3); {
	case kind < 0.04:
		class = grassland
		m = s.meadow(i, p)
	case kind < 0.05:
		class = barren
		m = s.outcrop(p)
	case kind < 0.09 || s.dice.Noise(21, block.centre, 45) > 0.55:
		m = asphalt.toward(concrete, block.Unit(4))
		if hall := lot(block.Between(5, 4, 7)); hall.Unit(0) < 0.6 && block.inset > 1.2 {
			m = chance.Pick(hall, 1, concrete, concrete, whiteRoof, slate, blueRoof).times(hall.Between(2, 0.75, 1.15)).echoing(2 + 6*square + 5*hall.Normal(3))
		}
	default:
		if house := lot(1.6); house.Unit(0) < density {
			roof := chance.Pick(house, 1, tile, slate, slate, concrete).toward(chance.Pick(block.district.Dice, 7, tile, slate, concrete), 0.35)
			m = garden.toward(roof.times(house.Between(2, 0.75, 1.2)*block.Between(6, 0.85, 1.15)).echoing(5*square+4*house.Normal(3)), 0.3+0.7*density)
		}
	}
	street := max(coverage(block.inset-0.7), coverage(block.border-1))
	if street > 0.5 {
		class = urban
	}
	return m.toward(asphalt, 0.9*street), class
}
