package urban

import "github.com/lcnb-go/landcover/datasets/internal/chance"

// buildHouses lines both streets of a parcel with homes, back to back.
func (c *city) buildHouses(p parcel) {
	for i, side := range p.bothWays() {
		for j, lot := range side.band(0, p.halfV).divided(p.Between(0, 14, 17)) {
			c.buildHouse(lot, p.Fork(1, i, j))
		}
	}
	c.sow(p.plot, p.Fork(2), p.Between(3, 0.3, 0.7))
}

// buildHouse is given a lot with its street at the greatest v.
func (c *city) buildHouse(lot plot, d chance.Dice) {
	c.lay(lot, healthyGrass, grass(d, d.Between(0, 0.3, 0.75)))
	width, depth := min(2*lot.halfU-5.2, d.Between(1, 9, 14)), min(2*lot.halfV-5, d.Between(2, 9, 16))
	front := lot.halfV - min(d.Between(3, 4, 7), 2*lot.halfV-depth-1)
	hand := chance.Pick(d, 4, -1.0, 1.0)
	drive := lot.band(front-7, lot.halfV).part(hand*(lot.halfU-1.9), 0, 2.9, lot.halfV-front+7)
	c.lay(drive, unlabelled, footway(d))
	c.lay(lot.part(hand*(lot.halfU-1.9), lot.halfV+frontage/2, 2.9, frontage), sidewalk, footway(d))
	c.lay(lot.band(front, lot.halfV).span(-hand*1.6-0.5, -hand*1.6+0.5), sidewalk, footway(d))
	if d.Unit(5) < 0.6 {
		c.park(drive.crosswise(), d.Fork(6))
	}
	roof := shape{class: residential, layer: builtLayer, opacity: 1, profile: chance.Pick(d, 7, gabled, hipped, hipped),
		finish: weathered(d, chance.Pick(d, 8, greyShingle, greyShingle, brownShingle, brownShingle, oldAsphalt, oldConcrete, greenShingle, tile, metal), newAsphalt, 0.3)}
	pitch := d.Between(9, 0.35, 0.6)
	cover := func(p plot, eaves float64) {
		roof.plot = p.lengthwise().raised(eaves)
		roof.rise = pitch * roof.halfV
		c.add(roof)
	}
	house := lot.part(-hand*1.6, front-depth/2, width, depth)
	garden := front - depth + lot.halfV
	if garden > 5 && d.Unit(10) < 0.7 {
		cover(house.part(hand*0.2*width, -depth/2, 0.55*width, 8), 2.7)
	}
	if garden > 11 && d.Unit(11) < 0.6 {
		cover(lot.part(hand*(lot.halfU-4), 4-lot.halfV, 5.5, 6), 2.4)
	}
	cover(house, chance.Pick(d, 12, 2.9, 3.1, 3.3, 5.8))
}

// buildHall puts up offices or a faculty: a slab with lower wings, and flat roofs.
func (c *city) buildHall(p parcel) {
	c.lay(p.plot, healthyGrass, grass(p.Dice, 0.35))
	c.lay(p.span(-1.5, 1.5), sidewalk, footway(p.Dice))
	site := p.inset(p.Between(0, 2.5, 5)).lengthwise().bothWays()[int(2*p.Unit(1))]
	height := p.Between(2, 7, 22)
	back := site.halfV * p.Between(3, -0.2, 0.25)
	slab := site.band(-site.halfV, back)
	switch wing := site.halfU * p.Between(4, 0.45, 0.7); chance.Pick(p.Dice, 5, "L", "U", "U", "podium") {
	case "U":
		c.raiseFlatRoof(site.band(back-1, site.halfV).span(-site.halfU, wing-site.halfU), p.Dice, 0.7*height)
		fallthrough
	case "L":
		c.raiseFlatRoof(site.band(back-1, site.halfV).span(site.halfU-wing, site.halfU), p.Dice, 0.7*height)
	default:
		c.raiseFlatRoof(site, p.Fork(6), p.Between(7, 4, 6))
		slab = slab.inset(2)
	}
	c.raiseFlatRoof(slab, p.Dice, height)
	c.sow(p.plot, p.Fork(8), 0.4)
}

// raiseFlatRoof often uses paving, which leaves only height to tell it from a parking lot.
func (c *city) raiseFlatRoof(p plot, d chance.Dice, height float64) {
	cover := chance.Pick(d, 20, paving(d), paving(d), weathered(d, gravel, oldAsphalt, 0.5),
		weathered(d, membrane, oldConcrete, 0.5), weathered(d, membrane, concrete, 0.7), plain(membrane).striped(oldConcrete, stripes{3, 0.12, 0.5}))
	c.add(shape{plot: p.raised(height + 0.4), class: nonResidential, layer: builtLayer, opacity: 1, finish: plain(chance.Pick(d, 21, concrete, metal, brownShingle))})
	c.add(shape{plot: p.inset(0.4).raised(height), class: detail, layer: builtLayer, finish: cover})
	if min(p.halfU, p.halfV) < 4 {
		return
	}
	for i, bay := range p.inset(2.5).lengthwise().divided(5) {
		if d := d.Fork(22, i, int(p.centre.X)); d.Unit(0) < 0.6 {
			plant := bay.part(0, d.Between(1, -0.8, 0.8)*bay.halfV, d.Between(2, 1.2, 3.8), d.Between(3, 1.2, 2.8))
			c.add(shape{plot: plant.raised(height + d.Between(4, 0.8, 2.2)), class: detail, layer: builtLayer, opacity: 1,
				finish: weathered(d, metal, greyShingle, 0.8)})
		}
	}
}

// buildShed puts up a warehouse or a store, with parking in front.
func (c *city) buildShed(p parcel) {
	split := max(0, p.halfV-21)
	c.buildParking(parcel{p.band(split, p.halfV), p.Fork(0)})
	walls := p.band(-p.halfV, split).inset(2).lengthwise()
	c.add(shape{plot: walls.raised(p.Between(1, 4.5, 8)), class: nonResidential, layer: builtLayer, opacity: 1, profile: gabled, rise: 0.22 * walls.halfV,
		finish: plain(chance.Pick(p.Dice, 2, metal, metal, membrane, concrete, greenShingle)).striped(greyShingle, stripes{0.9, 0.12, 0.4})})
}
