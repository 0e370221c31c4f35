package lcnb_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/internal/notes"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func TestFeaturesAreFoundAcrossSeams(t *testing.T) {
	t.Parallel()
	box := func(crs string, code int, west, south, east, north float64) string {
		return WriteFile(t.TempDir(), "box.geojson", fmt.Sprintf(`{"type":"FeatureCollection","crs":{"type":"name","properties":{"name":%q}},
			"features":[{"type":"Feature","properties":{"code":%d},"geometry":{"type":"Polygon","coordinates":[[[%[3]f,%[4]f],[%[5]f,%[4]f],[%[5]f,%[6]f],[%[3]f,%[6]f],[%[3]f,%[4]f]]]}}]}`,
			crs, code, west, south, east, north))
	}
	for i, c := range []struct {
		west float64
		path string
		want []uint8
	}{
		{179, box("EPSG:4326", 1, -180, -18, -179.5, -16), []uint8{255, 255, 1, 255}},
		{-181, box("EPSG:4326", 1, 179.5, -18, 180.5, -16), []uint8{255, 1, 1, 255}},
		{179, box("EPSG:32760", 1, 770000, 8e6, 870000, 8.3e6), []uint8{255, 1, 1, 255}},
		{359, box("EPSG:4326", 1, -0.5, -18, 0.5, -16), []uint8{255, 1, 1, 255}},
	} {
		t.Run(strconv.Itoa(i), func(t *testing.T) {
			labels, err := lcnb.Options{}.OpenLabelsOn(northUp("EPSG:4326", c.west, -16.5, 0.5, 4, 1), c.path, lcnb.MSD)
			if err != nil {
				t.Fatal(err)
			}
			wantCodes(t, labels, c.want...)
		})
	}
}

func TestPointsThatATruthDropsAreCounted(t *testing.T) {
	t.Parallel()
	noteOn := func(o lcnb.Options, geometries ...string) string {
		for i, geometry := range geometries {
			kind := []string{"Point", "MultiPoint", "LineString"}[min(2, strings.Count(geometry, "[")/2)]
			geometries[i] = fmt.Sprintf(`{"type":"Feature","properties":{"code":1},"geometry":{"type":%q,"coordinates":%s}}`, kind, geometry)
		}
		path := WriteFile(t.TempDir(), "points.geojson", `{"type":"FeatureCollection","features":[`+strings.Join(geometries, ",")+"]}")
		Must(o.OpenTruthOn(northUp("EPSG:4326", 178, 4, 1, 4, 4), path, lcnb.MSD))
		return notes.About(path)
	}
	WantText(t, noteOn(lcnb.Options{}, "[178.2,3.5]", "[178.7,3.5,10]", "[[178.5,3.1],[50,1]]", "[-179.5,1]", "[179,9]"),
		"4 of its 6 points", "2 outside the map", "2 in a pixel")
	WantText(t, noteOn(lcnb.Options{Radius: 1e5}, "[178.5,3.5]", "[50,1]"), "1 of its 2 points", "1 outside the map")
	if note := noteOn(lcnb.Options{}, "[178.5,3.5]", "[-179.5,1]", "[[1,1],[2,2],[3,3]]"); note != "" {
		t.Errorf("no point is dropped, but: %s", note)
	}
}
