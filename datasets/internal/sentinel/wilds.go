package sentinel

import (
	"math"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

// wilds lays whatever else grows at a pixel over its grass.
func (s *surface) wilds(i int, p point) material {
	m := s.meadow(i, p)
	if share := s.scrubby.at(i); share > 0 {
		m = m.toward(s.bushes(i, p), share)
	}
	if share := s.rocky.at(i); share > 0 {
		m = m.toward(s.outcrop(p), share)
	}
	if share := s.marshy.at(i); share > 0 {
		m = m.toward(s.reeds(p), share)
	}
	if share := s.wooded.at(i); share > 0 {
		m = m.toward(s.canopy(i, p), share*(1.1+0.4*s.dice.Noise(30, p, 2)))
	}
	return m
}

func (s *surface) earth(p point) material {
	return loam.toward(redEarth, 0.7*s.redness+0.4*s.dice.Noise(31, p, 140)).times(1 + 0.14*s.dice.Rough(32, p, 22))
}

func (s *surface) meadow(i int, p point) material {
	d := s.dice
	parched := 0.2 + 0.25*s.drought + 0.35*s.arid.at(i) + 0.15*s.ridge.at(i) + 0.3*d.Rough(33, p, 28)
	trees := chance.Smoothstep(0.7, 1.1, d.Noise(34, p, 2.2)+0.35*d.Noise(35, p, 30))
	return greenGrass.toward(dryGrass, parched).times(0.9+0.1*d.Rough(29, p, 7)).toward(broadleaf, 0.8*trees)
}

func (s *surface) bushes(i int, p point) material {
	d := s.dice
	between := s.meadow(i, p).toward(s.earth(p), 0.4+0.45*d.Noise(36, p, 50))
	return between.toward(bush, 0.55+0.4*d.Rough(37, p, 32)+0.4*d.Noise(38, p, 1.8)-0.15*s.ridge.at(i))
}

func (s *surface) outcrop(p point) material {
	d := s.dice
	// Stretching the noise draws strata.
	q := warped(d.Fork(39), p, 35).turned(heading(d.Between(40, 0, 3)))
	strata := d.Rough(41, point{q.X / 3.5, q.Y}, 6)
	m := s.earth(p).toward(stone, 0.5+0.7*d.Noise(42, p, 75)).toward(sand, 0.1+0.5*d.Rough(43, p, 55)+0.25*strata)
	return m.times(1+0.12*strata).toward(bush, 0.2+0.45*d.Rough(44, p, 11)+0.25*d.Noise(45, p, 1.8))
}

// reeds range from wet meadow to pools. Stems that stand in water bounce the radar
// twice, which tells them from the grass that they look like.
func (s *surface) reeds(p point) material {
	d := s.dice
	q := warped(d.Fork(46), p, 14)
	wet := d.Rough(47, q, 42)
	m := reed.toward(greenGrass, 0.15-0.9*wet).toward(dryGrass, 0.1+0.15*s.drought+0.5*d.Rough(48, q, 16))
	m = m.times(1 + 0.16*d.Rough(64, q, 5)).echoing(2.5 + 2.5*wet)
	pools := chance.Smoothstep(0.25, 0.65, 0.6*wet+0.75*d.Rough(49, q, 9))
	creeks := chance.Smoothstep(0.06, 0, math.Abs(d.Rough(50, q, 48))) * chance.Smoothstep(-0.3, 0.2, wet)
	return m.toward(clearWater, 0.1+0.2*wet+0.7*max(pools, 0.8*creeks))
}

// canopy is stands of different trees and ages, rough with crowns and their shadows.
func (s *surface) canopy(i int, p point) material {
	d := s.dice
	stand := s.fieldAt(warped(d.Fork(51), p, 16))
	needles := chance.Smoothstep(-0.6, 0.6, d.Between(52, -0.4, 0.3)+d.Rough(53, p, 75)+stand.Between(10, -0.25, 0.25)+0.3*d.Noise(54, p, 3))
	m := broadleaf.toward(conifer, needles)
	if stand.Unit(11) < 0.06 {
		m = m.toward(s.bushes(i, p), stand.Between(12, 0.3, 0.8))
	}
	return m.times(1 + 0.2*d.Noise(55, p, 1.6) + 0.12*d.Rough(56, p, 9)).echoing(d.Noise(57, p, 3))
}

// openWater is silty in rivers and shallows, and roughened here and there by wind.
func (s *surface) openWater(i int, p point) material {
	d := s.dice
	q := warped(d.Fork(58), p, 50)
	silt := d.Between(59, 0.3, 0.9)*chance.Smoothstep(0.22, -0.03, s.depth.at(i)+0.08*d.Rough(60, q, 55)) + 0.1 + 0.1*d.Rough(61, q, 120)
	return clearWater.toward(siltyWater, silt).echoing(2.5 * d.Rough(62, point{q.X / 2, q.Y}, 70))
}

// shore adds sandbars and beaches, and the water in pixels that a bank runs through.
func (s *surface) shore(i int, p point, m material, class uint8) (material, uint8) {
	inland := s.bank.at(i)
	if depth := s.depth.at(i); depth > -0.05 {
		inland = min(inland, -depth/max(0.002, s.depth.gradient(p).distanceTo(point{})))
	}
	const widestBeach = 6
	if inland > widestBeach {
		return m, class
	}
	beach := coverage(inland + 0.5 - widestBeach*chance.Smoothstep(0.3, 1, s.dice.Rough(63, p, 40)))
	if beach > 0.5 {
		class = barren
	}
	return m.toward(sand.times(0.8), beach).toward(siltyWater, coverage(inland)), class
}
