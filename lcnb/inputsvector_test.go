package lcnb_test

import (
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

func feature(properties, kind, coordinates string) string {
	return fmt.Sprintf(`{"type": "Feature", "properties": {%s}, "geometry": {"type": %q, "coordinates": %s}}`, properties, kind, coordinates)
}

func geoJSON(features ...string) string {
	return `{"type": "FeatureCollection", "crs": {"type": "name", "properties": {"name": "EPSG:26917"}}, "features": [` + strings.Join(features, ",\n") + "]}"
}

// at lists the ground under pairs of pixel coordinates.
func at(xys ...float64) string {
	var points []string
	for xy := range slices.Chunk(xys, 2) {
		points = append(points, fmt.Sprintf("[%f, %f]", UTM[0]+xy[0], UTM[3]-xy[1]))
	}
	return "[" + strings.Join(points, ", ") + "]"
}

func featureFile(t *testing.T, features ...string) string {
	return WriteFile(t.TempDir(), "features.geojson", geoJSON(features...))
}

func ogr2ogr(t *testing.T, path, name string, switches ...string) string {
	out := filepath.Join(t.TempDir(), name)
	Exec(t, "ogr2ogr", append(switches, out, path)...)
	return out
}

const noGeometry = `{"type": "Feature", "properties": {"code": 1, "name": "tree canopy"}, "geometry": null}`

var drawings = map[string][]string{
	"polygons": {
		feature(`"code": 1, "name": "Tree Canopy"`, "Polygon", "["+at(-3.2, 2.1, 30.3, 1.2, 25.1, 27.7, 2.2, 20.9, -3.2, 2.1)+","+at(8.2, 8.1, 15.3, 9.2, 11.1, 16.3, 8.2, 8.1)+"]"),
		noGeometry,
		feature(`"code": 0, "name": "water"`, "MultiPolygon", "[["+at(20.2, 10.1, 45.3, 12.2, 31.1, 35.3, 20.2, 10.1)+"],["+at(1.1, 24.2, 6.3, 24.1, 3.2, 29.4, 1.1, 24.2)+"]]"),
	},
	"lines": {feature(`"code": 3, "name": "impervious"`, "LineString", at(-5.3, 3.2, 33.4, 17.7, 8.2, 28.6, 12.7, -4.4)), noGeometry},
	"points": {
		feature(`"code": 2, "name": "low_vegetation"`, "MultiPoint", at(7.1, 6.9, 39.8, 29.8, -0.4, 3.3)), noGeometry,
		feature(`"code": 0, "name": "water"`, "MultiPoint", at(20.3, 14.2)),
	},
}

func TestFeaturesBurnAsGdalRasterizeDoes(t *testing.T) {
	NotQuick(t, Slow)
	t.Parallel()
	grid := utm(40, 30)
	for kind, features := range drawings {
		t.Run(kind, func(t *testing.T) {
			source, burnt := featureFile(t, features...), filepath.Join(t.TempDir(), "burnt.tif")
			Exec(t, "gdal_rasterize", append(strings.Fields("-q -a code -init 255 -ot Byte -te 530000 4149970 530040 4150000 -tr 1 1"), source, burnt)...)
			want := codesOf(Must(lcnb.OpenLabels(burnt, lcnb.MSD)))
			shapefile, unplaced := ogr2ogr(t, source, "A.shp", "-t_srs", "EPSG:5070"), ogr2ogr(t, source, "unplaced.shp")
			Check(os.Remove(strings.TrimSuffix(unplaced, "shp") + "prj"))
			for path, o := range map[string]lcnb.Options{
				source: {}, ogr2ogr(t, source, "degrees.gpkg", "-t_srs", "EPSG:4269"): {Field: "NAME"}, shapefile: {}, zipOf(t, shapefile, "shapes.zip"): {},
				unplaced: {}, ogr2ogr(t, unplaced, "unplaced.gpkg"): {}, ogr2ogr(t, source, "wrong.gpkg", "-a_srs", "EPSG:26918"): {CRS: "EPSG:26917"},
			} {
				labels, err := o.OpenLabelsOn(grid, path, lcnb.MSD)
				if err != nil {
					t.Error(err)
					continue
				}
				wantCodes(t, labels, want...)
				byTiles := lcnb.NewBlock[uint8](grid.Bounds(), 1, 0)
				for tile := range grid.Tiles(7) {
					byTiles.Paste(Must(labels.Read(tile)))
				}
				wantCodes(t, labels, byTiles.Pix...)
			}
		})
	}
}

func TestARadiusIsInMetresInAnyCRS(t *testing.T) {
	t.Parallel()
	path := featureFile(t, feature(`"class": 1`, "MultiPoint", at(30, 30)))
	for _, crs := range []string{"EPSG:26917", "EPSG:3857", "EPSG:4269"} {
		warped := filepath.Join(t.TempDir(), "warped.tif")
		Exec(t, "gdalwarp", "-t_srs", crs, Raster{Width: 60, Height: 60}.Write(t), warped)
		grid := Must(lcnb.OpenImage(warped)).Grid()
		if area := 1e4 * Must(score.MeasureAreas(t.Context(), Must(lcnb.Options{Radius: 20}.OpenLabelsOn(grid, path, lcnb.MSD)))).Classes[1].Hectares; math.Abs(area/(400*math.Pi)-1) > 0.03 {
			t.Errorf("in %s the disc covers %.0f m²", crs, area)
		}
	}
}

func TestFeaturesOnABareGridAreInPixels(t *testing.T) {
	path := WriteFile(t.TempDir(), "what?.geojson", feature(`"label": "water"`, "Polygon", "[[[1, 0], [3, 0], [3, 1], [1, 1], [1, 0]]]"))
	grid := lcnb.Grid{Width: 3, Height: 2}
	truth := Must(lcnb.Options{}.OpenTruthOn(grid, path, lcnb.MSD))
	wantCodes(t, truth, none, 0, 0, none, none, none)
	wantCodes(t, Must(truth.Crop(image.Rect(2, 0, 3, 2))), 0, none)
	WantError(t, ErrorOf(lcnb.Options{Radius: 2}.OpenLabelsOn(grid, path, lcnb.MSD)), path, "radius")
	WantError(t, ErrorOf(lcnb.OpenLabels(path, lcnb.MSD)), path, "polygons")
}

func TestAFeatureWithoutAClassIsNeverClassZero(t *testing.T) {
	source := featureFile(t, feature(`"code": 1`, "MultiPoint", at(0.5, 0.5)), feature(`"code": null`, "MultiPoint", at(1.5, 0.5)))
	for _, path := range []string{source, ogr2ogr(t, source, "a.gpkg"), ogr2ogr(t, source, "a.shp")} {
		WantError(t, ErrorOf(lcnb.Options{}.OpenLabelsOn(utm(2, 1), path, lcnb.MSD)), path, "feature 2", `"code"`)
		wantCodes(t, Must(lcnb.Options{DropUnknown: true}.OpenLabelsOn(utm(2, 1), path, lcnb.MSD)), 1, none)
	}
}

func TestLayersAndFieldsAreChosenOrAskedFor(t *testing.T) {
	path := ogr2ogr(t, featureFile(t, feature(`"then": 1, "now": 3.0`, "MultiPoint", at(0.5, 0.5))), "two.gpkg", "-nln", "first")
	Exec(t, "ogr2ogr", "-update", "-nln", "second", path, featureFile(t, feature(`"kind": 2`, "MultiPoint", at(1.5, 0.5))))
	open := func(o lcnb.Options) (*lcnb.Labels, error) { return o.OpenLabelsOn(utm(2, 1), path, lcnb.MSD) }
	WantError(t, ErrorOf(open(lcnb.Options{})), path, "first", "second")
	WantError(t, ErrorOf(open(lcnb.Options{Layer: "first"})), path, "then", "now")
	then, now := Must(open(lcnb.Options{Layer: "first", Field: "then"})), Must(open(lcnb.Options{Layer: "first", Field: "now"}))
	wantCodes(t, now, 3, none)
	wantCodes(t, Must(open(lcnb.Options{Layer: "second"})), none, 2)
	if Must(then.Fingerprint()) == Must(now.Fingerprint()) {
		t.Error("the field is not in the fingerprint")
	}
}

func TestBadFeatureFilesNameTheCause(t *testing.T) {
	t.Parallel()
	source := featureFile(t, slices.Repeat(drawings["polygons"], 20)...)
	damaged := func(extension string) string {
		path := ogr2ogr(t, source, "cut.shp")
		cutShort(strings.TrimSuffix(path, "shp") + extension)
		return path
	}
	for path, cause := range map[string]string{
		damaged("shp"): "truncated", damaged("dbf"): "truncated", damaged("shx"): "shx",
		cutShort(ogr2ogr(t, source, "cut.gpkg")): "malformed", cutShort(featureFile(t, drawings["polygons"]...)): "not a file of polygons",
		featureFile(t): "holds no polygon", WriteFile(t.TempDir(), "page.geojson", "<html></html>"): "web page",
		featureFile(t, feature(`"code": 1`, "Point", "[1, 2]")):                        "EPSG:26917",
		featureFile(t, feature(`"code": "swamp"`, "MultiPoint", at(1, 1))):             "swamp",
		WriteFile(t.TempDir(), "a.json", feature(`"code": 1`, "MultiPoint", at(1, 1))): "CRS",
	} {
		WantError(t, ErrorOf(lcnb.Options{}.OpenLabelsOn(utm(40, 30), path, lcnb.MSD)), path, cause)
	}
}
