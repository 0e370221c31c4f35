package lcnb_test

import (
	"fmt"

	"github.com/janpfeifer/must"

	"github.com/lcnb-go/landcover/lcnb"
)

func ExampleChange() {
	grid := lcnb.Grid{Width: 2, Height: 1}
	before := must.M1(lcnb.NewLabels(grid, lcnb.NLCD, []uint8{41, 81}))
	after := must.M1(lcnb.NewLabels(grid, lcnb.NLCD, []uint8{24, 82}))
	change := must.M1(lcnb.Change(before, after))
	scheme := change.Scheme()
	for _, code := range must.M1(change.Read(grid.Bounds())).Pix {
		fmt.Println(scheme.Classes[scheme.Indexes()[code]].Name)
	}
	// Output:
	// tree canopy to impervious
	// no change
}

func ExampleMosaicLabels() {
	tile := func(east float64, code uint8) *lcnb.Labels {
		grid := lcnb.Grid{Width: 1, Height: 1, Transform: [6]float64{east, 1, 0, 4300000, 0, -1}, CRS: "EPSG:26918"}
		return must.M1(lcnb.NewLabels(grid, lcnb.MSD, []uint8{code}))
	}
	mosaic := must.M1(lcnb.MosaicLabels(tile(400000, 0), tile(400002, 3)))
	fmt.Printf("%d\n", must.M1(mosaic.Read(mosaic.Grid().Bounds())).Pix)
	// Output: [0 255 3]
}
