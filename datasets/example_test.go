package datasets_test

import (
	"context"
	"fmt"

	"github.com/janpfeifer/must"

	"github.com/lcnb-go/landcover/datasets"
)

func ExampleMSD() {
	ctx := context.Background()
	pair := must.M1(datasets.MSD{Seed: 1, Size: 128}.Pair(ctx))
	for _, scene := range pair.Scenes() {
		fmt.Println(scene.Date, scene.Image.Bands(), scene.Labels.Scheme().Name)
	}
	// Output:
	// 2013 [red green blue nir] nlcd
	// 2017 [red green blue nir] nlcd
}
