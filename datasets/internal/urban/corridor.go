package urban

import "github.com/lcnb-go/landcover/datasets/internal/chance"

// Sizes in metres.
const (
	cuttingDepth = 5
	bankWidth    = 8
	shoulder     = 2.6
	trackSpacing = 4.6
	railGauge    = 1.435
)

// A corridor holds the highway, in a cutting, and the railway beside it.
type corridor struct {
	chance.Dice
	at            float64 // Its centre, across the grid.
	lanes, tracks int     // Lanes are counted one way.
}

func newCorridor(d chance.Dice, side float64) corridor {
	w := corridor{d, d.Between(0, -0.3, 0.3) * side, chance.Pick(d, 1, 4, 4, 5), chance.Pick(d, 2, 2, 3)}
	if side < 256 {
		w.lanes, w.tracks = 3, 2
	}
	return w
}

func (w corridor) highwayHalf() float64 { return float64(w.lanes)*laneWidth + 2*shoulder - 0.6 }
func (w corridor) cuttingHalf() float64 { return w.highwayHalf() + bankWidth }
func (w corridor) railwayHalf() float64 { return float64(w.tracks)*trackSpacing/2 + 0.8 }
func (w corridor) half() float64        { return w.cuttingHalf() + w.railwayHalf() + 2.5 }

func (c *city) buildCorridor(w corridor, rows []street) {
	// Along this plot, u is the grid's v.
	whole := c.grid.part(w.at, 0, 2*w.half(), 2*c.grid.halfV).crosswise()
	cutting := whole.line(w.half()-w.cuttingHalf()-1, 2*w.cuttingHalf())
	bed := whole.line(w.railwayHalf()+2-w.half(), 2*w.railwayHalf())
	c.lay(whole, stressedGrass, grass(w.Dice, 0.7))
	c.digHighway(cutting, w)
	c.add(shape{plot: bed.inset(-0.5).raised(0.3), class: railway, finish: weathered(w.Dice, ballast, gravel, 0.6), ragged: 0.3})
	var tracks []plot
	for i := range w.tracks {
		track := bed.line((float64(i)-float64(w.tracks-1)/2)*trackSpacing, 2.6).raised(0.4)
		c.lay(track, detail, plain(ballast).striped(chance.Pick(w.Dice, 10+i, rust, newAsphalt, concrete), stripes{0.6, 0.24, 0.8}))
		tracks = append(tracks, track)
	}
	var crossings []float64
	for _, s := range rows {
		if s.avenue {
			c.crossCorridor(whole, cutting, s)
			crossings = append(crossings, s.at)
		}
	}
	for _, track := range tracks {
		for _, side := range track.bothWays() {
			c.lay(side.line(railGauge/2, 0.13), detail, finish{first: rust, second: blackPaint, blend: 0.6})
		}
	}
	c.stableTrains(tracks, crossings, w.Fork(3))
}

func (c *city) digHighway(cutting plot, w corridor) {
	floor, edge := cutting.raised(-cuttingDepth), w.highwayHalf()
	surface := paving(w.Dice)
	for i, side := range floor.bothWays() {
		d := w.Fork(4, i)
		c.add(shape{plot: side.band(edge, cutting.halfV), class: stressedGrass, finish: grass(d, 0.6), profile: raked, rise: cuttingDepth})
		c.lay(side.band(-0.1, edge), highway, surface)
		lanes := side.band(shoulder-0.6, edge-shoulder)
		for lane := range w.lanes {
			// Oil darkens the middle of a lane.
			stained := surface
			stained.tint -= d.Between(lane, 0.05, 0.14)
			c.lay(lanes.line((float64(lane)+0.5)*laneWidth-lanes.halfV, 1.1), detail, stained)
		}
		c.paintLanes(lanes, w.lanes, d, 0.3)
	}
	c.add(shape{plot: floor.line(0, 0.6).raised(0.9), class: detail, finish: plain(concrete), opacity: 1})
}

// crossCorridor takes an avenue over the rails on the level, and the cutting on a bridge.
func (c *city) crossCorridor(whole, cutting plot, s street) {
	const walk = 2.5
	across := func(p plot) plot { return p.part(s.at, 0, 2*s.half(), 2*p.halfV).crosswise() }
	deck := func(p plot) {
		c.add(shape{plot: p.line(0, 2*(p.halfV+walk)), class: sidewalk, finish: footway(s.Dice), opacity: 1})
		c.lay(p, thoroughfare, paving(s.Dice))
		for i, way := range p.bothWays() {
			c.paintLanes(way.band(medianHalf, medianHalf+2*laneWidth), 2, s.Fork(5, i), 0)
		}
	}
	_, v := whole.local(cutting.centre)
	deck(across(whole.band(-whole.halfV, v-cutting.halfV)))
	deck(across(whole.band(v+cutting.halfV, whole.halfV)))
	bridge := across(cutting)
	for i := range c.shapes {
		// Traffic under the bridge would be drawn on top of it.
		if v := &c.shapes[i]; v.layer == vehicleLayer {
			if along, _ := whole.local(v.at(0, 0)); max(along-s.at, s.at-along) < s.half()+walk+v.halfU {
				v.missedBy = allSensors
			}
		}
	}
	first := len(c.shapes)
	deck(bridge)
	for i := first; i < len(c.shapes); i++ {
		c.shapes[i].layer = builtLayer
	}
}
