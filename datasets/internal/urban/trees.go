package urban

import "github.com/lcnb-go/landcover/datasets/internal/chance"

// treeSpacing is the side of the lattice on which each square may hold one tree.
const treeSpacing = 8.5

// A sapling becomes a tree if it turns out to stand on grass, clear of walls.
type sapling struct {
	chance.Dice
	at point
}

func (c *city) sow(p plot, d chance.Dice, density float64) {
	for i, strip := range p.divided(treeSpacing) {
		for j, square := range strip.crosswise().divided(treeSpacing) {
			if d := d.Fork(i, j); d.Unit(0) < density {
				c.saplings = append(c.saplings, sapling{d, square.at(d.Between(1, -3, 3), d.Between(2, -3, 3))})
			}
		}
	}
}

func (c *city) sowRow(p plot, d chance.Dice, density float64) {
	for i, gap := range p.divided(11) {
		if d := d.Fork(i); d.Unit(0) < density {
			c.saplings = append(c.saplings, sapling{d, gap.centre})
		}
	}
}

func (c *city) plantTrees() {
	side := int(c.side)
	classes, _ := c.classes(side, 1)
	classAt := func(p point) uint8 {
		return classes[max(0, min(side-1, int(p.Y)))*side+max(0, min(side-1, int(p.X)))]
	}
	for _, s := range c.saplings {
		class := classAt(s.at)
		room := class == healthyGrass || class == stressedGrass
		radius := s.Between(3, 3, 7)
		for _, way := range []point{{1, 0}, {-1, 0}, {0, 1}, {0, -1}} {
			switch classAt(s.at.plus(way.times(0.5 * radius))) {
			case residential, nonResidential, stadiumSeats, water, artificialTurf:
				room = false
			case thoroughfare, pavedLot:
				radius = min(radius, 4)
			}
		}
		if room {
			c.growTree(s, radius)
		}
	}
	c.saplings = nil
}

// growTree shows February in Houston: live oaks and pines are in leaf, and the others
// are anywhere between bare and freshly green.
func (c *city) growTree(s sapling, radius float64) {
	crown := shape{class: evergreenTree, layer: canopyLayer, profile: domed, opacity: 0.92,
		finish: finish{first: chance.Pick(s.Dice, 4, oakLeaves, oakLeaves, pineNeedles), second: twigs, blend: s.Between(5, -0.05, 0.3), patchy: 0.15}}
	if c.clouds.at(s.at, 0.7)+s.Between(6, -0.7, 0.7) > 0.12 {
		crown.class, crown.first = deciduousTree, chance.Pick(s.Dice, 7, youngLeaves, youngLeaves, oakLeaves)
		crown.blend, crown.patchy = s.Between(5, 0.15, 0.85), 0.35
		crown.opacity = 0.9 - 0.45*crown.blend
	}
	crown.tint = s.Between(8, -0.12, 0.2)
	bough := func(at point, radius, level float64) {
		crown.plot = plot{at, point{1, 0}, radius, radius, level}
		crown.corner, crown.rise, crown.ragged = radius, 0.8*radius, 0.14*radius
		c.add(crown)
	}
	level := 2.5 + 0.6*radius + s.Between(9, 0, 3)
	bough(s.at, 0.9*radius, level)
	const boughs = 5
	for i := range boughs {
		d := s.Fork(10, i)
		outward := plot{centre: s.at, axis: point{1, 0}}.turned(s.Between(11, 0, 6) + 1.26*float64(i) + d.Between(0, -0.4, 0.4))
		bough(outward.at(d.Between(1, 0.42, 0.62)*radius, 0), d.Between(2, 0.42, 0.6)*radius, level+d.Between(3, 0, 0.25)*radius)
	}
}
