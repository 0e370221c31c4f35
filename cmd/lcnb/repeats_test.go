package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func TestLabelTilesAreJoinedAndNoRepeatedFlagIsDropped(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	tile := func(name string, west, code float64) string {
		return testkit.Raster{Name: name, Width: 8, Height: 8, Transform: [6]float64{testkit.UTM[0] + west, 1, 0, testkit.UTM[3], 0, -1},
			Value: func(_, _, _ int) float64 { return code }}.WriteIn(dir)
	}
	west, east := tile("west.tif", 0, 41), tile("east.tif", 8, 81)
	image := testkit.Raster{Name: "image.tif", Width: 16, Height: 8, Bands: 3, Value: func(x, _, _ int) float64 { return float64(50 + x) }}.WriteIn(dir)
	list := testkit.WriteFile(dir, "list.csv", "image_fn,label_fn\nimage.tif,\"west.tif,east.tif\"\n")
	model, out := filepath.Join(dir, "model.lcnb"), filepath.Join(dir, "maps", "image.tif")
	lcnbWith := func(args ...string) error { return dispatch(t.Context(), args, new(strings.Builder)) }
	testkit.Check(lcnbWith("fit", "--method", "kmeans", "--method", "coarse", "--image", image, "--labels", west, "--scheme", "nlcd", "--out", model))
	testkit.WantText(t, notes.About("--method"), `"coarse" replaces "kmeans"`)
	for _, flags := range [][]string{
		{"--image", image, "--labels", west, "--labels", east, "--out", out},
		{"--image", image, "--labels", west + "," + east, "--out", out},
		{"--scenes", list, "--out", filepath.Dir(out)},
	} {
		testkit.Check(os.RemoveAll(filepath.Dir(out)))
		testkit.Check(lcnbWith(append([]string{"predict", "--model", model}, flags...)...))
		mapped := testkit.Must(lcnb.OpenLabels(out, nil))
		if codes := testkit.Must(mapped.Read(mapped.Grid().Bounds())).Pix; !slices.Equal(codes[7:9], []uint8{1, 2}) {
			t.Errorf("%q gives the row %v", flags, codes[:16])
		}
	}
	// Every file of a cell lies beside the list, and a stack's map is named after its first file.
	stack := testkit.WriteFile(dir, "stack.csv", "image_fn,label_fn\n\"west.tif,image.tif\",west.tif\n")
	testkit.Check(lcnbWith("fit", "--method", "coarse", "--scenes", stack, "--scheme", "nlcd", "--out", model))
	testkit.Check(lcnbWith("predict", "--model", model, "--scenes", stack, "--out", filepath.Dir(out)))
	testkit.Must(os.Stat(filepath.Join(filepath.Dir(out), "west.tif")))
	testkit.WantError(t, lcnbWith("predict", "--model", model, "--scenes", list, "--scenes", "other.csv", "--out", dir), "scenes", "takes one value")
}
