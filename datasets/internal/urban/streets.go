package urban

import "github.com/lcnb-go/landcover/datasets/internal/chance"

// Sizes in metres.
const (
	laneWidth  = 3.6
	medianHalf = 1.8
	lineWidth  = 0.14
	kerbRadius = 5
	frontage   = 3.6 // From the kerb to the back of the sidewalk.
)

// paveStreets lays each street wider than it is, for the blocks' rounded corners to show.
func (c *city) paveStreets(columns, rows []street) {
	for _, class := range []uint8{road, thoroughfare} {
		pave := func(s street, p plot) {
			if s.avenue == (class == thoroughfare) {
				c.lay(p, class, paving(s.Dice))
			}
		}
		for _, s := range columns {
			pave(s, c.grid.part(s.at, 0, 2*s.half()+kerbRadius, 4*c.side))
		}
		for _, s := range rows {
			pave(s, c.grid.part(0, s.at, 4*c.side, 2*s.half()+kerbRadius))
		}
	}
}

// furnishStreet adds paint and traffic to the stretch between two junctions.
func (c *city) furnishStreet(p plot, s street, d chance.Dice, meetsAvenue bool) {
	if !c.matters(p) {
		return
	}
	between := p.span(8-p.halfU, p.halfU-8)
	for i := range int(4 * d.Unit(0)) {
		d := d.Fork(1, i)
		repair := between.part(d.Between(0, -0.8, 0.8)*between.halfU, d.Between(1, -0.6, 0.6)*p.halfV, d.Between(2, 2, 9), d.Between(3, 1, 3))
		f := paving(s.Dice)
		f.tint += d.Between(4, -0.3, 0.2)
		c.lay(repair, detail, f)
	}
	for i, way := range p.bothWays() {
		d := d.Fork(2, i)
		if s.avenue || d.Unit(0) < 0.3 || meetsAvenue && d.Unit(0) < 0.7 {
			c.paintCrosswalk(way.span(p.halfU-6, p.halfU-2.8).crosswise(), paving(s.Dice), d)
			c.mark(way.band(0.2, p.halfV-0.3).span(p.halfU-7.8, p.halfU-7.35), whitePaint)
		}
		way = between.bothWays()[i]
		if s.avenue {
			c.paintLanes(way.band(medianHalf, medianHalf+2*laneWidth), 2, d, 0.3)
			continue
		}
		if s.Unit(2) < 0.5 {
			c.mark(way.line(0.13, 0.11), yellowPaint)
		} else {
			c.parkAlong(way.line(p.halfV-1.1, 2), d.Fork(1), 0.15)
		}
		c.drive(way.line(1.4, 2), d.Fork(2), 0.08)
	}
	if s.avenue && s.Unit(3) < 0.7 {
		median := between.line(0, 2*medianHalf-0.6)
		c.add(shape{plot: median, class: sidewalk, finish: footway(d), corner: medianHalf})
		c.add(shape{plot: median.inset(0.2), class: stressedGrass, finish: grass(d, 0.65), corner: medianHalf})
		c.sowRow(median, d.Fork(3), 0.4)
	}
}

// paintCrosswalk is given a plot that runs from kerb to kerb. Styles and wear differ,
// which is what defeated the contest's template matching.
func (c *city) paintCrosswalk(p plot, street finish, d chance.Dice) {
	period := d.Between(10, 1, 1.4)
	style := d.Unit(11)
	if style < 0.85 {
		if street.blend > 0.5 {
			street.first = street.second
		}
		street = street.striped(whitePaint, stripes{period, period / 2, d.Between(12, 0.45, 1)})
	}
	c.lay(p, crosswalk, street)
	if style > 0.6 {
		c.mark(p.line(p.halfV-0.15, 0.3), whitePaint)
		c.mark(p.line(0.15-p.halfV, 0.3), whitePaint)
	}
}

// paintLanes marks a one-way carriageway and fills it with traffic.
func (c *city) paintLanes(p plot, lanes int, d chance.Dice, traffic float64) {
	for lane := range lanes {
		v := float64(lane)*laneWidth - p.halfV
		c.drive(p.line(v+laneWidth/2, 2), d.Fork(20, lane), traffic)
		if lane == 0 {
			continue
		}
		for _, dash := range p.divided(12) {
			c.mark(dash.part(0, v, 3, lineWidth), whitePaint)
		}
	}
	c.mark(p.line(-p.halfV, lineWidth), yellowPaint)
	c.mark(p.line(p.halfV, lineWidth), whitePaint)
}

// edgeBlock rings a block with a kerb, a verge and a sidewalk, and returns what is left.
func (c *city) edgeBlock(b parcel) parcel {
	ring := func(inset float64, class uint8, f finish) {
		c.add(shape{plot: b.inset(inset), class: class, finish: f, corner: kerbRadius - inset})
	}
	slabs := footway(b.Dice)
	ring(0, sidewalk, slabs)
	if b.Unit(10) < 0.65 {
		for _, p := range []plot{b.plot, b.crosswise()} {
			for _, side := range p.bothWays() {
				c.lay(side.band(p.halfV-1.4, p.halfV-0.2).span(6.5-p.halfU, p.halfU-6.5), stressedGrass, grass(b.Dice, 0.65))
			}
		}
	}
	ring(frontage, healthyGrass, grass(b.Dice, 0.5))
	for i, side := range b.bothWays() {
		c.sowRow(side.line(b.halfV-frontage-1, 1), b.Fork(11, i), b.Between(12+i, -0.2, 0.7))
	}
	return parcel{b.inset(frontage), b.Fork(14)}
}
