package datasets_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func writeLayer(dir, tile, layer string, r Raster) string {
	r.Name, r.Width, r.Height = layer+"/"+tile+"_"+layer+".tif", max(r.Width, 3), max(r.Height, 2)
	r.CRS, r.Transform = "EPSG:3857", [6]float64{-8500000, 1, 0, 4700000, 0, -1}
	return r.WriteIn(dir)
}

// writeTiles writes forest that is built over, in images whose red band holds the year.
func writeTiles(dir string, tiles ...string) string {
	for _, tile := range tiles {
		writeLayer(dir, tile, "naip-2013", Raster{Bands: 4, Value: fromBand(13)})
		writeLayer(dir, tile, "naip-2017", Raster{Bands: 4, Value: fromBand(17)})
		writeLayer(dir, tile, "nlcd-2013", Raster{Value: everywhere(41)})
		writeLayer(dir, tile, "nlcd-2016", Raster{Value: everywhere(24)})
	}
	return dir
}

func splitRow(host, tile string, group int) string {
	return fmt.Sprintf("%[1]snaip-%[3]d/%[2]s_naip-%[3]d.tif,%[1]snlcd-%[4]d/%[2]s_nlcd-%[4]d.tif,%[5]d\n", host, tile, 2013+4*group, 2013+3*group, group)
}

const splitHeader = "image_fn,label_fn,group\n"

func TestDFC2021WithAllNineLayers(t *testing.T) {
	dir := writeTiles(t.TempDir(), "546", "1000", "99")
	for year := 2013; year <= 2017; year++ {
		writeLayer(dir, "546", fmt.Sprint("landsat-", year), Raster{Bands: 9, Type: godal.Float32, Value: fromBand(float64(year))})
	}
	WriteFile(dir, "splits/val_tiles.txt", "546\r\n99\r\n")
	for packing, path := range everyPacking(t, dir) {
		t.Run(packing, func(t *testing.T) {
			data := Must(datasets.OpenDataset("dfc2021", path))
			WantText(t, data.String(), "3, from 99 to 1000", "landsat-2015 (1)", "nlcd-2016 (3)", "Scenes: 6")
			wantEqual(t, "without val", Must(data.Without("val")).Tiles(), "1000")
			pair := Must(Must(data.Split("val")).Pairs(t.Context()))[1]
			wantEqual(t, "pair", namesOf(pair.Scenes()), "546@2013", "546@2017")
			wantEqual(t, "images", append(pixelOf(pair.Before.Image, 0, 0)[3:4:4], pixelOf(pair.After.Image, 0, 0)[3]), 16, 20)
			wantEqual(t, "labels", []uint8{codesOf(pair.Before.Labels)[0], codesOf(pair.After.Labels)[0]}, 41, 24)
			wantEqual(t, "landsat", []float32{pixelOf(pair.After.Layers["landsat"], 0, 0)[0], pixelOf(Must(data.Image("546", "landsat-2015")), 0, 0)[0]}, 2017, 2015)
			WantError(t, ErrorOf(data.Image("99", "landsat-2015")), path, "99_landsat-2015.tif", "dfc2021-msd-baseline")
		})
	}
}

func TestSplitFilesAreMatchedAndNeverFetched(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { t.Errorf("fetched %s", r.URL) }))
	defer server.Close()
	dir, host := writeTiles(t.TempDir(), "1", "2"), server.URL+"/"
	data := Must(datasets.OpenDataset("dfc2021", dir))
	split := func(text string) (*datasets.Dataset, error) { return data.Split(WriteFile(dir, "list.csv", text)) }
	scenes := Must(Must(split(splitHeader + splitRow(host, "2", 0) + strings.ReplaceAll(splitRow(host, "1", 1), ".tif", ".tif?sig=a/b"))).Scenes(t.Context()))
	wantEqual(t, "scenes", namesOf(scenes), "1@2017", "2@2013")
	wantEqual(t, "years", []float32{pixelOf(scenes[0].Image, 0, 0)[0], pixelOf(scenes[1].Image, 0, 0)[0]}, 17, 13)
	WantError(t, ErrorOf(Must(split(splitHeader+splitRow(host, "2", 0))).Pairs(t.Context())), "a pair needs both")
	wantEqual(t, "under a heading", Must(split("Validation tiles\n2.0\n")).Tiles(), "2")
	for text, cause := range map[string]string{
		"1\n7\n8\n":                                       `line 2: "7" is not in ` + dir + ", which lacks 2 of the list's 3",
		splitHeader + splitRow(host, "7", 0):              "7_naip-2013.tif",
		splitHeader + "1_naip-2017.tif,1_nlcd-2013.tif,1": "pairs it with 1_nlcd-2016.tif",
		splitHeader + ",b,0":                              "line 2: image_fn is empty",
		splitHeader + "a,b,c,d":                           "line 2 has 4 values",
		splitHeader:                                       "lists no tiles",
	} {
		WantError(t, ErrorOf(split(text)), "list.csv", cause)
	}
}

func TestListsInsideAZip(t *testing.T) {
	dir := writeTiles(t.TempDir(), "1", "2")
	WriteFile(dir, "one.csv", splitHeader+splitRow("", "2", 1))
	archive := zipOf(dir, t.TempDir()+"/data.zip")
	data := Must(datasets.OpenDataset("dfc2021", archive))
	wantEqual(t, "split", namesOf(Must(Must(data.Split(archive+"/one.csv")).Scenes(t.Context()))), "2@2017")
	wantEqual(t, "list", namesOf(Must(datasets.ReadList(archive+"/one.csv", lcnb.NLCD))), "2@1")
	WantError(t, ErrorOf(data.Split(archive+"/two.csv")), "data.zip/two.csv", "does not exist")
}

func TestDFC2021Products(t *testing.T) {
	dir := writeTiles(t.TempDir(), "1")
	writeLayer(dir, "1", "forest-2013", Raster{NoData: new(0.0), Value: func(x, _, _ int) float64 { return float64(x % 2) }})
	writeLayer(dir, "1", "water-2017", Raster{Value: everywhere(1)})
	writeLayer(dir, "1", "product-worldcover-2017", Raster{Value: everywhere(50)})
	pair := Must(Must(datasets.OpenDataset("dfc2021", dir)).Pairs(t.Context()))[0]
	wantEqual(t, "forest", codesOf(pair.Before.Products["forest"])[:3], 0, 1, 0)
	wantEqual(t, "later products", []uint8{codesOf(pair.After.Products["water"])[0], codesOf(pair.After.Products["worldcover"])[0]}, 1, 50)
	wantEqual(t, "products of each date", []int{len(pair.Before.Products), len(pair.After.Products)}, 1, 2)
	unnamed := writeLayer(dir, "1", "product-mine-2017", Raster{})
	WantError(t, ErrorOf(Must(datasets.OpenDataset("dfc2021", dir)).Scenes(t.Context())), unnamed, "stores no scheme")
}

func TestMapsAreNotMistakenForImages(t *testing.T) {
	for packing, path := range everyPacking(t, writeTiles(t.TempDir(), "1")) {
		maps := t.TempDir()
		for _, name := range []string{"naip-2013/1_naip-2013.tif", "maps/1_naip-2017.tif", "maps/2_naip-2017.tif"} {
			Check(Must(lcnb.NewLabels(lcnb.Grid{Width: 1, Height: 1}, lcnb.MSD, []uint8{1})).Save(t.Context(), filepath.Join(maps, name)))
		}
		data := Must(datasets.OpenDataset("dfc2021", maps, path))
		wantEqual(t, packing, namesOf(Must(data.Scenes(t.Context()))), "1@2013", "1@2017")
		WantText(t, data.String(), "Scenes: 2, with images of naip\n", "maps that lcnb made")
	}
}

// linkedTiles writes so many tiles of the contest's size, whose files end where their pixels would begin.
func linkedTiles(tb testing.TB, count int) (dir, list string) {
	dir, list = tb.TempDir(), splitHeader
	for layer, bands := range map[string]int{"naip-2013": 4, "naip-2017": 4, "nlcd-2013": 1, "nlcd-2016": 1} {
		first := writeLayer(dir, "0", layer, Raster{Width: 3880, Height: 3880, Bands: bands, Options: []string{"TILED=YES"}})
		Check(os.Truncate(first, 4096))
		for tile := 1; tile < count; tile++ {
			Check(os.Link(first, fmt.Sprintf("%s/%s/%d_%[2]s.tif", dir, layer, tile)))
		}
	}
	for tile := range count {
		list += splitRow("", fmt.Sprint(tile), 0) + splitRow("", fmt.Sprint(tile), 1)
	}
	return dir, WriteFile(dir, "all.csv", list)
}

func listOpeners(tb testing.TB, dir, list string) map[string]func() []lcnb.Scene {
	return map[string]func() []lcnb.Scene{
		"Split": func() []lcnb.Scene {
			return Must(Must(Must(datasets.OpenDataset("dfc2021", dir)).Split(list)).Scenes(tb.Context()))
		},
		"ReadList": func() []lcnb.Scene { return Must(datasets.ReadList(list, lcnb.NLCD)) },
	}
}

func TestOpeningReadsNoPixels(t *testing.T) {
	dir, list := linkedTiles(t, 2)
	for _, open := range listOpeners(t, dir, list) {
		scene := open()[3]
		for window := range scene.Image.Grid().Tiles(2048) {
			WantError(t, ErrorOf(scene.Image.Read(window)), "1_naip-2017.tif")
			WantError(t, ErrorOf(scene.Labels.Read(window)), "1_nlcd-2016.tif")
		}
	}
}

func BenchmarkOpenDFC2021List(b *testing.B) {
	const tiles = 2250
	dir, list := linkedTiles(b, tiles)
	for name, open := range listOpeners(b, dir, list) {
		b.Run(name, func(b *testing.B) {
			reportCPU := startCPUClock(b)
			for b.Loop() {
				if scenes := open(); len(scenes) != 2*tiles {
					b.Fatalf("opened %d scenes", len(scenes))
				}
			}
			reportCPU()
			b.ReportMetric(PeakMegabytes(), "peak-MB")
		})
	}
}
