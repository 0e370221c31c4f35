package dfc2021_test

import (
	"context"
	"fmt"

	"github.com/janpfeifer/must"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/models/dfc2021"
)

func ExampleRefineLabels() {
	ctx := context.Background()
	pair := must.M1(datasets.MSD{Seed: 1, Size: 128}.Pair(ctx))
	refined := must.M1(dfc2021.RefineLabels(ctx, pair.Scenes()...))
	fmt.Println(pair.Before.Labels.Scheme().Name, "became", refined[0].Labels.Scheme().Name)
	// Output: nlcd became msd
}
