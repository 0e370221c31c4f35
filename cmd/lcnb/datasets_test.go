package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func inEmptyFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	testkit.FreshCache(t)
}

// wantRefusals runs lines that must each fail with one line naming the cause, and write nothing called "new".
func wantRefusals(t *testing.T, causes map[string]string) {
	t.Helper()
	for line, cause := range causes {
		var out, errOut strings.Builder
		status := execute(t.Context(), strings.Fields(line), &out, &errOut)
		left := testkit.Must(filepath.Glob("new*"))
		if status == 0 || strings.Count(errOut.String(), "\n") != 1 || !strings.Contains(errOut.String(), cause) || left != nil {
			t.Errorf("lcnb %s: want %q, got status %d, the files %v and: %s", line, cause, status, left, &errOut)
		}
	}
}

func wantFiles(t *testing.T, dir string, want ...string) {
	t.Helper()
	var got []string
	for _, entry := range testkit.Must(os.ReadDir(dir)) {
		got = append(got, entry.Name())
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s holds %q, want %q", dir, got, want)
	}
}

func TestDFC2021FromFolderToSubmission(t *testing.T) {
	inEmptyFolder(t)
	succeed(t, "generate --seed 9 --tiles 2 --size 128 --products --out d")
	testkit.WriteFile("d", "val_tiles.txt", "10\n")
	const val = " --dataset dfc2021:d --split val"
	testkit.WantText(t, succeed(t, "datasets dfc2021:d"), "Generated scenes", "2, from 9 to 10", "landsat-2015 (2)", "forest-2013 (2)")
	testkit.WantText(t, succeed(t, "fit --method coarse --dataset dfc2021:d --without val --out m"), "2 scenes", "nlcd to msd")
	for range 2 { // The second run finds the first one's maps among the data.
		succeed(t, "predict --model m --out d/maps"+val)
	}
	wantFiles(t, "d/maps", "10_naip-2013.tif", "10_naip-2017.tif", "10_predictions.tif")
	succeed(t, "submit --maps d/maps --out d/entry.zip"+val)
	testkit.WantText(t, succeed(t, "submit --check d/entry.zip"+val), "all 1 tiles")
	testkit.WantText(t, succeed(t, "score --json --pred d/entry.zip/10_predictions.tif --pred-scheme msd-change --truth d/maps/10_predictions.tif"), `"overall_accuracy":1,`)

	succeed(t, "predict --model m --out part --bounds 342000,4399950,342040,4400000"+val)
	wantFiles(t, "part", "10_naip-2013.tif", "10_naip-2017.tif", "10_predictions.tif")
	wantRefusals(t, map[string]string{
		"submit --maps part --out new.zip" + val:                     "without --bounds",
		"submit --dataset dfc2021:d --maps d/maps --out new.zip":     "9_predictions.tif: no such file",
		"submit --dataset dfc2021:d --check d/entry.zip":             "9_predictions.tif: is missing",
		"submit --check d/entry.zip --out new.zip" + val:             "cannot be combined",
		"predict --model m --out d/naip-2013" + val:                  "one of the inputs",
		"predict --model m --out new --bounds 0,0,5,5" + val:         "10_naip-2013.tif",
		"predict --model m --out new --dataset dfc2021:d --split 11": `no tile, split or list called "11"`,
		"fit --out new --dataset dfc2021:d --without 9,10":           "no scene is left",
		"fit --out new --dataset d":                                  "NAME:DIR",
		"fit --out new --dataset dfc2020:d":                          "IEEE DataPort",
		"fit --out new --sensors s2" + val:                           "made of naip",
		"fit --out new --bands swir1" + val:                          "swir1",
		"fit --out new --nodata 0" + val:                             "cannot be combined",
		"fit --out new --scenes d/scenes.csv --split val":            "go with --dataset",
		"generate --size 64 --out new":                               "128 to 4096",
		"generate --kind urban --size 257 --out new":                 "even",
		"generate --kind urban --tiles 2 --out new":                  "--tiles",
		"generate --out m":                                           "is a file",
		"generate --out m/new":                                       "not a directory",
		"datasets dfc2019":                                           "unknown data set",
	})
}

const tinyFit = "fit --method fcn --set width=4 --set depth=1 --set steps=2 --out m "

func TestDFC2020WithOneSensor(t *testing.T) {
	inEmptyFolder(t)
	succeed(t, "generate --kind sentinel --size 128 --tiles 2 --out d")
	const second = " --dataset dfc2020:d --split Seed2"
	testkit.WantText(t, succeed(t, tinyFit+"--dataset dfc2020:d --without Seed2 --sensors s1"), "2 bands", "igbp to dfc2020")
	succeed(t, "predict --model m --out d/s1_maps"+second)
	wantFiles(t, "d/s1_maps", "ROIs0000_summer_s1_Seed2_p0.tif")
	succeed(t, "submit --maps d/s1_maps --out d/entry.zip"+second)
	testkit.WantText(t, succeed(t, "submit --check d/entry.zip"+second), "all 1 tiles")

	testkit.WantText(t, succeed(t, "fit --method coarse --out m --bands B4,b8,14"+second), "3 bands")
	succeed(t, "predict --model m --out maps --bands B4,B8,VV"+second)
	wantFiles(t, "maps", "ROIs0000_summer_s2_Seed2_p0.tif")
	testkit.WantText(t, succeed(t, "score --json --pred maps --truth d/ROIs0000_summer/dfc_Seed2"), `"pixels":16384`)
	wantRefusals(t, map[string]string{"predict --model m --out new --sensors s1" + second: "has the bands"})
}

func TestDFC2018IsMappedBeyondItsLabels(t *testing.T) {
	testkit.NotQuick(t, testkit.Slow)
	inEmptyFolder(t)
	succeed(t, "generate --kind urban --size 256 --out d")
	testkit.WantText(t, succeed(t, "datasets dfc2018:d"), "hsi + lidar", "rgb (2)")
	testkit.WantText(t, succeed(t, tinyFit+"--dataset dfc2018:d --sensors lidar"), "5 bands")
	succeed(t, "predict --model m --dataset dfc2018:d --out d/maps")
	testkit.WantText(t, succeed(t, "score --json --pred d/maps/houston.tif --truth d/2018IEEE_Contest/Phase2/TestingGT"), `"scheme":"dfc2018"`)
	wantRefusals(t, map[string]string{"submit --dataset dfc2018:d --maps d/maps --out new.zip": "not dfc2018"})
}

func TestCorrectionsAndPolygons(t *testing.T) {
	inEmptyFolder(t)
	// The file has a wrong CRS, and does not say that its first column is missing.
	testkit.Raster{Name: "a.tif", Width: 8, Height: 4, Bands: 2, CRS: "EPSG:32733", Value: func(x, _, _ int) float64 { return float64(x + 7) }}.WriteIn(".")
	strip := func(class string, west, east int) string {
		return fmt.Sprintf(`{"type":"Feature","properties":{"cover":%q,"id":1},"geometry":{"type":"Polygon","coordinates":`+
			`[[[%[2]d,4149996],[%[3]d,4149996],[%[3]d,4150000],[%[2]d,4150000],[%[2]d,4149996]]]}}`, class, 530000+west, 530000+east)
	}
	testkit.WriteFile(".", "drawn.geojson", `{"type":"FeatureCollection","crs":{"type":"name","properties":{"name":"EPSG:26917"}},"features":[`+
		strip("water", 0, 2)+","+strip("impervious", 2, 8)+"]}")
	const uncorrected = " --image a.tif --labels drawn.geojson --field cover"
	const scene = uncorrected + " --crs EPSG:26917 --nodata 7 --offset -5"
	succeed(t, "fit --method coarse --scheme msd --out m"+scene)
	succeed(t, "predict --model m --out map.tif --bounds 530000,4149998,530004,4150000"+scene)
	made := testkit.Must(lcnb.OpenLabels("map.tif", nil))
	if got := testkit.Must(made.Read(made.Grid().Bounds())).Pix; !slices.Equal(got, []uint8{255, 0, 3, 3, 255, 0, 3, 3}) || made.Grid().CRSName() != "EPSG:26917" {
		t.Errorf("the map is %v on %v", got, made.Grid())
	}
	testkit.WantText(t, succeed(t, "score --json --pred map.tif --truth drawn.geojson --field cover"), `"overall_accuracy":1,`, `"pixels":6`)

	succeed(t, tinyFit+"--scheme msd"+scene)
	withOffset := testkit.Must(os.ReadFile("m"))
	succeed(t, tinyFit+"--scheme msd"+scene+" --offset 0")
	if slices.Equal(withOffset, testkit.Must(os.ReadFile("m"))) {
		t.Error("--offset did not reach the model's statistics")
	}
	wantRefusals(t, map[string]string{
		"fit --scheme msd --out new" + uncorrected:               "drawn.geojson",
		"fit --scheme msd --out new" + scene + " --field kind":   `has the fields ["cover" "id"]`,
		"fit --scheme msd --out new" + scene + " --crs Mars":     "Mars",
		"fit --scheme msd --out new" + scene + " --nodata black": "not a number",
		"fit --scheme msd --out new" + scene + " --offset none":  "offset",
		"fit --scheme msd --out new" + scene + " --bounds 1,2,3": "WEST,SOUTH,EAST,NORTH",
	})
}

func TestCataloguesAndSampleDownloads(t *testing.T) {
	inEmptyFolder(t)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "a login page") }))
	defer server.Close()
	t.Setenv("LCNB_SAMPLES", server.URL)
	testkit.WantText(t, succeed(t, "datasets"), "dfc2018:", "dfc2020:", "sen12ms:", "dfc2021:", "Cite:")
	testkit.WantText(t, succeed(t, "samples"), "west-virginia:", "chile:", "CC BY-SA 4.0")
	wantRefusals(t, map[string]string{"samples chile": "checksum", "samples west-virginia": "not a NumPy archive", "samples atlantis": "choose one of"})
}

func TestAWinnerRunsOnAFolderOfOnlyNAIPAndNLCD(t *testing.T) {
	testkit.NotQuick(t, testkit.Slow)
	inEmptyFolder(t)
	succeed(t, "generate --seed 3 --size 128 --landsat=false --out d")
	for _, layer := range []string{"truth-2013", "truth-2017", "truth-change"} {
		testkit.Check(os.RemoveAll(filepath.Join("d", layer)))
	}
	succeed(t, "fit --dataset dfc2021:d --out model --method dfc2021-second --set steps=2 --set folds=2 --set fcn.width=4 --set voter.width=4")
	succeed(t, "predict --dataset dfc2021:d --model model --out maps")
	wantFiles(t, "maps", "3_naip-2013.tif", "3_naip-2017.tif", "3_predictions.tif")
	succeed(t, "predict --scenes d/scenes.csv --change --model model --out listed")
	wantFiles(t, "listed", "3_naip-2013.tif", "3_naip-2017.tif", "3_predictions.tif")
	wantRefusals(t, map[string]string{"predict --image d/naip-2013/3_naip-2013.tif --change --model model --out new.tif": "two dates"})
}
