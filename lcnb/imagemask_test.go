package lcnb_test

import (
	"context"
	"errors"
	"fmt"
	"image"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/internal/readings"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// maskedColumns draws the first row, with x for nodata.
func maskedColumns(im *lcnb.Image) (row string) {
	for x := range im.Grid().Width {
		row += map[bool]string{true: "x", false: "."}[slices.ContainsFunc(pixelAt(im, x, 0), func(v float32) bool { return v != v })]
	}
	return row
}

func TestAnImageIsMaskedByItsQualityBand(t *testing.T) {
	t.Parallel()
	for quality, values := range map[string][]float64{
		"SCL":      {4, 6, 11, 2, 3, 8, 9, 10},                                // Plants, water, snow, dark ground; shadow, clouds, cirrus.
		"QA_PIXEL": {21824, 21952, 30048, 5440, 23888, 22280, 21762, 54596},   // Land, water, snow, land; shadow, cloud, dilated, cirrus.
		"Fmask":    {0, 1 << 5, 1 << 4, 3 << 6, 1 << 3, 1 << 1, 1 << 2, 0xff}, // Land, water, snow, aerosol; shadow, cloud, beside one, fill.
	} {
		stack := named("stack.tif", "red,green,blue,"+quality, godal.UInt16)
		stack.NoData = new(0.0)
		stack.Value = func(x, _, band int) float64 { return []float64{5, 6, 7, values[x]}[band] }
		path := stack.Write(t)
		im := Must(lcnb.OpenImage(path))
		masked := Must(lcnb.Options{Mask: "quality"}.OpenImage(path))
		cropped := Must(Must(Must(im.Crop(image.Rect(2, 0, 6, 1))).Mask(quality)).Select("green"))
		if got := maskedColumns(im) + maskedColumns(masked) + maskedColumns(cropped); got != "........"+"....xxxx"+"..xx" {
			t.Errorf("%s: got %s", quality, got)
		}
		if Must(im.Fingerprint()) == Must(masked.Fingerprint()) {
			t.Errorf("%s: masking leaves the fingerprint as it was", quality)
		}
		Must(readings.Record([]lineage.Traced{masked}))
		if said := notes.About(path); said != "" {
			t.Errorf("a masked image gets the note %q", said)
		}
		Must(readings.Record([]lineage.Traced{im}))
		WantText(t, notes.About(path), quality+" band flags cloud", "--mask quality")
	}
}

func TestAnImageIsMaskedByAFile(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	im := Must(lcnb.OpenImage(named("image.tif", "B02,B03,B04", godal.UInt16, 500).WriteIn(dir)))
	coarse := func(name string, bands int, west, east float64) string {
		return Raster{Name: name, Width: 2, Height: 2, Bands: bands, Transform: [6]float64{UTM[0], 4, 0, UTM[3], 0, -4},
			Value: func(x, _, _ int) float64 { return []float64{west, east}[x] }}.WriteIn(dir)
	}
	polygon := func(name string, west float64) string {
		return WriteFile(dir, name, fmt.Sprintf(`{"type": "FeatureCollection", "crs": {"type": "name", "properties": {"name": "EPSG:26917"}}, "features": [{"type": "Feature",
			"properties": {}, "geometry": {"type": "Polygon", "coordinates": [[[%[1]f, %[3]f], [%[2]f, %[3]f], [%[2]f, %[4]f], [%[1]f, %[4]f], [%[1]f, %[3]f]]]}}]}`,
			west, west+2, UTM[3], UTM[3]-8))
	}
	clouds, field := coarse("clouds.tif", 1, 0, 1), polygon("field.geojson", UTM[0]+1)
	tagged := func(name string, west, east float64) string {
		return Raster{Name: name, Width: 8, Height: 8, NoData: new(255.0), Value: func(x, _, _ int) float64 { return []float64{west, east}[x/4] }}.WriteIn(dir)
	}
	for mask, want := range map[string]string{
		tagged("set.tif", 0, 255): "....xxxx", tagged("background.tif", 1, 255): "xxxx....",
		clouds: "....xxxx", "outside:" + clouds: "xxxx....",
		field: ".xx.....", "outside:" + field: "x..xxxxx",
		polygon("far.geojson", UTM[0]+900):                    "........",
		coarse("T18HYC_20190101T143719_SCL_20m.tif", 1, 9, 4): "xxxx....",
		coarse("20230101_143719_3B_udm2.tif", 8, 1, 0):        "....xxxx",
	} {
		if got := maskedColumns(Must(Must(im.Mask(mask)).Select("B04"))); got != want {
			t.Errorf("%s: got %s, want %s", mask, got, want)
		}
	}
	WantError(t, Must(im.Mask(clouds)).Save(t.Context(), clouds), "clouds.tif", "input")
	WantError(t, ErrorOf(im.Mask("quality")), "image.tif", "no quality band", "SCL")
	WantError(t, ErrorOf(im.Mask(coarse("three.tif", 3, 0, 1))), "three.tif", "a mask has one")
	WantError(t, ErrorOf(im.Mask("absent.tif")), "absent.tif", "no such file")
}

func TestReadingTheFilesAgainKeepsACitation(t *testing.T) {
	t.Parallel()
	im := Must(lcnb.OpenImage(named("stack.tif", "red,green,blue,cloud", godal.UInt16, 5, 6, 7, 0).Write(t)))
	lineage.Set(im, lineage.Derive("", lineage.Of(im), lineage.Known(lcnb.Manifest{Citations: []string{"Its data set"}})))
	masked := Must(im.Mask("cloud"))
	if m := Must(Must(masked.Select("green")).Manifest()); len(masked.Bands()) != 3 || len(m.Citations) != 1 || len(m.Inputs) != 1 {
		t.Errorf("%v gives\n%v", masked, m)
	}
}

func TestNamingTheSensorCorrectsAGuess(t *testing.T) {
	t.Parallel()
	path := named("four.tif", ",,,", godal.UInt16, 500).Write(t)
	im := Must(lcnb.Options{Sensor: "PlanetScope"}.OpenImage(path))
	if got := rolesOf(im); got != "3 2 1 4 -" || notes.About(path) != "" {
		t.Errorf("the roles are %s, with the notes %q", got, notes.About(path))
	}
	WantError(t, ErrorOf(lcnb.Options{Sensor: "hls-l30"}.OpenImage(path)), "four.tif", "4 bands", "B02 B03")
	WantError(t, ErrorOf(lcnb.Options{Sensor: "modis"}.OpenImage(path)), `unknown sensor "modis"`, "sentinel-2")

	rgba := Raster{Width: 4, Height: 4, Bands: 4, Value: func(_, _, _ int) float64 { return 255 }}.Write(t)
	for sensor, want := range map[string]int{"": 3, "naip": 4, "none": 4} {
		if got := Must(lcnb.Options{Sensor: sensor}.OpenImage(rgba)); len(got.Bands()) != want {
			t.Errorf("with the sensor %q it is %v", sensor, got)
		}
	}
}

func TestOpeningAnAddressCanBeCancelled(t *testing.T) {
	t.Parallel()
	for name, answered := range map[string]string{"lcnb's request": "", "GDAL's": "bytes=0-0"} {
		ctx, cancel := context.WithCancel(t.Context())
		released := make(chan struct{})
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if answered != "" && r.Header.Get("Range") == answered {
				w.Header().Set("ETag", "one")
				w.WriteHeader(http.StatusPartialContent)
				return
			}
			cancel()
			<-released
			w.WriteHeader(http.StatusNotFound)
		}))
		if _, err := (lcnb.Options{Context: ctx}).OpenImage(server.URL + "/slow.tif"); !errors.Is(err, context.Canceled) {
			t.Errorf("during %s: got %v", name, err)
		}
		close(released)
		server.Close()
	}
}
