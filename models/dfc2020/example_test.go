package dfc2020_test

import (
	"fmt"

	"github.com/janpfeifer/must"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/dfc2020"
)

func ExampleSimplify() {
	grid := lcnb.Grid{Width: 3, Height: 1}
	scene := lcnb.Scene{
		Image:  must.M1(lcnb.NewImage(grid, []string{"red"}, []float32{1, 2, 3})),
		Labels: must.M1(lcnb.NewLabels(grid, lcnb.IGBP, []uint8{4, 9, 17})), // Forest, savanna, water.
	}
	simple := must.M1(dfc2020.Simplify(scene))[0].Labels
	fmt.Printf("%d\n", must.M1(simple.Read(grid.Bounds())).Pix)
	// Output: [1 255 10]
}
