package dfc2018_test

import (
	"context"
	"fmt"

	"github.com/janpfeifer/must"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/models/dfc2018"
)

func ExampleApply() {
	ctx := context.Background()
	scene := must.M1(must.M1(datasets.Urban{Seed: 1, Size: 256}.Dataset(ctx)).Scenes(ctx))[0]
	sensors := must.M1(dfc2018.Prepare(ctx, scene))
	tidied := must.M1(dfc2018.Apply(ctx, scene.Labels, sensors, dfc2018.Majority{}))
	fmt.Println(tidied.Scheme().Name)
	// Output: dfc2018
}
