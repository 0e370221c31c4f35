package lcnb_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/airbusgeo/godal"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// projectWith writes a GeoPackage with a raster and a layer of one point.
func projectWith(t *testing.T, layer string) string {
	source := Must(godal.Open(Raster{Width: 4, Height: 4, Value: scrambledNLCD}.Write(t)))
	defer source.Close()
	path := filepath.Join(t.TempDir(), "project.gpkg")
	Check(Must(source.Translate(path, []string{"-of", "GPKG", "-co", "RASTER_TABLE=photo"})).Close())
	Check(withPointLayer(path, layer).Close())
	return path
}

func withPointLayer(path, name string, options ...godal.OpenOption) *godal.Dataset {
	ds := Must(godal.Open(path, append(options, godal.Update())...))
	point := Must(godal.NewGeometryFromWKT("POINT (1 2)", nil))
	defer point.Close()
	Must(Must(ds.CreateLayer(name, nil, godal.GTPoint)).NewFeature(point)).Close()
	return ds
}

func wantLayers(t *testing.T, path string, want map[string]int) {
	t.Helper()
	ds := Must(godal.Open(path, godal.VectorOnly()))
	defer ds.Close()
	for _, layer := range ds.Layers() {
		if got := Must(layer.FeatureCount()); got != want[layer.Name()] {
			t.Errorf("%s has %d features, want %d", layer.Name(), got, want[layer.Name()])
		}
	}
	if len(ds.Layers()) != len(want) {
		t.Errorf("got %d layers, want %v", len(ds.Layers()), want)
	}
}

func TestPolygonsKeepAGeoPackagesOtherLayers(t *testing.T) {
	t.Parallel()
	path := projectWith(t, "plots")
	Check(os.Chmod(path, 0o640))
	before, after := Must(lcnb.NewLabels(utm(3, 1), lcnb.MSD, []uint8{0, 1, 2})), Must(lcnb.NewLabels(utm(3, 1), lcnb.MSD, []uint8{0, 1, 1}))
	for _, m := range []*lcnb.Labels{before, Must(lcnb.Change(before, after)), after} {
		Check(lcnb.ExportPolygons(t.Context(), m, path, lcnb.PolygonOptions{}))
	}
	wantLayers(t, path, map[string]int{"plots": 1, "land_cover": 2, "change": 1})
	if photo, err := godal.Open(path, godal.RasterOnly()); err != nil || photo.Close() != nil {
		t.Errorf("the raster is lost: %v", err)
	}
	if left, mode := Must(os.ReadDir(filepath.Dir(path))), Must(os.Stat(path)).Mode(); len(left) != 1 || mode != 0o640 {
		t.Errorf("the export left %v, with the mode %v", left, mode)
	}
}

func TestPolygonsKeepEditsThatAreStillInTheLog(t *testing.T) {
	t.Parallel()
	open, path := projectWith(t, "plots"), filepath.Join(t.TempDir(), "project.gpkg")
	ds := withPointLayer(open, "edits", godal.ConfigOption("OGR_SQLITE_JOURNAL=WAL"))
	defer ds.Close()
	for _, suffix := range []string{"", "-wal"} {
		Check(os.WriteFile(path+suffix, Must(os.ReadFile(open+suffix)), 0o666))
	}
	Check(lcnb.ExportPolygons(t.Context(), chequered(utm(1, 1)), path, lcnb.PolygonOptions{}))
	wantLayers(t, path, map[string]int{"plots": 1, "edits": 1, "land_cover": 1})
}

func TestPolygonsRefuseToReplaceWhatTheyDidNotWrite(t *testing.T) {
	t.Parallel()
	own := projectWith(t, "Land_Cover")
	cut := WriteFile(t.TempDir(), "cut.gpkg", string(Must(os.ReadFile(own))[:5000]))
	for path, cause := range map[string]string{own: "rename that layer", cut: "another output"} {
		content := Must(os.ReadFile(path))
		WantError(t, lcnb.ExportPolygons(t.Context(), chequered(utm(1, 1)), path, lcnb.PolygonOptions{}), path, cause)
		if !bytes.Equal(content, Must(os.ReadFile(path))) || len(Must(os.ReadDir(filepath.Dir(path)))) != 1 {
			t.Errorf("%s was changed", path)
		}
	}
	for _, content := range []string{"", strings.Repeat("no layers here", 9)} {
		Check(lcnb.ExportPolygons(t.Context(), chequered(utm(1, 1)), WriteFile(t.TempDir(), "old.gpkg", content), lcnb.PolygonOptions{}))
	}
}
