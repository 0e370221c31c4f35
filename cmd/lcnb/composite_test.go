package main

import (
	"fmt"
	"slices"
	"testing"

	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func TestComposite(t *testing.T) {
	t.Parallel()
	d := desk{t, t.TempDir()}
	// Each date is clear in one column.
	for date := range 3 {
		testkit.Raster{Name: fmt.Sprint("day", date, ".tif"), Width: 3, Height: 1, Bands: 3, Value: func(_, _, band int) float64 { return float64(10*date + band + 1) }}.WriteIn(d.dir)
		testkit.Raster{Name: fmt.Sprint("cloud", date, ".tif"), Width: 3, Height: 1, Value: func(x, _, _ int) float64 { return float64((x - date) * (x - date)) }}.WriteIn(d.dir)
	}
	testkit.Raster{Name: "next.tif", Width: 3, Height: 1, Bands: 3, Transform: [6]float64{530002, 1, 0, 4150000, 0, -1}}.WriteIn(d.dir)
	d.write("list.csv", "image_fn\nday0.tif\nday1.tif\nday2.tif\n")
	d.write("places.csv", "image_fn,tile\nday0.tif,a\nnext.tif,b\nday1.tif,a\nday2.tif,a\n")
	for flags, want := range map[string][]float32{
		"@day0.tif @day1.tif @day2.tif --masks @cloud*.tif": {2, 12, 22},
		"--scenes @list.csv --masks @cloud*.tif":            {2, 12, 22},
		"--scenes @places.csv --tile a":                     {12, 12, 12},
	} {
		d.must("composite --bands 2 --out @out.tif " + flags)
		im := testkit.Must(lcnb.OpenImage(d.path("out.tif")))
		if got := testkit.Must(im.Read(im.Grid().Bounds())).Pix; !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", flags, got, want)
		}
	}
	d.fails("composite --out @x.tif", "--scenes")
	d.fails("composite --scenes @places.csv --out @x.tif", "places.csv", "different places", "--tile")
	d.fails("composite --scenes @places.csv --tile c --out @x.tif", "places.csv", `no tile "c"`)
	d.fails("composite --scenes @list.csv --masks @cloud0.tif --out @x.tif", "1 masks for 3 images")
	d.fails("composite --scenes @list.csv --mask quality --out @x.tif", "day0.tif", "no quality band")
	d.fails("composite @day0.tif @day1.tif --out @day1.tif", "day1.tif")
	d.fails("composite --scenes @list.csv --masks @cloud*.tif --out @cloud2.tif", "cloud2.tif")
}
