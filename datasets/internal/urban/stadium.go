package urban

import "github.com/lcnb-go/landcover/datasets/internal/chance"

const yard = 0.9144

// buildStadium fits a football field and its stands into a block, at full size if it can.
func (c *city) buildStadium(p parcel) {
	depth := clamp(0.34*p.halfV, 6, 16)
	field := p.part(0, 0, min(2*p.halfU-6, 120*yard+6), min(2*(p.halfV-depth)-3, 53.3*yard+6))
	c.add(shape{plot: p.part(0, 0, 2*field.halfU+6, 2*(field.halfV+depth)+3), class: sidewalk, finish: footway(p.Dice), corner: 3})
	turf := weathered(p.Dice, plasticGrass, blackPaint, 0.25)
	colours := chance.Pick(p.Dice, 0, redPaint, redPaint, bluePaint)
	c.add(shape{plot: field, class: artificialTurf, finish: turf, corner: 2})
	pitch := field.inset(3)
	play := pitch.span(-pitch.halfU*5/6, pitch.halfU*5/6) // Without the end zones.
	for i, strip := range play.divided(5 * yard) {
		if i%2 == 0 {
			lighter := turf
			lighter.tint += 0.16
			c.lay(strip, detail, lighter)
		}
		c.mark(strip.part(-strip.halfU, 0, 0.2, 2*strip.halfV), whitePaint)
	}
	for i, side := range pitch.bothWays() {
		c.lay(side.span(play.halfU, pitch.halfU), detail, finish{first: colours, second: plasticGrass, blend: 0.45})
		c.mark(side.line(pitch.halfV, 0.3), whitePaint)
		for _, u := range []float64{play.halfU, pitch.halfU} {
			c.mark(side.part(u, 0, 0.3, 2*pitch.halfV), whitePaint)
		}
		for _, hash := range play.bothWays()[i].divided(yard) {
			c.mark(hash.part(0, 0.25*pitch.halfV, 0.1, 0.6), whitePaint)
		}
		c.raiseStand(side.part(0, field.halfV+0.5+depth/2, p.Between(1+i, 1.45, 1.85)*field.halfU, depth), p.Dice, colours)
	}
}

// raiseStand rakes rows of seats up and away from the field, in sections between stairs.
func (c *city) raiseStand(p plot, d chance.Dice, colours material) {
	const rowDepth = 0.8
	front, rake := 2.0, d.Between(10, 0.45, 0.6)
	steps := footway(d)
	c.add(shape{plot: p.raised(front), class: stadiumSeats, layer: builtLayer, finish: steps, opacity: 1, profile: raked, rise: rake * 2 * p.halfV})
	sections := p.divided(9)
	for i, section := range sections {
		seats := finish{first: metal, second: concrete, blend: d.Unit(11)}
		if fromEnd := min(i, len(sections)-1-i); fromEnd >= int(d.Between(12, 1, 4)) {
			seats = finish{first: colours, second: metal, blend: 0.15}
		}
		for back := 1.0; back < 2*p.halfV-0.5; back += rowDepth {
			row := section.raised(front + rake*back + 0.2)
			c.add(shape{plot: row.part(0, back-p.halfV, 2*section.halfU-1.3, 0.42), class: detail, layer: builtLayer, finish: seats})
			c.add(shape{plot: row.part(0, back-p.halfV+0.3, 2*section.halfU-1.3, 0.18), class: detail, layer: builtLayer, finish: plain(newAsphalt)})
		}
	}
}
