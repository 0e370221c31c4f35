package score_test

import (
	"context"
	"fmt"

	"github.com/janpfeifer/must"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

func ExampleCompare() {
	grid := lcnb.Grid{Width: 4, Height: 1}
	pred := must.M1(lcnb.NewLabels(grid, lcnb.NLCD, []uint8{41, 41, 81, 23}))
	truth := must.M1(lcnb.NewTruth(grid, lcnb.Chesapeake, []uint8{2, 3, 3, 6}))
	report := must.M1(score.Compare(context.Background(), pred, truth))
	fmt.Println(report.Scheme.Name, report.OverallAccuracy)
	// Output: msd 0.75
}
