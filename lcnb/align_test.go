package lcnb_test

import (
	"fmt"
	"image"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/airbusgeo/godal"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// gdalwarp resamples a file onto a north-up grid, with exact arithmetic.
func gdalwarp(t *testing.T, path string, to lcnb.Grid, switches ...string) string {
	out := filepath.Join(t.TempDir(), "warped.tif")
	west, north := to.ToMap(0, 0)
	east, south := to.ToMap(float64(to.Width), float64(to.Height))
	args := strings.Fields(fmt.Sprintf("-q -et 0 -t_srs %s -te %f %f %f %f -ts %d %d", to.CRS, west, south, east, north, to.Width, to.Height))
	Exec(t, "gdalwarp", slices.Concat(args, switches, []string{path, out})...)
	return out
}

// albers covers the test grids' ground in NLCD's own projection.
var albers = Raster{Width: 60, Height: 60, CRS: "EPSG:5070", Transform: [6]float64{1336770, 30, 0, 1715340, 0, -30}, Value: scrambledNLCD}

func TestLabelsInAnotherCRSWarpAsGdalwarpDoes(t *testing.T) {
	t.Parallel()
	path, grid := albers.Write(t), utm(300, 270)
	want := codesOf(Must(lcnb.OpenLabels(gdalwarp(t, path, grid, "-r", "near"), lcnb.NLCD)))
	if slices.Contains(want, lcnb.NoData) {
		t.Fatal("the fixture does not cover the grid")
	}
	aligned := Must(Must(lcnb.OpenLabels(path, lcnb.NLCD)).Align(grid))
	wantCodes(t, aligned, want...)

	byTiles := lcnb.NewBlock[uint8](grid.Bounds(), 1, 0)
	for tile := range grid.Tiles(70) {
		byTiles.Paste(Must(aligned.Read(tile)))
	}
	wantCodes(t, aligned, byTiles.Pix...)
}

func TestImagesResampleAsGdalwarpDoes(t *testing.T) {
	path := Raster{Width: 60, Height: 60, Bands: 2, Type: godal.Float32, Transform: [6]float64{529950, 4, 0, 4150050, 0, -4},
		Value: func(x, y, band int) float64 { return float64(x*x%17 + y*y%11 + 100*band) }}.Write(t)
	coarser := lcnb.Grid{Width: 10, Height: 10, Transform: [6]float64{529990, 12, 0, 4150010, 0, -12}, CRS: "EPSG:26917"}
	for method, grid := range map[string]lcnb.Grid{"bilinear": utm(90, 80), "average": coarser} {
		want := valuesOf(Must(lcnb.OpenImage(gdalwarp(t, path, grid, "-r", method))))
		wantValues(t, valuesOf(Must(Must(lcnb.OpenImage(path)).Align(grid))), 1e-3, want...)
	}
}

func TestFinerLabelsTakeTheCommonestClass(t *testing.T) {
	fine := Must(lcnb.NewLabels(utm(6, 3), lcnb.MSD, []uint8{
		1, 1, 1, 0, 0, 3,
		1, 2, 3, 0, 3, 2,
		1, 3, 3, 0, 255, 255,
	}))
	grid := lcnb.Grid{Width: 2, Height: 1, Transform: [6]float64{530000, 3, 0, 4150000, 0, -3}, CRS: "EPSG:26917"}
	wantCodes(t, Must(fine.Align(grid)), 1, 0)
}

func TestScaledReadsOfAlignedLabelsShowTheSameGround(t *testing.T) {
	labels := Must(lcnb.NewLabels(utm(4, 2), lcnb.MSD, []uint8{0, 0, 1, 1, 0, 0, 1, 1}))
	wider := Must(labels.Align(utm(4, 2).Window(image.Rect(-2, 0, 6, 2))))
	if got := Must(wider.ReadScaled(wider.Grid().Bounds(), image.Pt(4, 1))).Pix; !slices.Equal(got, []uint8{255, 0, 1, 255}) {
		t.Errorf("got %v", got)
	}
}

func TestNativeNLCDEqualsTheResampledFile(t *testing.T) {
	for _, path := range Must(filepath.Glob(RealData(t, "chesapeake-wv/*/*-albers30.tif"))) {
		fine := Must(lcnb.OpenLabels(strings.Replace(path, "-albers30", "", 1), lcnb.NLCD))
		wantCodes(t, Must(Must(lcnb.OpenLabels(path, lcnb.NLCD)).Align(fine.Grid())), codesOf(fine)...)
	}
}

func TestAWindowThatOnlyTouchesALayerIsNoData(t *testing.T) {
	// The layers cover the southern half of the grid, with pixels of half the size.
	south := lcnb.Grid{Width: 16, Height: 8, Transform: [6]float64{UTM[0], 0.5, 0, UTM[3] - 4, 0, -0.5}, CRS: "EPSG:26917"}
	labels := Must(Must(lcnb.NewLabels(south, lcnb.MSD, slices.Repeat([]uint8{1}, 128))).Align(utm(8, 8)))
	im := Must(Must(lcnb.NewImage(south, []string{"v"}, slices.Repeat([]float32{1}, 128))).Align(utm(8, 8)))
	north := image.Rect(0, 0, 8, 4)
	wantCodes(t, Must(labels.Crop(north)), slices.Repeat([]uint8{lcnb.NoData}, 32)...)
	wantValues(t, valuesOf(Must(im.Crop(north))), 0, slices.Repeat([]float32{nan}, 32)...)
}
