package display_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/janpfeifer/must"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/display"
)

func ExampleFigure_Save() {
	ctx := context.Background()
	pair := must.M1(datasets.MSD{Seed: 1, Size: 128}.Pair(ctx))
	dir := must.M1(os.MkdirTemp("", "figure"))
	defer os.RemoveAll(dir)
	figure := display.Swipe(display.Image(pair.Before.Image), display.Labels(pair.Before.Labels))
	fmt.Println(figure.Save(filepath.Join(dir, "swipe.html"))) // In a notebook: display.Show(figure)
	// Output: <nil>
}
