package methodtest

import (
	"cmp"
	"image"
	"math"
	"math/rand/v2"

	"github.com/lcnb-go/landcover/lcnb"
)

// The scenes' sides are odd, so that no stride divides them.
const width, height = 53, 37

// gap is where the scenes' images have nodata.
var gap = image.Rect(0, 0, 3, 3)

// halves returns a scene with dark forest on the left and bright pasture on the right, and coarse labels that say so.
// The unseen one has the halves exchanged, and one label throughout, which holds about as much of each class.
func halves(unseen bool) (lcnb.Scene, error) {
	const forest, pasture, openSpace = 41, 81, 21 // In NLCD.
	const trees, lowVegetation = 1, 2             // In its target, MSD.
	random := rand.New(rand.NewPCG(5, 5))
	var pix []float32
	var coarse, fine []uint8
	for i := range width * height {
		at := image.Pt(i%width, i/width)
		label, class, brightness := uint8(forest), uint8(trees), 40
		if right := 2*at.X >= width; right != unseen {
			label, class, brightness = pasture, lowVegetation, 100
		}
		if unseen {
			label = openSpace
		}
		coarse, fine = append(coarse, label), append(fine, class)
		for band := range 3 {
			pix = append(pix, float32(brightness+5*band+random.IntN(20)))
		}
		if at.In(gap) {
			pix[3*i] = float32(math.NaN())
		}
	}
	grid := lcnb.Grid{Width: width, Height: height, Transform: [6]float64{500000, 1, 0, 4300000, 0, -1}, CRS: "EPSG:26917"}
	im, imageErr := lcnb.NewImage(grid, []string{"red", "green", "blue"}, pix)
	labels, labelsErr := lcnb.NewLabels(grid, lcnb.NLCD, coarse)
	truth, truthErr := lcnb.NewTruth(grid, lcnb.MSD, fine)
	return lcnb.Scene{Tile: "halves", Date: "2020", Image: im, Labels: labels, Truth: truth}, cmp.Or(imageErr, labelsErr, truthErr)
}
