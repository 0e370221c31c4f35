package lcnb_test

import (
	"errors"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/airbusgeo/godal"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func TestStackSelectAndNameBands(t *testing.T) {
	first := Must(lcnb.NewImage(utm(3, 1), []string{"red", "green"}, []float32{1, 2, 3, 4, 5, 6}))
	second := Must(lcnb.NewImage(utm(3, 1).Window(image.Rect(1, 0, 3, 1)), []string{"nir"}, []float32{7, 8}))
	stack := Must(lcnb.Stack(first, second))
	wantValues(t, valuesOf(stack), 0, nan, nan, nan, 3, 4, 7, 5, 6, 8)
	named := Must(stack.WithBands([]string{"B4", "B3", "B8"}, []float64{665, 560, 842}))
	chosen := Must(named.Select(" b8", "1"))
	wantValues(t, valuesOf(chosen), 0, nan, nan, 7, 3, 8, 5)
	if !slices.Equal(chosen.Bands(), []string{"B8", "B4"}) || !slices.Equal(chosen.Wavelengths(), []float64{842, 665}) || stack.Bands()[2] != "nir" {
		t.Errorf("got %v at %v, from %v", chosen, chosen.Wavelengths(), stack)
	}
	for _, band := range []string{"0", "4", "-1", "", "swir", "-9223372036854775808"} {
		WantError(t, ErrorOf(stack.Select(band)), "no band", "nir")
	}
	WantError(t, ErrorOf(stack.WithBands([]string{"a"}, nil)), "3 bands", "1")
	WantError(t, ErrorOf(stack.WithBands(stack.Bands(), []float64{1, 2})), "3 bands", "2 wavelengths")
	WantError(t, ErrorOf(lcnb.Stack(first, nil)), "missing")
}

func TestMosaicAgreesWithGdalbuildvrt(t *testing.T) {
	var files []string
	var tiles []*lcnb.Image
	for i, corner := range [][2]float64{{0, 0}, {-7, 5}, {30, -9}} {
		path := Raster{Width: 20, Height: 16, Bands: 2, Type: godal.Int16, NoData: new(-1.0), Transform: [6]float64{UTM[0] + corner[0], 1, 0, UTM[3] + corner[1], 0, -1},
			Value: func(x, y, band int) float64 {
				if (x+y)%5 == i {
					return -1
				}
				return texture(x, y, band+i)
			}}.Write(t)
		files, tiles = append([]string{path}, files...), append(tiles, Must(lcnb.OpenImage(path))) // In a VRT the last one shows.
	}
	vrt := filepath.Join(t.TempDir(), "mosaic.vrt")
	Exec(t, "gdalbuildvrt", append([]string{vrt}, files...)...)
	mosaic, want := Must(lcnb.Mosaic(tiles...)), Must(lcnb.OpenImage(vrt))
	wantSameImage(t, mosaic, want)
	for tile := range mosaic.Grid().Tiles(9) {
		wantValues(t, Must(mosaic.Read(tile)).Pix, 0, Must(want.Read(tile)).Pix...)
	}

	WantError(t, ErrorOf(lcnb.Mosaic(tiles[0], Must(tiles[1].Select("1")))), "1 bands", "has 2")
	named := Must(tiles[0].WithBands([]string{"red", "nir"}, nil))
	WantError(t, ErrorOf(lcnb.Mosaic(tiles[1], named, Must(named.Select("nir", "red")))), `"nir" "red"`, `"red" "nir"`)
	WantError(t, ErrorOf(lcnb.Mosaic(tiles[0], Must(lcnb.NewImage(lcnb.Grid{Width: 1, Height: 1}, []string{"", ""}, []float32{1, 2})))), "not georeferenced")
}

func TestMosaicWarpsATileInAnotherCRS(t *testing.T) {
	other := Raster{Width: 60, Height: 60, Type: godal.Float32, CRS: albers.CRS, Transform: albers.Transform, Value: func(x, y, _ int) float64 { return float64(x + 2*y) }}.Write(t)
	first := Must(lcnb.NewImage(lcnb.Grid{Width: 1, Height: 1, Transform: [6]float64{530000, 25, 0, 4150000, 0, -25}, CRS: "EPSG:26917"}, []string{""}, []float32{nan}))
	mosaic := Must(lcnb.Mosaic(first, Must(lcnb.OpenImage(other))))
	wantValues(t, valuesOf(mosaic), 1e-2, valuesOf(Must(lcnb.OpenImage(gdalwarp(t, other, mosaic.Grid(), "-r", "bilinear", "-dstnodata", "nan", "-wo", "XSCALE=1", "-wo", "YSCALE=1"))))...)
}

func TestWithSchemeKeepsCodesAndChecksThem(t *testing.T) {
	labels := Must(lcnb.NewLabels(utm(2, 1), lcnb.MSD, []uint8{0, 1}))
	own := &lcnb.Scheme{Name: "own", Classes: slices.Clone(lcnb.MSD.Classes)}
	own.Classes[0].Color = lcnb.Color{R: 1}
	renamed := Must(labels.WithScheme(own))
	if wantCodes(t, renamed, 0, 1); renamed.Scheme() != own || labels.Scheme() != lcnb.MSD {
		t.Errorf("got %v from %v", renamed, labels)
	}
	WantError(t, ErrorOf(labels.WithScheme(lcnb.NLCD)), "msd", "nlcd")
	WantError(t, ErrorOf(labels.WithScheme(nil)), "scheme")
}

func TestExportWritesPlainFiles(t *testing.T) {
	t.Parallel()
	im, dir := Must(lcnb.NewImage(utm(3, 1), []string{"a"}, []float32{1, 300, nan})), t.TempDir()
	for name, e := range map[string]lcnb.Encoding{
		"a.tif": {Fill: -9}, "b.tif": {Type: "int16", Fill: -9, Options: []string{"COMPRESS=DEFLATE"}}, "c.dat": {Driver: "ENVI", Type: "int32", Fill: -9},
	} {
		path := filepath.Join(dir, name)
		Check(im.Export(t.Context(), path, e))
		wantSameImage(t, Must(lcnb.OpenImage(path)), Must(lcnb.NewImage(utm(3, 1), []string{""}, []float32{1, 300, -9})))
		if info := Exec(t, "gdalinfo", "-mdd", "all", path); strings.Contains(info, "NoData") || strings.Contains(info, ".lcnb-") {
			t.Errorf("not plain: %s", info)
		}
	}
	if header := string(Must(os.ReadFile(filepath.Join(dir, "c.hdr")))); strings.Contains(header, ".lcnb-") {
		t.Errorf("the header names a temporary file: %s", header)
	}
	labels := Must(lcnb.NewLabels(lcnb.Grid{Width: 2, Height: 1}, lcnb.MSD, []uint8{3, none}))
	Check(labels.Export(t.Context(), filepath.Join(dir, "d.tif"), lcnb.Encoding{Fill: 2}))
	wantCodes(t, Must(lcnb.OpenLabels(filepath.Join(dir, "d.tif"), lcnb.MSD)), 3, 2)

	dir = t.TempDir()
	for cause, e := range map[string]lcnb.Encoding{"300": {Type: "uint8"}, "NaN": {Type: "int16", Fill: math.NaN()}, "int7": {Type: "int7"}, "Paint": {Driver: "Paint"}} {
		WantError(t, im.Export(t.Context(), filepath.Join(dir, "bad.tif"), e), "bad.tif", cause)
	}
	if left := Must(os.ReadDir(dir)); len(left) != 0 {
		t.Errorf("left %v", left)
	}
}

func TestComputedRastersScaleLikeStoredOnesInSmallPieces(t *testing.T) {
	grid, random := utm(700, 1500), rand.New(rand.NewPCG(1, 2))
	codes, pix := make([]uint8, 700*1500), make([]float32, 700*1500)
	for i := range codes {
		codes[i], pix[i] = uint8(random.IntN(4)), float32(i)
	}
	stored, storedImage := Must(lcnb.NewLabels(grid, lcnb.MSD, codes)), Must(lcnb.NewImage(grid, []string{"a"}, pix))
	labels := Must(lcnb.ComputeLabels(grid, lcnb.MSD, "copy", func(win image.Rectangle) (*lcnb.Block[uint8], error) {
		if !win.In(grid.Bounds()) || max(win.Dx(), win.Dy()) > 600 {
			t.Errorf("asked for %v", win)
		}
		return stored.Read(win)
	}))
	im := Must(lcnb.ComputeImage(grid, []string{"a"}, "copy", storedImage.Read))
	win := image.Rect(13, 7, 690, 1490)
	for _, size := range []image.Point{{1, 1}, {70, 150}, {677, 3}, {2, 2000}, {800, 90}} {
		if !slices.Equal(Must(labels.ReadScaled(win, size)).Pix, Must(stored.ReadScaled(win, size)).Pix) {
			t.Errorf("the labels differ at %v", size)
		}
		wantValues(t, Must(im.ReadScaled(win, size)).Pix, 0, Must(storedImage.ReadScaled(win, size)).Pix...)
	}
}

func TestComputedRastersCheckWhatTheyAreGiven(t *testing.T) {
	giving := func(block *lcnb.Block[uint8], err error) *lcnb.Labels {
		return Must(lcnb.ComputeLabels(utm(2, 1), lcnb.MSD, "", func(image.Rectangle) (*lcnb.Block[uint8], error) { return block, err }))
	}
	whole := utm(2, 1).Bounds()
	WantError(t, readError(giving(nil, nil)), "do not fill")
	WantError(t, readError(giving(nil, errors.New("own failure"))), "own failure")
	WantError(t, readError(giving(lcnb.NewBlock[uint8](whole, 1, 9), nil)), "code 9")
	WantError(t, ErrorOf(lcnb.ComputeLabels(utm(2, 1), nil, "", nil)), "scheme")

	kept := giving(lcnb.NewBlock[uint8](whole, 1, 1), nil)
	wantCodes(t, Must(lcnb.Change(kept, kept)), 0, 0)
	wantCodes(t, kept, 1, 1)
}

func TestWindowOfHoldsEveryPixelWithinTheBounds(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for i := range 300 {
		sin, cos := math.Sincos(float64(i%3) * 0.6)
		grid := lcnb.Grid{Width: 20, Height: 15, Transform: [6]float64{500, 2 * cos, 3 * sin, 900, 2 * sin, -3 * cos}, CRS: "EPSG:26917"}
		east, north := grid.ToMap(20*random.Float64(), 15*random.Float64())
		b := lcnb.Bounds{West: east - 30*random.Float64(), South: north - 30*random.Float64(), East: east + 30*random.Float64(), North: north + 30*random.Float64()}
		win := Must(grid.WindowOf(b))
		var centres image.Rectangle
		for pixel := range grid.Tiles(1) {
			if x, y := grid.ToMap(float64(pixel.Min.X)+0.5, float64(pixel.Min.Y)+0.5); x > b.West && x < b.East && y > b.South && y < b.North {
				centres = centres.Union(pixel)
			}
		}
		if loose := sin == 0 && !centres.Empty() && !win.In(centres.Inset(-1)); loose || !centres.In(win) || !win.In(grid.Bounds()) {
			t.Fatalf("%v on %v: got %v for the pixels %v", b, grid.Transform, win, centres)
		}
	}
}

func TestWindowOfTakesDegreesHoweverWide(t *testing.T) {
	grid := utm(3000, 2000)
	for _, b := range []lcnb.Bounds{
		{West: -81, South: 37, East: -80, North: 38, CRS: "EPSG:4326"},
		{West: -125, South: 24, East: -66, North: 50, CRS: "EPSG:4326"},
		{West: -180, South: -90, East: 180, North: 90, CRS: "EPSG:4326"},
		{West: -180, South: 0, East: 180, North: 80, CRS: "EPSG:4326"},
		{West: math.Inf(-1), South: 0, East: math.Inf(1), North: 1e7},
	} {
		if win, err := grid.WindowOf(b); win != grid.Bounds() {
			t.Errorf("%v: got %v, %v", b, win, err)
		}
	}
	// By gdaltransform, this parallel crosses the grid between rows 700 and 720.
	if win, err := grid.WindowOf(lcnb.Bounds{West: -170, South: 37.49, East: 10, North: 80, CRS: "EPSG:4326"}); win.Dx() != 3000 || win.Min.Y != 0 || win.Max.Y < 710 || win.Max.Y > 725 {
		t.Errorf("got %v, %v", win, err)
	}
	WantError(t, ErrorOf(grid.WindowOf(lcnb.Bounds{West: 10, South: 37, East: 11, North: 38, CRS: "EPSG:4326"})), "do not overlap", "EPSG:4326", "EPSG:26917")
	WantError(t, ErrorOf(grid.WindowOf(lcnb.Bounds{West: 2, East: 1, North: 1})), "west, south, east, north")
	WantError(t, ErrorOf(lcnb.Grid{Width: 1, Height: 1}.WindowOf(lcnb.Bounds{East: 1, North: 1})), "not georeferenced")
}
