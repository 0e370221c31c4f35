package urban

import (
	"cmp"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

// A city is a list of shapes under a sun. Nothing changes it once it is built.
type city struct {
	side     float64 // In metres.
	grid     plot    // Centred on the scene, with v along the highway.
	shapes   []shape
	reach    []box // Of each shape together with its shadow.
	saplings []sapling
	clouds   *clouds
	sun      sun
	grain    chance.Dice
}

// mostVariedCity draws up plans until one has enough of every class in both halves.
// A small scene cannot, and gets the plan that comes closest.
func mostVariedCity(d chance.Dice, size int) *city {
	const attempts = 40
	clouds, sun := newClouds(d.Fork(keyClouds)), newSun(d.Fork(keySun))
	var best *city
	least := math.Inf(1)
	for attempt := 0; attempt < attempts && least > 0; attempt++ {
		c := &city{side: float64(size) * labelPixel, clouds: clouds, sun: sun, grain: d.Fork(keyPhoto)}
		c.build(d.Fork(keyPlan, attempt))
		c.arrange()
		c.plantTrees()
		c.arrange()
		if lack := c.shortfall(); lack < least {
			best, least = c, lack
		}
	}
	return best
}

// shortfall counts the classes missing from each half, and scarce ones in part.
func (c *city) shortfall() (lack float64) {
	const enough = 120 // Square metres.
	side := int(c.side)
	classes, _ := c.classes(side, 1)
	var areas [2][classCount]float64
	for i, class := range classes {
		areas[2*i/len(classes)][class]++
	}
	for _, half := range areas {
		for _, area := range half[healthyGrass:] {
			lack += 1 - math.Sqrt(min(1, area/enough))
		}
	}
	return lack
}

// matters is true of what is in the scene, or near enough to cast a shadow into it.
func (c *city) matters(p plot) bool {
	const margin = 25
	return p.bounds().overlaps(box{point{-margin, -margin}, point{c.side + margin, c.side + margin}})
}

func (c *city) add(s shape) {
	if s.halfU > 0 && s.halfV > 0 && c.matters(s.plot) {
		s.corner = min(s.corner, s.halfU, s.halfV)
		c.shapes = append(c.shapes, s)
	}
}

// lay covers a plot of ground.
func (c *city) lay(p plot, class uint8, f finish) { c.add(shape{plot: p, class: class, finish: f}) }

// mark paints on the ground.
func (c *city) mark(p plot, paint material) {
	c.lay(p, detail, finish{first: paint, second: oldAsphalt, blend: 0.25, patchy: 0.3})
}

// arrange puts the shapes in drawing order.
func (c *city) arrange() {
	slices.SortStableFunc(c.shapes, func(a, b shape) int { return cmp.Compare(a.layer, b.layer) })
	c.reach = make([]box, len(c.shapes))
	for i := range c.shapes {
		c.reach[i] = c.sun.shadowed(&c.shapes[i]).bounds()
	}
}
