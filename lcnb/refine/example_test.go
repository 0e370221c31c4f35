package refine_test

import (
	"fmt"

	"github.com/janpfeifer/must"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
)

func ExampleMajority() {
	grid := lcnb.Grid{Width: 7, Height: 1}
	speckled := must.M1(lcnb.NewLabels(grid, lcnb.MSD, []uint8{1, 1, 3, 1, 1, 2, 2}))
	fmt.Printf("%d\n", must.M1(must.M1(refine.Majority(speckled, 1)).Read(grid.Bounds())).Pix)
	// Output: [1 1 1 1 1 2 2]
}
