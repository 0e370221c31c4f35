package lcnb_test

import (
	"fmt"
	"image"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/airbusgeo/godal"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

const (
	mercatorEdge = 20037508.342789244
	sinusoidal   = "+proj=sinu +R=6371007.181"
)

func northUp(crs string, west, north, pixel float64, width, height int) lcnb.Grid {
	return lcnb.Grid{Width: width, Height: height, Transform: [6]float64{west, pixel, 0, north, 0, -pixel}, CRS: crs}
}

// chequered gives neighbouring pixels different classes, and needs no memory for a large grid.
func chequered(grid lcnb.Grid) *lcnb.Labels {
	return Must(lcnb.ComputeLabels(grid, lcnb.MSD, "chequered", func(win image.Rectangle) (*lcnb.Block[uint8], error) {
		block := lcnb.NewBlock[uint8](win, 1, 0)
		for i := range block.Pix {
			block.Pix[i] = chequerAt(win.Min.X+i%win.Dx(), win.Min.Y+i/win.Dx())
		}
		return block, nil
	}))
}

func chequerAt(x, y int) uint8 { return uint8((x + 2*y + x/7) % 4) }

// pointByPoint looks up each pixel's centre in a chequered source, also a period to the east and west.
func pointByPoint(from, to lcnb.Grid, period float64) []uint8 {
	source, target := Must(godal.NewSpatialRef(from.CRS)), Must(godal.NewSpatialRef(to.CRS))
	defer source.Close()
	defer target.Close()
	transform := Must(godal.NewTransform(target, source))
	defer transform.Close()
	codes := slices.Repeat([]uint8{lcnb.NoData}, to.Width*to.Height)
	xs, ys, ok := make([]float64, len(codes)), make([]float64, len(codes)), make([]bool, len(codes))
	for i := range codes {
		xs[i], ys[i] = to.ToMap(float64(i%to.Width)+0.5, float64(i/to.Width)+0.5)
	}
	_ = transform.TransformEx(xs, ys, nil, ok) // Failures are in ok.
	for i := range codes {
		for _, shift := range []float64{-period, period, 0} {
			x, y := from.ToPixel(xs[i]+shift, ys[i])
			if ok[i] && x >= 0 && y >= 0 && x < float64(from.Width) && y < float64(from.Height) {
				codes[i] = chequerAt(int(x), int(y))
			}
		}
	}
	return codes
}

func TestLabelsAreFoundAcrossSeamsAndPoles(t *testing.T) {
	t.Parallel()
	var (
		utmAt180 = northUp("EPSG:32760", 815949, 8140148, 60, 128, 128)
		utmAt0   = northUp("EPSG:32631", 259714, 4987329, 60, 128, 128)
		fiji     = northUp("EPSG:4326", 179, -16.3, 0.001, 2000, 1000)
		from0    = northUp("EPSG:4326", 0, 90, 1, 360, 180)
		fine     = northUp("EPSG:4326", -180, 90, 0.001, 360000, 180000)
		past180  = northUp("EPSG:4326", 179.97, -16.8, 0.0005, 120, 100)
	)
	for name, c := range map[string]struct {
		from, to lcnb.Grid
		period   float64
	}{
		"179 to 181 onto UTM":       {fiji, utmAt180, 360},
		"-181 to -179 onto UTM":     {northUp("EPSG:4326", -181, -16.3, 0.001, 2000, 1000), utmAt180, 360},
		"179 to 181 onto the west":  {fiji, northUp("EPSG:4326", -179.9, -16.5, 0.001, 50, 50), 360},
		"179 to 181 onto NAD83":     {northUp("EPSG:4326", 179, 52, 0.01, 200, 100), northUp("EPSG:4269", -180.5, 51.8, 0.005, 200, 20), 360},
		"0 to 360 onto UTM":         {from0, utmAt0, 360},
		"0 to 360 onto America":     {from0, northUp("EPSG:5070", 0, 2e6, 9000, 60, 60), 360},
		"0 to 360 onto -180 to 180": {from0, northUp("EPSG:4326", -180, 90, 1, 360, 180), 360},
		"0 to 360 onto Mercator":    {from0, northUp("EPSG:3857", -mercatorEdge, 1e6, mercatorEdge/400, 800, 9), 360},
		"0 to 360 onto a pole":      {from0, northUp("EPSG:3031", -2e5, 2.1e5, 2999, 130, 130), 360},
		"-0.5 to 360.5 onto UTM":    {northUp("EPSG:4326", -0.5, 90.5, 1, 361, 181), utmAt0, 360},
		"the world onto UTM":        {fine, utmAt180, 360},
		"the world onto 179 to 181": {fine, past180, 360},
		"Mercator past its edge":    {northUp("EPSG:3857", mercatorEdge-9000, -1890000, 100, 180, 300), utmAt180, 2 * mercatorEdge},
		"Mercator's whole width":    {northUp("EPSG:3857", -mercatorEdge, 0, mercatorEdge/2e5, 4e5, 1e5), past180, 2 * mercatorEdge},
		"onto Mercator's edge":      {fiji, northUp("EPSG:3857", mercatorEdge-3000, -1890000, 70, 90, 90), 360},
		"sinusoidal onto UTM":       {northUp(sinusoidal, -20015109, 0, 100, 400303, 1e5), utmAt180, 0},
		"UTM onto 0 to 360":         {northUp("EPSG:32617", 2e5, 4.6e6, 2e5, 3, 3), northUp("EPSG:4326", 0, 60, 1.25, 288, 24), 0},
		"UTM onto 179 to 181":       {utmAt180, past180, 0},
		"a pole onto 0 to 360":      {northUp("EPSG:3413", -3e6, 3.1e6, 2e5, 30, 30), northUp("EPSG:4326", 0, 90, 0.9, 400, 200), 0},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			aligned, err := chequered(c.from).Align(c.to)
			if err != nil {
				t.Fatal(err)
			}
			want, wrong := pointByPoint(c.from, c.to, c.period), 0
			for i, code := range codesOf(aligned) {
				if code != want[i] {
					wrong++
				}
			}
			if wrong > 0 || slices.Min(want) == lcnb.NoData {
				t.Errorf("%d of %d pixels are wrong", wrong, len(want))
			}
			if small := Must(aligned.ReadScaled(c.to.Bounds(), image.Pt(8, 8))); !slices.Contains(want, lcnb.NoData) && slices.Contains(small.Pix, lcnb.NoData) {
				t.Errorf("a scaled read has gaps: %v", small.Pix)
			}
		})
	}
}

func TestImagesAndCoarserGridsHaveNoGapAtASeam(t *testing.T) {
	t.Parallel()
	for _, from := range []lcnb.Grid{northUp("EPSG:4326", -180, -16, 0.1, 3600, 20), northUp("EPSG:3857", mercatorEdge-1e5, -1.8e6, 1e4, 20, 20)} {
		im := Must(lcnb.NewImage(from, []string{"v"}, slices.Repeat([]float32{7}, from.Width*from.Height)))
		for _, to := range []lcnb.Grid{northUp("EPSG:32760", 815949, 8140148, 600, 12, 12), northUp("EPSG:32760", 770000, 8180000, 30000, 3, 3)} {
			wantValues(t, valuesOf(Must(im.Align(to))), 1e-4, slices.Repeat([]float32{7}, to.Width*to.Height)...)
			if codes := codesOf(Must(chequered(from).Align(to))); slices.Contains(codes, lcnb.NoData) {
				t.Errorf("%v onto %v: %v", from, to, codes)
			}
		}
	}
}

func TestBoundsAreFoundAcrossSeamsAndPoles(t *testing.T) {
	t.Parallel()
	fiji, degrees := northUp("EPSG:4326", 179, -16, 0.1, 20, 10), "EPSG:4326"
	for _, c := range []struct {
		grid   lcnb.Grid
		bounds lcnb.Bounds
		want   image.Rectangle
	}{
		{fiji, lcnb.Bounds{West: -179.8, South: -17, East: -179.5, North: -16}, image.Rect(12, 0, 15, 10)},
		{fiji, lcnb.Bounds{West: 179.5, South: -17, East: -179.5, North: -16}, image.Rect(5, 0, 15, 10)},
		{fiji, lcnb.Bounds{West: 815949, South: 8132468, East: 823629, North: 8140148, CRS: "EPSG:32760"}, image.Rect(9, 7, 11, 9)},
		{northUp(degrees, 0, 90, 1, 360, 180), lcnb.Bounds{West: -80, South: 30, East: -70, North: 40}, image.Rect(280, 50, 290, 60)},
		{northUp(degrees, -180, 90, 1, 360, 180), lcnb.Bounds{West: 280, South: 30, East: 290, North: 40}, image.Rect(100, 50, 110, 60)},
		{northUp(degrees, -180, 90, 1, 360, 180), lcnb.Bounds{West: -5e5, South: -5e5, East: 5e5, North: 5e5, CRS: "EPSG:3031"}, image.Rect(0, 173, 360, 180)},
		{northUp("EPSG:32760", 815949, 8140148, 768, 10, 10), lcnb.Bounds{West: 179, South: -18, East: 181, North: -16, CRS: degrees}, image.Rect(0, 0, 10, 10)},
		{northUp("EPSG:32760", 815949, 8140148, 768, 10, 10), lcnb.Bounds{West: 179, South: -18, East: -179, North: -16, CRS: degrees}, image.Rect(0, 0, 10, 10)},
		// The parallel of 80 degrees south is 1,089.18 km from the pole.
		{northUp("EPSG:3031", -2e6, 2e6, 1000, 4000, 4000), lcnb.Bounds{West: 10, South: -90, East: 370, North: -80, CRS: degrees}, image.Rect(910, 910, 3090, 3090)},
	} {
		if got, err := c.grid.WindowOf(c.bounds); got != c.want || err != nil {
			t.Errorf("%v on %v: got %v, %v; want %v", c.bounds, c.grid, got, err, c.want)
		}
	}
	WantError(t, ErrorOf(fiji.WindowOf(lcnb.Bounds{West: 179.8, South: -17, East: 179.2, North: -16})), "their order")
}

func TestMosaicsJoinAcrossSeams(t *testing.T) {
	t.Parallel()
	tile := func(crs string, west, pixel float64, code uint8) *lcnb.Labels {
		return Must(lcnb.NewLabels(northUp(crs, west, 0, pixel, 2, 1), lcnb.MSD, []uint8{code, code}))
	}
	const degrees, mercator = "EPSG:4326", "EPSG:3857"
	wantCodes(t, Must(lcnb.MosaicLabels(tile(degrees, 179, 0.5, 1), tile(degrees, -180, 0.5, 2))), 1, 1, 2, 2)
	wantCodes(t, Must(lcnb.MosaicLabels(tile(degrees, -180, 0.5, 2), tile(degrees, 179, 0.5, 1))), 1, 1, 2, 2)
	wantCodes(t, Must(lcnb.MosaicLabels(tile(degrees, 0, 0.5, 2), tile(degrees, 359, 0.5, 1), tile(degrees, 1, 0.5, 3))), 1, 1, 2, 2, 3, 3)
	wantCodes(t, Must(lcnb.MosaicLabels(tile(mercator, mercatorEdge-2e5, 1e5, 1), tile(mercator, -mercatorEdge, 1e5, 2))), 1, 1, 2, 2)
	wantCodes(t, Must(lcnb.MosaicLabels(tile(degrees, 0, 90, 2), tile(degrees, -180, 90, 1))), 1, 1, 2, 2)
	across := Must(lcnb.MosaicLabels(chequered(northUp(degrees, 179.9, -16.8, 0.001, 10, 10)), chequered(northUp("EPSG:32760", 815949, 8140148, 120, 64, 64))))
	if width := across.Grid().Width; width < 130 || width > 140 {
		t.Errorf("a tile across 180 degrees makes a mosaic %d px wide", width)
	}
}

// zoneHectares is the area of WGS 84 between the equator and a latitude, for each degree of longitude (Snyder 1987, equation 3-12).
func zoneHectares(latitude float64) float64 {
	const a, e = 6378137, 0.08181919084262149
	sin := math.Sin(latitude * math.Pi / 180)
	return a * a * (1 - e*e) * (sin/(1-e*e*sin*sin) + math.Atanh(e*sin)/e) / 2 * math.Pi / 180 / 1e4
}

// stereographicHectares integrates the scale of a sphere's polar stereographic projection over a rectangle with a corner at the pole.
func stereographicHectares(x, y float64) float64 {
	const r = 6371000.0
	u, v := x/(2*r), y/(2*r)
	term := func(u, v float64) float64 { return u / math.Hypot(1, u) * math.Atan(v/math.Hypot(1, u)) }
	return 2 * r * r * (term(u, v) + term(v, u)) / 1e4
}

func TestAreasAndPolygonsOfWideGridsMatchClosedFormulas(t *testing.T) {
	t.Parallel()
	const degrees = "EPSG:4326"
	mercatorLatitude := func(y float64) float64 { return math.Atan(math.Sinh(y/6378137)) * 180 / math.Pi }
	// Class 1 is the left quarter of each grid, and class 0 the rest.
	for name, c := range map[string]struct {
		grid        lcnb.Grid
		left, whole float64
	}{
		"0 to 360":     {northUp(degrees, 0, 90, 1, 360, 180), 180 * zoneHectares(90), 720 * zoneHectares(90)},
		"large pixels": {northUp(degrees, -180, 90, 10, 36, 18), 180 * zoneHectares(90), 720 * zoneHectares(90)},
		"179 to 181":   {northUp(degrees, 179, -16, 0.01, 200, 100), (zoneHectares(17) - zoneHectares(16)) / 2, 2 * (zoneHectares(17) - zoneHectares(16))},
		"a polar cap":  {northUp(degrees, 0, 90, 0.5, 720, 40), 90 * (zoneHectares(90) - zoneHectares(70)), 360 * (zoneHectares(90) - zoneHectares(70))},
		"Mercator": {northUp("EPSG:3857", 0, mercatorEdge, mercatorEdge/200, 400, 200),
			90 * zoneHectares(mercatorLatitude(mercatorEdge)), 360 * zoneHectares(mercatorLatitude(mercatorEdge))},
		"equal area round a pole":    {northUp("EPSG:6931", -4.5e6, 4.5e6, 1e5, 88, 91), 22 * 91e6, 88 * 91e6},
		"a pole in a pixel's centre": {northUp("EPSG:6932", -2.5e6, 2.5e6, 1e6, 4, 5), 5e8, 20e8},
		"a pole off the centre":      {northUp("EPSG:6932", -1e6, 1e6, 1e5, 96, 96), 24 * 96e6, 96 * 96e6},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			wantHectares(t, c.grid, c.left, c.whole, 1e-5)
		})
	}
	// A sphere stands in for the ellipsoid here, whose surface near the poles is up to 0.9 % larger.
	wantHectares(t, northUp("+proj=stere +lat_0=90 +R=6371000", -4e6, 4e6, 1e5, 80, 80),
		2*(stereographicHectares(4e6, 4e6)-stereographicHectares(2e6, 4e6)), 4*stereographicHectares(4e6, 4e6), 9e-3)
}

func wantHectares(t *testing.T, grid lcnb.Grid, left, whole, tolerance float64) {
	codes := make([]uint8, grid.Width*grid.Height)
	for i := range codes {
		if i%grid.Width < grid.Width/4 {
			codes[i] = 1
		}
	}
	m := Must(lcnb.NewLabels(grid, lcnb.MSD, codes))
	areas, path := Must(score.MeasureAreas(t.Context(), m)), filepath.Join(t.TempDir(), "map.gpkg")
	if err := lcnb.ExportPolygons(t.Context(), m, path, lcnb.PolygonOptions{}); err != nil {
		t.Fatal(err)
	}
	ds := Must(godal.Open(path, godal.VectorOnly()))
	defer ds.Close()
	var polygons [2]float64
	layer := ds.Layers()[0]
	for feature := layer.NextFeature(); feature != nil; feature = layer.NextFeature() {
		polygons[feature.Fields()["code"].Int()] += feature.Fields()["hectares"].Float()
		feature.Close()
	}
	for code, want := range []float64{whole - left, left} {
		if got := areas.Classes[code].Hectares; !(math.Abs(got/want-1) < tolerance && math.Abs(polygons[code]/want-1) < tolerance) {
			t.Errorf("class %d: the pixels have %.7g ha and the polygons %.7g, want %.7g", code, got, polygons[code], want)
		}
	}
}

func TestAPixelOnAPoleHasItsSize(t *testing.T) {
	t.Parallel()
	width, height, err := northUp("EPSG:6932", -5000, 5000, 1000, 10, 10).PixelSize()
	if got := fmt.Sprintf("%.1f %.1f", width, height); got != "1000.0 1000.0" || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
}
