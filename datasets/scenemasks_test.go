package datasets_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/internal/paths"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// maskedFolder has an image of four pixels, and masks whose n-th band covers the n-th.
func maskedFolder(t testing.TB) string {
	dir := filepath.Join(t.TempDir(), "a,b#1")
	Raster{Name: "a.tif", Width: 4, Height: 1, Value: func(_, _, _ int) float64 { return 41 }}.WriteIn(dir)
	diagonal := func(x, _, band int) float64 { return map[bool]float64{true: 1}[x == band] }
	Raster{Name: "clouds.tif", Width: 4, Height: 1, Bands: 4, Value: diagonal, Edit: func(ds *godal.Dataset) error { return ds.Bands()[2].SetDescription("2015-08-20") }}.WriteIn(dir)
	Raster{Name: "odd, #2.tif", Width: 4, Height: 1, Value: diagonal}.WriteIn(dir)
	return dir
}

func TestEachRowHasItsOwnMask(t *testing.T) {
	t.Parallel()
	dir, fingerprints := maskedFolder(t), map[string]string{}
	open := func(cell string) ([]lcnb.Scene, error) {
		return datasets.ReadList(WriteFile(dir, "list.csv", "image_fn,mask_fn\na.tif,\""+cell+"\"\n"), nil)
	}
	for cell, want := range map[string]string{
		"": "....", "clouds.tif#1": "x...", "clouds.tif#2": ".x..", "clouds.tif#4": "...x", "clouds.tif#2015-08-20": "..x.",
		"outside:clouds.tif#2": "x.xx", "clouds.tif#1, clouds.tif#4": "x..x", "odd, #2.tif": "x...",
	} {
		im, got := Must(open(cell))[0].Image, ""
		for _, v := range Must(im.Read(im.Grid().Bounds())).Pix {
			got += map[bool]string{true: ".", false: "x"}[v == 41]
		}
		id := Must(im.Fingerprint())
		if other, seen := fingerprints[id]; got != want || seen && other != got {
			t.Errorf("%q gave %s, want %s; its fingerprint is also that of %q", cell, got, want, other)
		}
		fingerprints[id] = got
	}
	for cell, cause := range map[string]string{
		"clouds.tif": "clouds.tif#1", "clouds.tif#5": "from 1 to 4", "clouds.tif#0": "from 1 to 4", "gone.tif#1": "gone.tif", "quality": "no quality band",
	} {
		WantError(t, ErrorOf(open(cell)), "list.csv: line 2", cause)
	}
}

func TestAListDatesItsLabelsOrLeavesThemBlank(t *testing.T) {
	t.Parallel()
	dir := maskedFolder(t)
	list := WriteFile(dir, "list.csv", "image_fn,label_fn,group,Label Date,mask_fn\na.tif,a.tif,2020,2016.0,clouds.tif#2\na.tif,,2021,2016\n")
	reader := datasets.Reader{Bands: []string{"1"}, Bounds: &lcnb.Bounds{West: UTM[0], South: UTM[3] - 1, East: UTM[0] + 2, North: UTM[3]}}
	if scenes := Must(reader.ReadList(list, lcnb.NLCD)); scenes[0].LabelDate != "2016" || scenes[1].Labels != nil || scenes[1].LabelDate != "" {
		t.Errorf("got %+v", scenes)
	}
	if files := Must(reader.List(list, lcnb.NLCD))[0].Files; !slices.Contains(files, filepath.Join(dir, "clouds.tif")) {
		t.Errorf("the mask is not among %q", files)
	}
}

func FuzzListedMasks(f *testing.F) {
	for _, seed := range []string{"clouds.tif#2", "outside:a.tif,quality", "#", "a#b/c", "outside:", "odd, #2.tif"} {
		f.Add(seed)
	}
	dir := maskedFolder(f)
	f.Fuzz(func(t *testing.T, cell string) {
		if mask := paths.ParseMask(cell); mask.String() != cell {
			t.Errorf("%q was read as %#v", cell, mask)
		}
		// Listing opens no mask.
		_, _ = datasets.Reader{}.List(WriteFile(dir, "list.csv", "image_fn,mask_fn\na.tif,\""+strings.ReplaceAll(cell, `"`, `""`)+"\"\n"), nil)
	})
}
