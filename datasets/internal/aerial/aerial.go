// Package aerial invents a stretch of countryside and photographs it twice.
//
// A plan of parcels, roads and a river is built into a surface of colour, height and
// class for each date. The photographs are lit views of those surfaces, the truth is
// their classes, and the coarse labels imitate how NLCD would have seen them. Landsat
// composites and other land-cover products are coarse views of the same surfaces.
package aerial

import (
	"image"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

const landsatYears = 5

// A Scene is square, with pixels of one metre.
type Scene struct {
	Size  int
	Dates [2]Date

	// Landsat holds a composite for each year from 2013, which shows the first date, to
	// 2017, which shows the second. Each is LandsatCells pixels of 30 m square, with nine
	// interleaved bands: B1 to B7 as reflectance times 10,000, then B10 and B11 in
	// tenths of a kelvin.
	Landsat       [landsatYears][]float32
	LandsatCells  int
	LandsatOrigin image.Point // Where the image begins within the first cell.
}

// Date holds the layers of one date, row by row.
type Date struct {
	Image  []float32 // Red, green, blue and near-infrared, whole numbers from 1 to 255.
	Truth  []uint8   // Codes of the MSD scheme.
	Coarse []uint8   // NLCD codes, constant over cells of 30 pixels.

	// Products are three other land-cover maps, with cells of 10, 30 and 30 pixels on
	// lattices of their own. They hold MSD codes, or 255 for none.
	Products [3][]uint8
	// Forest and Water are 1 where a global product with cells of 30 pixels sees the class.
	Forest, Water []uint8
}

// The MSD scheme's codes.
const (
	water uint8 = iota
	tree
	lowVegetation
	impervious
)

// The dates, as indexes. The first is in summer and the second in early autumn.
const (
	summer = iota
	autumn
)

// Generate returns the same scene for the same seed and size.
func Generate(seed int64, size int) Scene {
	p := newPlan(chance.Dice(seed).Fork(0), size)
	landsat := newSatellite(p)
	scene := Scene{Size: size, LandsatCells: landsat.cells, LandsatOrigin: landsat.origin}
	forests, waters := newProduct(p, 0, forestMethod), newProduct(p, 1, waterMethod)
	var products []*product
	for i, method := range landCoverMethods {
		products = append(products, newProduct(p, 2+i, method))
	}
	var nlcd *coarseMap
	for date := range scene.Dates {
		s := build(p, date)
		nlcd = survey(s, nlcd)
		scene.Dates[date] = Date{Image: photograph(s), Truth: s.class, Coarse: nlcd.pixels(nlcd.codes),
			Forest: maskOf(tree, forests.edition(s)), Water: maskOf(water, waters.edition(s))}
		for i, product := range products {
			scene.Dates[date].Products[i] = product.edition(s)
		}
		landsat.observe(s)
	}
	for year := range scene.Landsat {
		scene.Landsat[year] = landsat.composite(year)
	}
	return scene
}
