package features_test

import (
	"fmt"

	"github.com/janpfeifer/must"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/features"
)

func ExampleNDVI() {
	grid := lcnb.Grid{Width: 2, Height: 1}
	im := must.M1(lcnb.NewImage(grid, []string{"red", "nir"}, []float32{50, 150, 90, 90}))
	fmt.Println(must.M1(must.M1(features.NDVI(im)).Read(grid.Bounds())).Pix)
	// Output: [0.5 0]
}
