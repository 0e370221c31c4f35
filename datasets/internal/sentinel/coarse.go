package sentinel

import (
	"math"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

// cellSide is MODIS's 463 m.
const cellSide = 46.3

// IGBP's codes.
const (
	needleleafForest, broadleafForest, mixedForest uint8 = 1, 4, 5
	closedShrublands, openShrublands               uint8 = 6, 7
	woodySavannas, savannas, grasslands            uint8 = 8, 9, 10
	permanentWetlands, croplands, builtUp          uint8 = 11, 12, 13
	cropMosaics, barrenLand, waterBodies           uint8 = 14, 16, 17
)

// A reading is a name that MODIS gives to a class, and how often in a hundred.
type reading struct {
	code    uint8
	percent float64
}

// readings are tuned so that the labels score about 37 % against the truth, as MODIS
// did in DFC2020, and err in the same directions (Robinson et al., 2021).
var readings = [water + 1][]reading{
	forest:    {{needleleafForest, 18}, {mixedForest, 30}, {broadleafForest, 19}, {woodySavannas, 27}, {cropMosaics, 6}},
	shrubland: {{closedShrublands, 3}, {openShrublands, 4}, {grasslands, 35}, {savannas, 28}, {croplands, 30}},
	grassland: {{grasslands, 14}, {savannas, 56}, {woodySavannas, 10}, {cropMosaics, 20}},
	wetland:   {{permanentWetlands, 5}, {savannas, 71}, {woodySavannas, 24}},
	cropland:  {{croplands, 72}, {cropMosaics, 10}, {grasslands, 10}, {savannas, 6}, {openShrublands, 2}},
	urban:     {{builtUp, 88}, {croplands, 12}},
	barren:    {{barrenLand, 2}, {openShrublands, 46}, {grasslands, 52}},
	water:     {{waterBodies, 100}},
}

// prominence is how strongly a class marks a mixed cell. IGBP calls a cell urban or
// wetland well short of half, and water is unmistakable.
var prominence = [water + 1]float64{forest: 1, shrubland: 1, grassland: 1, wetland: 1.4, cropland: 1, urban: 1.4, barren: 1, water: 1.5}

// A cellGrid is MODIS's sinusoidal grid, which a local projection shears.
type cellGrid struct {
	origin, direction point
	shear             float64
}

func newCellGrid(d chance.Dice) cellGrid {
	return cellGrid{
		origin:    point{cellSide * d.Unit(0), cellSide * d.Unit(1)},
		direction: heading(d.Between(2, -0.03, 0.03)),
		shear:     chance.Pick(d, 3, -1.0, 1) * d.Between(4, 0.15, 1),
	}
}

func (g cellGrid) cellAt(p point) [2]int {
	q := p.plus(-g.origin.X, -g.origin.Y).unturned(g.direction)
	return [2]int{int(math.Floor((q.X - g.shear*q.Y) / cellSide)), int(math.Floor(q.Y / cellSide))}
}

// pointIn returns the point that lies u and v cells from a cell's centre.
func (g cellGrid) pointIn(cell [2]int, u, v float64) point {
	x, y := (float64(cell[0])+0.5+u)*cellSide, (float64(cell[1])+0.5+v)*cellSide
	return point{x + g.shear*y, y}.turned(g.direction).plus(g.origin.X, g.origin.Y)
}

// survey imitates MODIS land cover, with its faults. A cell takes one class however
// mixed it is, is read from wider ground some way off, and is often misnamed.
func survey(d chance.Dice, size int, truth []uint8) []uint8 {
	grid := newCellGrid(d)
	shift := point{d.Between(5, 8, 16), 0}.turned(heading(d.Between(6, 0, 2*math.Pi)))
	cells := map[[2]int]uint8{}
	codes := make([]uint8, len(truth))
	for i := range codes {
		cell := grid.cellAt(point{float64(i % size), float64(i / size)})
		if cells[cell] == 0 {
			var areas [water + 1]float64
			const samples, footprint = 16, 1.4
			for k := range samples * samples {
				u, v := (float64(k%samples)+0.5)/samples-0.5, (float64(k/samples)+0.5)/samples-0.5
				areas[truth[indexOf(size, grid.pointIn(cell, footprint*u, footprint*v).plus(shift.X, shift.Y))]]++
			}
			cells[cell] = name(dominant(areas), luck(d.Fork(7), cell))
		}
		codes[i] = cells[cell]
	}
	return codes
}

func dominant(areas [water + 1]float64) (class uint8) {
	for c, area := range areas {
		if area*prominence[c] > areas[class]*prominence[class] {
			class = uint8(c)
		}
	}
	return class
}

// luck is uniform in [0, 1), and often shared with neighbours, so mistakes come in patches.
func luck(d chance.Dice, cell [2]int) float64 {
	own := d.Fork(0, cell[0], cell[1])
	if own.Unit(0) < 0.3 {
		return own.Unit(1)
	}
	row := cell[1] >> 1
	return d.Unit(1, (cell[0]+row)>>1, row)
}

func name(class uint8, luck float64) (code uint8) {
	for _, r := range readings[class] {
		code = r.code
		if luck -= r.percent / 100; luck < 0 {
			break
		}
	}
	return code
}
