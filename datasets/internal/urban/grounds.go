package urban

import (
	"math"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

// Sizes in metres.
const (
	stallWidth = 2.7
	stallDepth = 5.3
	aisleWidth = 6.6
)

func (c *city) buildParking(p parcel) {
	surface := paving(p.Dice)
	lot := p.inset(1.2)
	c.lay(p.band(lot.halfV-1, p.halfV+frontage).span(-3.5, 3.5), pavedLot, surface)
	c.add(shape{plot: lot, class: pavedLot, finish: surface, corner: 1.5})
	occupancy, paint := p.Between(0, 0.68, 0.95), chance.Pick(p.Dice, 1, whitePaint, whitePaint, yellowPaint)
	for i, stall := range stalls(lot, stallWidth) {
		if u, v := lot.local(stall.centre); math.Abs(u) < 4.5 && v > lot.halfV-stallDepth-1 {
			continue // The way in.
		}
		d := p.Fork(2, i)
		for _, side := range stall.bothWays() {
			c.mark(side.line(stall.halfV, 0.11), paint)
		}
		if d.Unit(30) < occupancy+0.3*c.clouds.at(stall.centre, 1) {
			c.park(stall, d)
		} else if d.Unit(31) < 0.6 {
			oil := surface
			oil.tint -= 0.25
			c.add(shape{plot: stall.part(0, 0, 2, 1.4), class: detail, finish: oil, corner: 0.7, ragged: 0.2})
		}
	}
}

// stalls are in rows on both sides of each aisle, with room to turn at the ends.
func stalls(lot plot, width float64) (all []plot) {
	const bayWidth, turning = 2*stallDepth + aisleWidth, 4
	capacity := func(p plot) float64 { return math.Floor(2*p.halfV/bayWidth) * (p.halfU - turning) }
	if lot = lot.lengthwise(); capacity(lot.crosswise()) > capacity(lot) {
		lot = lot.crosswise()
	}
	for _, bay := range lot.span(turning-lot.halfU, lot.halfU-turning).crosswise().divided(bayWidth) {
		for _, side := range bay.crosswise().bothWays() {
			for _, stall := range side.band(side.halfV-stallDepth-0.1, side.halfV-0.1).divided(width) {
				all = append(all, stall.crosswise())
			}
		}
	}
	return all
}

// buildWorks clears a building site, beside a gravel lot for those who work on it.
func (c *city) buildWorks(p parcel) {
	whole := p.lengthwise().bothWays()[int(2*p.Unit(0))]
	split := p.Between(1, -0.1, 0.15) * whole.halfU
	site, lot := whole.span(-whole.halfU, split+1), whole.span(split, whole.halfU)
	soil := finish{first: clay, second: sand, blend: p.Between(2, 0.1, 0.6), patchy: 0.5, tint: p.Between(3, -0.15, 0.05)}
	c.lay(p.plot, stressedGrass, grass(p.Dice, 0.8))
	c.add(shape{plot: site, class: bareEarth, finish: soil, corner: 5, ragged: 1.2})
	rutted := soil
	rutted.tint -= 0.16
	for i := range 4 {
		d := p.Fork(4, i)
		spot := site.part(d.Between(0, -0.4, 0.4)*site.halfU, d.Between(1, -0.4, 0.4)*site.halfV, min(site.halfU, site.halfV), 1.9).turned(d.Between(2, 0, math.Pi))
		for _, side := range spot.bothWays() {
			c.add(shape{plot: side.line(0.95, 0.6), class: detail, finish: rutted, ragged: 0.12})
		}
	}
	for i := range 3 {
		d := p.Fork(5, i)
		radius := min(d.Between(0, 2, 4), 0.3*site.halfU)
		heap := site.part(float64(i-1)*0.55*site.halfU, d.Between(1, -0.55, 0.55)*site.halfV, 2*radius, 2*radius)
		c.add(shape{plot: heap, class: detail, finish: soil, corner: radius, ragged: 0.3, profile: domed, rise: 0.45 * radius})
	}
	c.add(shape{plot: lot, class: unpavedLot, corner: 3, ragged: 0.7,
		finish: finish{first: gravel, second: chance.Pick(p.Dice, 6, clay, sand, ballast), blend: p.Between(7, 0.2, 0.6), patchy: 0.45}})
	for i, stall := range stalls(lot.inset(1.8), 3.3) {
		if d := p.Fork(8, i); d.Unit(30) < 0.35 {
			c.park(stall.turned(d.Between(31, -0.12, 0.12)), d)
		}
	}
}

// buildPark digs a pond at one end of a green.
func (c *city) buildPark(p parcel) {
	whole := p.lengthwise().bothWays()[int(2*p.Unit(0))]
	split := p.Between(1, -0.1, 0.2) * whole.halfU
	shore := whole.span(-whole.halfU, split)
	c.lay(p.plot, healthyGrass, grass(p.Dice, 0.25))
	c.buildGreen(parcel{whole.span(split, whole.halfU), p.Dice})
	pond := shore.part(0, 0, min(36, 1.8*shore.halfU), min(30, 1.7*shore.halfV)).turned(p.Between(2, -0.2, 0.2))
	radius := min(pond.halfU, pond.halfV)
	c.add(shape{plot: pond, class: bareEarth, finish: weathered(p.Dice, clay, twigs, 1), corner: radius, ragged: 0.16 * radius})
	c.add(shape{plot: pond.inset(0.7).raised(-0.5), class: water, finish: weathered(p.Dice, pondWater, silt, 0.9), corner: radius, ragged: 0.16 * radius})
	c.sow(shore, p.Fork(3), 0.5)
}

// buildGreen is a lawn with trees, crossed by paths from corner to corner.
func (c *city) buildGreen(p parcel) {
	c.lay(p.plot, healthyGrass, grass(p.Dice, 0.25))
	for _, hand := range []float64{-1, 1} {
		path := p.part(0, 0, 2*math.Hypot(p.halfU, p.halfV), p.Between(10, 2, 3)).turned(hand * math.Atan2(p.halfV, p.halfU))
		c.add(shape{plot: path, class: sidewalk, finish: footway(p.Dice), corner: 2})
	}
	c.add(shape{plot: p.part(0, 0, 9, 9), class: sidewalk, finish: footway(p.Dice), corner: 4.5})
	c.sow(p.plot, p.Fork(11), 0.55)
}
