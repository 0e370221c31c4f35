package urban

import (
	"cmp"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

// A street crosses the whole grid, at a distance from its centre.
type street struct {
	chance.Dice
	at     float64
	avenue bool
}

func (s street) half() float64 {
	if s.avenue {
		return 2*laneWidth + medianHalf + 0.4
	}
	return s.Between(0, 3.7, 4.8)
}

// A parcel is a block within its sidewalks, or a span of one, so that it has a street at
// either extreme of v.
type parcel struct {
	plot
	chance.Dice
}

// A use builds on a parcel.
type use func(*city, parcel)

// build lays out a tilted grid of streets, with the highway and the railway running
// through it from north to south.
func (c *city) build(d chance.Dice) {
	tilt := d.Between(0, 0.05, 0.55) * chance.Pick(d, 1, -1.0, 1.0)
	extent := 0.72*c.side + 30
	c.grid = plot{centre: point{c.side / 2, c.side / 2}, axis: chance.Pick(d, 2, point{1, 0}, point{-1, 0}), halfU: extent, halfV: extent}.turned(tilt)
	c.lay(c.grid.inset(-c.side), stressedGrass, grass(d, 0.6))

	// Small scenes get small blocks, to hold more kinds of them.
	scale := clamp(c.side/384, 0.62, 1)
	way := newCorridor(d.Fork(3), c.side)
	west, east := street{Dice: d.Fork(4)}, street{Dice: d.Fork(5)}
	west.at, east.at = way.at-way.half()-west.half(), way.at+way.half()+east.half()
	columns := streetsBetween(d.Fork(6), west, east, extent, 64*scale, 96*scale, 1+int(2*d.Unit(7)))
	middle := street{d.Fork(8), d.Between(9, -0.3, 0.3) * c.side, true}
	rows := slices.Compact(streetsBetween(d.Fork(10), middle, middle, extent, 70*scale, 128*scale, 0))

	c.paveStreets(columns, rows)
	c.buildCorridor(way, rows)
	var blocks []parcel
	for i := range len(columns) - 1 {
		left, right := columns[i], columns[i+1]
		for j := range len(rows) - 1 {
			top, bottom := rows[j], rows[j+1]
			column := c.grid.span(left.at+left.half(), right.at-right.half())
			block := column.band(top.at+top.half(), bottom.at-bottom.half())
			c.furnishStreet(block.part(-block.halfU-left.half(), 0, 2*left.half(), 2*block.halfV).crosswise(), left, left.Fork(1, j), top.avenue || bottom.avenue)
			if left == west || !c.matters(block.inset(-20)) {
				continue
			}
			c.furnishStreet(column.line(top.at, 2*top.half()), top, top.Fork(1, i), left.avenue || right.avenue)
			blocks = append(blocks, c.edgeBlock(parcel{block.lengthwise(), d.Fork(11, i, j)}))
		}
	}
	c.develop(blocks)
}

// streetsBetween returns two streets, and others beyond them out to the extent. Every
// fourth is an avenue, counting from firstAvenue.
func streetsBetween(d chance.Dice, low, high street, extent, closest, farthest float64, firstAvenue int) []street {
	streets := []street{low, high}
	next := func(from street, n, direction int) street {
		gap := d.Between(2*n+max(0, direction), closest, farthest)
		return street{d.Fork(n, direction), from.at + float64(direction)*gap, (n*direction-firstAvenue)%4 == 0}
	}
	for n := 1; streets[0].at > -extent; n++ {
		streets = slices.Insert(streets, 0, next(streets[0], n, -1))
	}
	for n := 1; streets[len(streets)-1].at < extent; n++ {
		streets = append(streets, next(streets[len(streets)-1], n, 1))
	}
	return streets
}

// develop gives each half of the scene a stadium and one parcel of every other use,
// where they will be best seen, and leaves the rest to chance.
func (c *city) develop(blocks []parcel) {
	halves := []box{{point{}, point{c.side, c.side / 2}}, {point{0, c.side / 2}, point{c.side, c.side}}}
	for _, half := range halves {
		if len(blocks) < 5 {
			break
		}
		suits := func(p parcel) float64 {
			return p.shareWithin(half) * math.Pow(min(p.halfU, 56)*min(p.halfV, 40), 2)
		}
		best := slices.MaxFunc(blocks, func(a, b parcel) int { return cmp.Compare(suits(a), suits(b)) })
		c.buildStadium(best)
		blocks = slices.DeleteFunc(blocks, func(p parcel) bool { return p == best })
	}
	var parcels []parcel
	for _, block := range blocks {
		for i, p := range block.divided(block.Between(0, 30, 50) * clamp(c.side/384, 0.6, 1)) {
			parcels = append(parcels, parcel{p, block.Fork(1, i)})
		}
	}
	for _, build := range []use{(*city).buildPark, (*city).buildWorks, (*city).buildParking, (*city).buildHall, (*city).buildHouses, (*city).buildHall} {
		for _, half := range halves {
			if len(parcels) == 0 {
				return
			}
			suits := func(p parcel) float64 { return p.shareWithin(half) + 0.25*p.Unit(99) }
			best := slices.MaxFunc(parcels, func(a, b parcel) int { return cmp.Compare(suits(a), suits(b)) })
			build(c, best)
			parcels = slices.DeleteFunc(parcels, func(p parcel) bool { return p == best })
		}
	}
	for _, p := range parcels {
		// Homes keep together, in neighbourhoods.
		if c.clouds.at(p.centre, 0.12)+p.Between(97, -0.3, 0.3) > 0.1 {
			c.buildHouses(p)
			continue
		}
		chance.Pick[use](p.Dice, 98, (*city).buildHall, (*city).buildHall, (*city).buildHall, (*city).buildHall,
			(*city).buildShed, (*city).buildShed, (*city).buildParking, (*city).buildGreen)(c, p)
	}
}

// shareWithin estimates how much of the parcel lies in a box.
func (p parcel) shareWithin(b box) (share float64) {
	for i := range 25 {
		if b.holds(p.at(float64(i%5-2)*0.45*p.halfU, float64(i/5-2)*0.45*p.halfV)) {
			share += 1.0 / 25
		}
	}
	return share
}
