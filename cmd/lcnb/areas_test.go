package main

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

func TestFromAMapToCorrectedAreasAndPolygons(t *testing.T) {
	inGeneratedFolder(t)
	const mapping = "predict --model m --image " + image2013 + " --labels " + nlcd2013
	succeed(t, "fit --method coarse --scenes d/scenes.csv --scheme nlcd --out m")
	succeed(t, mapping+" --out plain.tif")
	succeed(t, mapping+" --out map.tif --confidence sure.tif")
	if !slices.Equal(pixels("plain.tif"), pixels("map.tif")) {
		t.Error("--confidence changed the map")
	}
	testkit.WantText(t, testkit.Exec(t, "gdalinfo", "sure.tif"), "Size is 300, 300", "Description = confidence")
	testkit.WantText(t, succeed(t, "areas --map map.tif")+succeed(t, "areas --map map.tif --json"), "hectares  share", `"hectares":`)
	testkit.WantText(t, succeed(t, "points --map map.tif --points 400 --seed 2 --out p.geojson"), "400 points", "1 tree canopy")
	succeed(t, "polygons --map map.tif --min-hectares 0.01 --out map.gpkg")
	testkit.WantText(t, testkit.Exec(t, "ogrinfo", "-so", "-al", "map.gpkg"), "Geometry: Polygon", "26918", "class: String", "hectares: Real")

	for line, cause := range map[string]string{
		"areas --map map.tif --sample p.geojson":                       "all 400 points are unchecked",
		"areas --sample p.geojson --map d/truth-2013/7_truth-2013.tif": "another map",
		"points --map map.tif --out new":                               ".geojson or .csv",
		"points --out new":                                             "needs --map",
		"polygons --map map.tif --out map.tif":                         "one of the inputs",
		mapping + " --out new --confidence ./new":                      "both name",
		mapping + " --out new --confidence m":                          "one of the inputs",
		"predict --model m --scenes a --out new --confidence b.tif":    "give a folder",
	} {
		var out, errOut strings.Builder
		execute(t.Context(), strings.Fields(line), &out, &errOut)
		testkit.WantText(t, errOut.String(), cause)
		testkit.WantError(t, testkit.ErrorOf(os.Stat("new")), "no such file")
	}

	truth := testkit.Must(lcnb.OpenTruth("d/truth-2013/7_truth-2013.tif", nil))
	sample := testkit.Must(score.OpenSample(t.Context(), testkit.Must(lcnb.OpenLabels("map.tif", nil)), "p.geojson"))
	testkit.Check(sample.Check(t.Context(), truth))
	testkit.Check(sample.Save("p.geojson"))
	var got struct {
		Classes []struct {
			Hectares score.Interval `json:"corrected_hectares"`
		}
	}
	testkit.Check(json.Unmarshal([]byte(succeed(t, "areas --map map.tif --sample p.geojson --json")), &got))
	for i, want := range testkit.Must(score.MeasureAreas(t.Context(), truth)).Classes {
		if h := got.Classes[i].Hectares; math.Abs(h.Value-want.Hectares) > 2*h.Margin+0.05 {
			t.Errorf("class %d is put at %v ha, and has %v", i, h, want.Hectares)
		}
	}
}
