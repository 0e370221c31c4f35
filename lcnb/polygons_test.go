package lcnb_test

import (
	"context"
	"image"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

// query exports a map and returns the rows of an SQL query of it.
func query(t *testing.T, m lcnb.Map, o lcnb.PolygonOptions, sql string) string {
	path := filepath.Join(t.TempDir(), "map.gpkg")
	Check(lcnb.ExportPolygons(t.Context(), m, path, o))
	if left := Must(os.ReadDir(filepath.Dir(path))); len(left) != 1 {
		t.Errorf("the export left %v", left)
	}
	_, rows, _ := strings.Cut(Exec(t, "ogr2ogr", "-f", "CSV", "-lco", "STRING_QUOTING=IF_NEEDED", "/vsistdout/", path, "-sql", sql), "\n")
	return strings.TrimSpace(rows)
}

func TestPolygonsOfAMapAndItsChange(t *testing.T) {
	t.Parallel()
	hectare := lcnb.Grid{Width: 4, Height: 3, Transform: [6]float64{0, 100, 0, 2e6, 0, -100}, CRS: "EPSG:5070"}
	codes := []uint8{1, 1, 1, 255, 1, 0, 1, 3, 1, 1, 1, 3}
	before := Must(lcnb.NewLabels(hectare, lcnb.MSD, codes))
	after := Must(lcnb.NewLabels(hectare, lcnb.MSD, []uint8{3, 3, 1, 1, 1, 0, 3, 3, 1, 1, 1, 3}))
	const classes = "SELECT code, class, round(hectares, 4) FROM land_cover ORDER BY code"
	for _, c := range [][2]string{
		{query(t, before, lcnb.PolygonOptions{}, classes), "0,water,1\n1,tree canopy,8\n3,impervious,2"},
		{query(t, before, lcnb.PolygonOptions{MinHectares: 2}, classes), "1,tree canopy,8\n3,impervious,2"},
		{query(t, Must(lcnb.Change(before, after)), lcnb.PolygonOptions{}, `SELECT code, "from", "to", round(hectares, 4) FROM change ORDER BY hectares`),
			"7,tree canopy,impervious,1\n7,tree canopy,impervious,2"},
		{query(t, Must(lcnb.Change(before, before)), lcnb.PolygonOptions{}, "SELECT count(*) FROM change"), "0"},
		{query(t, before, lcnb.PolygonOptions{}, "SELECT srs_id, min_x, max_y FROM gpkg_contents"), "5070,0,2000000"},
		{query(t, Must(lcnb.NewLabels(lcnb.Grid{Width: 4, Height: 3}, lcnb.MSD, codes)), lcnb.PolygonOptions{},
			"SELECT count(*), count(hectares), srs_id FROM land_cover, gpkg_contents"), "3,0,-1"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestPolygonsHaveTheirAreaOnTheGround(t *testing.T) {
	t.Parallel()
	for _, grid := range []lcnb.Grid{
		{Width: 600, Height: 600, Transform: [6]float64{-30, 0.1, 0, 70, 0, -0.1}, CRS: "EPSG:4326"},
		{Width: 600, Height: 600, Transform: [6]float64{1e6, 30, 0, 9e6, 0, -30}, CRS: "EPSG:3857"},
		{Width: 600, Height: 600, Transform: [6]float64{810000, 100, 0, 1e6, 0, -100}, CRS: "EPSG:32660"}, // Across 180°.
		{Width: 600, Height: 600, Transform: [6]float64{-9000, 30, 0, 9000, 0, -30}, CRS: "EPSG:3031"},    // Round a pole.
	} {
		m := Must(lcnb.NewLabels(grid, lcnb.MSD, make([]uint8, 600*600)))
		got, want := Must(strconv.ParseFloat(query(t, m, lcnb.PolygonOptions{}, "SELECT sum(hectares) FROM land_cover"), 64)), Must(score.MeasureAreas(t.Context(), m)).Classes[0].Hectares
		if !(math.Abs(got/want-1) < 1e-3) {
			t.Errorf("%v: the polygon has %v ha and the pixels %v", grid, got, want)
		}
	}
}

func TestFailedPolygonsLeaveNothing(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "map.gpkg")
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	// Four million polygons would take minutes, so only an interruption inside GDAL ends this soon.
	grid := utm(2048, 2048)
	m := Must(lcnb.ComputeLabels(grid, lcnb.MSD, "chequers", func(win image.Rectangle) (*lcnb.Block[uint8], error) {
		block := lcnb.NewBlock[uint8](win, 1, 0)
		for i := range block.Pix {
			block.Pix[i] = uint8((i + i/win.Dx()) % 2)
		}
		if win.Max == grid.Bounds().Max {
			time.AfterFunc(100*time.Millisecond, stop)
		}
		return block, nil
	}))
	start := time.Now()
	if WantError(t, lcnb.ExportPolygons(ctx, m, path, lcnb.PolygonOptions{}), "canceled"); time.Since(start) > 15*time.Second {
		t.Errorf("stopping took %v", time.Since(start))
	}
	bare := Must(lcnb.NewLabels(lcnb.Grid{Width: 1, Height: 1}, lcnb.MSD, []uint8{0}))
	WantError(t, lcnb.ExportPolygons(t.Context(), bare, path, lcnb.PolygonOptions{MinHectares: 1}), "no CRS")
	WantError(t, lcnb.ExportPolygons(t.Context(), m, path, lcnb.PolygonOptions{MinHectares: -1}), "0 or more")
	WantError(t, lcnb.ExportPolygons(t.Context(), m, path+".shp", lcnb.PolygonOptions{}), "as .gpkg")
	WantError(t, lcnb.ExportPolygons(t.Context(), nil, path, lcnb.PolygonOptions{}), "nil")
	if left := Must(os.ReadDir(dir)); len(left) > 0 {
		t.Errorf("failures left %v", left)
	}
}
