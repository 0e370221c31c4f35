package models_test

import (
	"context"
	"fmt"

	"github.com/janpfeifer/must"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/models"
)

func ExampleFit() {
	ctx := context.Background()
	pair := must.M1(datasets.MSD{Seed: 1, Size: 128}.Pair(ctx))
	model := must.M1(models.Fit(ctx, models.Auto{Restarts: 1}, pair.Before))
	fine := must.M1(model.Predict(ctx, pair.Before))
	fmt.Println(fine.Scheme().Name, fine.Grid().Bounds())
	// Output: msd (0,0)-(128,128)
}
