package lcnb_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/lcnb-go/landcover/internal/notes"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// boxInDegrees is a polygon of four corners.
func boxInDegrees(code int, west, south, east, north float64) string {
	return feature(fmt.Sprint(`"code": `, code), "Polygon", fmt.Sprintf("[[[%v, %v], [%[3]v, %[2]v], [%[3]v, %[4]v], [%[1]v, %[4]v], [%[1]v, %[2]v]]]", west, south, east, north))
}

func fileInDegrees(t *testing.T, features ...string) string {
	text := ""
	for _, f := range features {
		text += "," + f
	}
	return WriteFile(t.TempDir(), "world.geojson", `{"type": "FeatureCollection", "features": [`+text[1:]+"]}")
}

func TestFeaturesFarFromTheImageLabelNothing(t *testing.T) {
	t.Parallel()
	here := boxInDegrees(1, -81, 37, -80, 38)
	for name, far := range map[string]string{
		"beyond the projection":   boxInDegrees(2, 5, -5, 15, 5),
		"across its far seam":     boxInDegrees(2, 90, -10, 110, 10),
		"small, on that seam":     boxInDegrees(2, 98.5, -0.5, 99.5, 0.5),
		"across the antimeridian": boxInDegrees(2, 179, -1, -179, 1),
		"a point":                 feature(`"code": 2`, "Point", "[9, 0]"),
		"a line":                  feature(`"code": 2`, "LineString", "[[5, 0], [100, 1]]"),
	} {
		path := fileInDegrees(t, here, far)
		for _, path := range []string{path, ogr2ogr(t, path, "mercator.gpkg", "-t_srs", "EPSG:3857")} {
			labels, err := lcnb.Options{}.OpenLabelsOn(utm(2, 1), path, lcnb.MSD)
			if err != nil {
				t.Errorf("%s: %v", name, err)
			} else if got := codesOf(labels); !slices.Equal(got, []uint8{1, 1}) {
				t.Errorf("%s, in %s: got %v", name, path, got)
			}
			wantNoNote(t, path)
		}
	}
	points := WriteFile(t.TempDir(), "points.csv", "lon,lat,code\n-81,0,1\n9,0,2\n100,0,2\n")
	wantCodes(t, Must(lcnb.Options{}.OpenTruthOn(northUp("EPSG:26917", 499995, 5, 10, 1, 1), points, lcnb.MSD)), 1)
	WantText(t, notes.About(points), "2 outside the map")
	WantError(t, ErrorOf(lcnb.Options{}.OpenLabelsOn(utm(2, 1), fileInDegrees(t, boxInDegrees(2, 5, -5, 15, 5)), lcnb.MSD)), "far from", "check both CRSs")
}

func TestVeryLargePolygonsKeepTheirEdges(t *testing.T) {
	t.Parallel()
	arctic, fiji := northUp("EPSG:3413", -1e6, 5e5, 1e6, 2, 1), northUp("EPSG:32760", 799000, 8150000, 20000, 2, 1)
	for _, c := range []struct {
		grid lcnb.Grid
		box  string
	}{
		{utm(2, 1), boxInDegrees(1, -170, 10, -20, 70)}, {utm(2, 1), boxInDegrees(1, -180, -90, 180, 90)}, {utm(2, 1), boxInDegrees(1, 190, 37, 340, 38)},
		{arctic, boxInDegrees(1, -180, 60, 180, 90)}, {fiji, boxInDegrees(1, -180, -30, 180, 0)}, {fiji, boxInDegrees(1, 179, -18, -179, -16)},
	} {
		labels, err := lcnb.Options{}.OpenLabelsOn(c.grid, fileInDegrees(t, c.box), lcnb.MSD)
		if err != nil {
			t.Errorf("%s: %v", c.box, err)
		} else if got := codesOf(labels); !slices.Equal(got, []uint8{1, 1}) {
			t.Errorf("%s: got %v", c.box, got)
		}
	}
}

func TestAFarPolygonMasksNothing(t *testing.T) {
	t.Parallel()
	path := Raster{Width: 2, Height: 1, Value: func(x, _, _ int) float64 { return 7 }}.Write(t)
	mask := fileInDegrees(t, boxInDegrees(2, 90, -10, 110, 10))
	wantValues(t, valuesOf(Must(lcnb.Options{Mask: mask}.OpenImage(path))), 0, 7, 7)
}

func TestUnnamedDegreesMayRunTo360(t *testing.T) {
	t.Parallel()
	path := WriteFile(t.TempDir(), "points.csv", "x,y,code\n279,0,1\n")
	wantCodes(t, Must(lcnb.Options{}.OpenLabelsOn(northUp("EPSG:26917", 499995, 5, 10, 1, 1), path, lcnb.MSD)), 1)
	WantText(t, notes.About(path), "longitude and latitude")
}
