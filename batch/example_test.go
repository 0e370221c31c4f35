package batch_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/janpfeifer/must"

	"github.com/lcnb-go/landcover/batch"
	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/models"
)

func ExampleRun() {
	ctx, dir := context.Background(), must.M1(os.MkdirTemp("", "state"))
	defer os.RemoveAll(dir)
	must.M(datasets.MSD{Size: 128, Tiles: 2}.Write(ctx, dir))
	job := batch.Job{
		Scenes: batch.Scenes{Dataset: "dfc2021", Folders: []string{dir}},
		Method: models.Coarse{}, Out: filepath.Join(dir, "maps"), Local: true,
	}
	for range 2 {
		result := must.M1(batch.Run(ctx, job))
		fmt.Println(len(result.Maps), "maps;", result.Skipped, "skipped")
	}
	// Output:
	// 6 maps; 0 skipped
	// 6 maps; 6 skipped
}
