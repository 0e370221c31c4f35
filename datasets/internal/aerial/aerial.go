// Package aerial invents a stretch of countryside and photographs it twice.
//
// A plan of parcels, roads and a river is built into a surface of colour, height and
// class for each date. The photographs are lit views of those surfaces, the truth is
// their classes, and the coarse labels imitate how NLCD would have seen them.
package aerial

import "github.com/lcnb-go/landcover/datasets/internal/chance"

// A Scene is square, with pixels of one metre.
type Scene struct {
	Size  int
	Dates [2]Date
}

// Date holds the layers of one date, row by row.
type Date struct {
	Image  []float32 // Red, green, blue and near-infrared, whole numbers from 1 to 255.
	Truth  []uint8   // Codes of the MSD scheme.
	Coarse []uint8   // NLCD codes, constant over cells of 30 pixels.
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
	scene := Scene{Size: size}
	var product *coarseMap
	for date := range scene.Dates {
		s := build(p, date)
		product = survey(s, product)
		scene.Dates[date] = Date{Image: photograph(s), Truth: s.class, Coarse: product.pixels()}
	}
	return scene
}
