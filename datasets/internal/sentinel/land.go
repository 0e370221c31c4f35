package sentinel

import (
	"math"
	"slices"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

// use is what a pixel is used for. Rough grazing is what is left when no one claims it.
type use uint8

const (
	grazing use = iota
	lake
	marsh
	town
	farm
	rock
	scrub
	wood
)

// A land is a terrain shared out among uses.
type land struct {
	*terrain
	*cadastre
	use   []use
	depth raster // Positive in lakes and negative on land, in the units of upland.
	towns []settlement
	road  raster // Distance from the nearest main road, negative on it.
}

// settle lets each use in turn claim the free land that suits it best. Claiming shares,
// and not whatever passes a fixed test, is what puts every class in every scene.
func settle(scene chance.Dice, t *terrain) *land {
	d := scene.Fork(keyUses)
	l := &land{terrain: t, cadastre: newCadastre(scene.Fork(keyParcels), t.size), use: make([]use, t.size*t.size)}
	shares := sharesOf(d.Fork(0))
	l.flood(d.Fork(1), shares[lake])
	l.claim(marsh, shares[marsh], func(i int, p point) float64 {
		p = warped(d.Fork(2), p, 25)
		return l.depth.at(i) + 0.35*d.Rough(3, p, 130) + 0.2*chance.Smoothstep(floodReach, 0, l.bank.at(i))
	})
	l.foundTowns(scene.Fork(keyTowns))
	l.claim(town, shares[town], func(_ int, p point) float64 {
		block := l.blockAt(p)
		return l.centrality(block.centre) + 0.9*d.Rough(4, block.centre, 75) + 0.12*block.Unit(0) +
			0.35*chance.Smoothstep(roadReach, 0, l.road.near(block.centre)) - l.steepness(block.centre)
	})
	l.claim(farm, shares[farm], func(_ int, p point) float64 {
		field := l.fieldAt(p)
		return 0.3*d.Noise(5, field.centre, 170) + 0.14*field.Unit(0) - 0.8*l.upland.near(field.centre) - l.steepness(field.centre)
	})
	// Crests are drier than gullies, so plants follow the relief.
	dryness := newRaster(t.size, func(i int, p point) float64 {
		return l.arid.at(i) + 0.22*l.ridge.at(i) + 0.16*d.Rough(6, p, 24) + 0.05*d.Rough(12, p, 6)
	})
	l.claim(rock, shares[rock], func(i int, p point) float64 { return dryness.at(i) + 0.2*d.Rough(7, p, 60) })
	l.claim(scrub, shares[scrub], func(i int, p point) float64 { return dryness.at(i) + 0.2*d.Rough(8, p, 70) })
	l.claim(wood, shares[wood], func(i int, p point) float64 {
		return 0.6*d.Rough(9, warped(d.Fork(10), p, 40), 110) + 0.5*l.upland.at(i) - 0.7*dryness.at(i) + 0.04*d.Noise(11, p, 3)
	})
	return l
}

// sharesOf scatters about the class shares of DFC2020, with the rare classes a little
// commoner so that one scene has enough of them to score.
func sharesOf(d chance.Dice) [wood + 1]float64 {
	shares := [...]float64{grazing: 7, lake: 14, marsh: 9, town: 10, farm: 26, rock: 5, scrub: 8, wood: 22}
	var total float64
	for u := range shares {
		shares[u] *= math.Exp(d.Between(u, -0.5, 0.5))
		total += shares[u]
	}
	for u := range shares {
		shares[u] /= total
	}
	return shares
}

// flood fills the rivers, and the lowest share of the land.
func (l *land) flood(d chance.Dice, share float64) {
	floor := newRaster(l.size, func(i int, p point) float64 {
		return l.upland.at(i) + 0.07*d.Rough(0, warped(d.Fork(1), p, 30), 45) + 0.012*d.Rough(2, p, 10)
	})
	level := floor.quantile(share)
	l.depth = newRaster(l.size, func(i int, _ point) float64 { return level - floor.at(i) })
	for i := range l.use {
		if l.depth.at(i) > 0 || l.bank.at(i) < 0 {
			l.use[i] = lake
		}
	}
}

// claim gives a share of the scene to a use, from the free pixels that suit it best.
func (l *land) claim(u use, share float64, suitability func(i int, p point) float64) {
	score := newRaster(l.size, func(i int, p point) float64 {
		if l.use[i] != grazing {
			return math.Inf(-1)
		}
		return suitability(i, p)
	})
	least := score.quantile(1 - share)
	for i := range l.use {
		if score.at(i) > least {
			l.use[i] = u
		}
	}
}

// steepness takes the worst slope nearby, so that no one farms a ledge on a mountain.
func (l *land) steepness(p point) (worst float64) {
	for _, q := range [...]point{p, p.plus(9, 0), p.plus(-5, 8), p.plus(-5, -8)} {
		worst = max(worst, l.height.gradient(q).distanceTo(point{}))
	}
	return worst
}

// presence is 1 well within the uses, and fades to 0 across their edge.
func (l *land) presence(fade float64, uses ...use) raster {
	return newRaster(l.size, func(i int, _ point) float64 {
		if slices.Contains(uses, l.use[i]) {
			return 1
		}
		return 0
	}).blurred(fade)
}
