package lcnb_test

import (
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/airbusgeo/godal"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

const none = lcnb.NoData

// row is a file of one row, whose values are given pixel by pixel.
func row(kind godal.DataType, bands int, values ...float64) Raster {
	return Raster{Width: len(values) / bands, Height: 1, Bands: bands, Type: kind, Value: func(x, _, band int) float64 { return values[x*bands+band] }}
}

func tagged(r Raster, noData float64) Raster {
	r.NoData = &noData
	return r
}

// texture is never zero, and differs between neighbours and between bands.
func texture(x, y, band int) float64 { return float64(1 + (x*x*3+y*y*5+x*y+x+17*band)%250) }

// translate converts a file with gdal_translate, into a new folder.
func translate(t *testing.T, path, name string, switches ...string) string {
	out := filepath.Join(t.TempDir(), name)
	Exec(t, "gdal_translate", slices.Concat([]string{"-q"}, switches, []string{path, out})...)
	return out
}

func readAll(path string) error {
	im, err := lcnb.OpenImage(path)
	if err != nil {
		return err
	}
	return ErrorOf(im.Read(im.Grid().Bounds()))
}

func readError(m lcnb.Map) error { return ErrorOf(m.Read(m.Grid().Bounds())) }

func wantSameImage(t *testing.T, got, want *lcnb.Image) {
	t.Helper()
	if !got.Grid().Equal(want.Grid()) {
		t.Errorf("%v lies at %v, want %v at %v", got, got.Grid().Transform, want, want.Grid().Transform)
	}
	wantValues(t, valuesOf(got), 0, valuesOf(want)...)
}

func TestABandTaggedAlphaIsData(t *testing.T) {
	naip := row(godal.Byte, 4, 10, 20, 30, 0, 50, 60, 70, 128, 90, 100, 110, 255)
	naip.Height, naip.Options = 2, []string{"PHOTOMETRIC=RGB", "ALPHA=YES"}
	path := naip.Write(t)
	WantText(t, Exec(t, "gdalinfo", path), "ColorInterp=Alpha")
	im := Must(lcnb.OpenImage(path))
	want := []float32{10, 20, 30, 0, 50, 60, 70, 128, 90, 100, 110, 255}
	wantValues(t, valuesOf(im)[:12], 0, want...)
	wantValues(t, valuesOf(Must(im.Align(utm(3, 1)))), 0, want...)
	between := lcnb.Grid{Width: 2, Height: 1, Transform: [6]float64{530000.5, 1, 0, 4150000, 0, -1}, CRS: "EPSG:26917"}
	wantValues(t, valuesOf(Must(im.Align(between))), 1e-3, 30, 40, 50, 64, 70, 80, 90, 191.5)
}

func TestLabelsOfAnyTypeAndNoDataAreTheSame(t *testing.T) {
	palette := tagged(row(godal.Byte, 1, 11, 95, 0), 0)
	palette.Edit = func(ds *godal.Dataset) error {
		return ds.Bands()[0].SetColorTable(godal.ColorTable{PaletteInterp: godal.RGBPalette, Entries: slices.Repeat([][4]int16{{9, 8, 7, 255}}, 256)})
	}
	signed := tagged(row(godal.Byte, 1, 11, 95, 128), -128)
	signed.Options = []string{"PIXELTYPE=SIGNEDBYTE"}
	for _, r := range []Raster{
		palette, signed, row(godal.Byte, 1, 11, 95, 255), tagged(row(godal.UInt16, 1, 11, 95, 65535), 65535),
		tagged(row(godal.Int16, 1, 11, 95, -9999), -9999), tagged(row(godal.Int32, 1, 11, 95, math.MaxInt32), math.MaxInt32),
		row(godal.Float32, 1, 11, 95, math.NaN()), row(godal.Float32, 1, 11, 95, -math.MaxFloat32), tagged(row(godal.Float64, 1, 11, 95, -9999), -9999),
	} {
		wantCodes(t, Must(lcnb.OpenLabels(r.Write(t), lcnb.NLCD)), 11, 95, none)
	}
}

func TestAnUnknownCodeIsAnErrorUnlessDropped(t *testing.T) {
	for code, r := range map[string]Raster{
		"code 7": row(godal.Byte, 1, 1, 7), "code 257": row(godal.Int16, 1, 1, 257), "code -1": row(godal.Int16, 1, 1, -1), "code 1.5": row(godal.Float32, 1, 1, 1.5),
	} {
		path := r.Write(t)
		WantError(t, readError(Must(lcnb.OpenLabels(path, lcnb.MSD))), path, code, "msd")
		wantCodes(t, Must(lcnb.Options{DropUnknown: true}.OpenLabels(path, lcnb.MSD)), 1, none)
	}
}

func TestPicturesGiveTheCodesOfTheirColours(t *testing.T) {
	rgb := row(godal.Byte, 3, 0, 0, 255, 0, 128, 0, 128, 96, 96, 0, 0, 0).Write(t)
	for _, path := range []string{rgb, translate(t, rgb, "picture.png")} {
		wantCodes(t, Must(lcnb.OpenLabels(path, lcnb.MSD)), 0, 1, 3, none)
	}
	wantCodes(t, Must(lcnb.OpenLabels(row(godal.Byte, 4, 0, 128, 0, 255, 0, 0, 255, 0).Write(t), lcnb.MSD)), 1, none)
	wantCodes(t, Must(lcnb.OpenLabels(row(godal.Byte, 3, 2, 2, 2, 1, 1, 1).Write(t), lcnb.MSD)), 2, 1)
	wantCodes(t, Must(lcnb.OpenLabels(tagged(row(godal.Byte, 3, 0, 128, 0, 99, 99, 99), 99).Write(t), lcnb.MSD)), 1, none)
	WantError(t, readError(Must(lcnb.OpenLabels(row(godal.Byte, 3, 1, 128, 0).Write(t), lcnb.MSD))), "raster.tif", "colours", "#018000")

	// One dot on black, which a thumbnail would miss.
	sparse := Raster{Width: 1024, Height: 2, Bands: 3, Value: func(x, y, band int) float64 {
		if x == 600 && y == 0 && band == 1 {
			return 128
		}
		return 0
	}}
	if codes := codesOf(Must(lcnb.OpenLabels(sparse.Write(t), lcnb.MSD))); codes[600] != 1 || codes[0] != none {
		t.Errorf("the dot is %d and the background %d", codes[600], codes[0])
	}
}

func TestEveryKindOfGapIsNoData(t *testing.T) {
	masked := row(godal.Byte, 3, 1, 2, 3, 4, 5, 6)
	masked.Edit = func(ds *godal.Dataset) error {
		return Must(ds.CreateMaskBand(0x02)).Write(0, 0, []uint8{255, 0}, 2, 1)
	}
	for _, r := range []Raster{
		masked, row(godal.UInt16, 3, 1, 2, 3, 0, 0, 0), row(godal.Float32, 3, 1, 2, 3, 4, math.NaN(), 6), row(godal.Float32, 3, 1, 2, 3, math.Inf(-1), 5, 6),
		row(godal.Float32, 3, 1, 2, 3, 4, 5, math.MaxFloat32), row(godal.Float64, 3, 1, 2, 3, 4, 5, -math.MaxFloat64),
		tagged(row(godal.Int16, 3, 1, 2, 3, 4, -9999, 6), -9999), tagged(row(godal.Byte, 3, 1, 2, 3, 255, 255, 255), 255),
		tagged(row(godal.Float32, 3, 1, 2, 3, -99.9, -99.9, -99.9), -99.9),
	} {
		wantValues(t, valuesOf(Must(lcnb.OpenImage(r.Write(t)))), 0, 1, 2, 3, nan, nan, nan)
	}
	wantCodes(t, Must(lcnb.Options{Band: 1}.OpenLabels(masked.Write(t), lcnb.MSD)), 1, none)
	// One dark or saturated band is a reading.
	wantValues(t, valuesOf(Must(lcnb.OpenImage(tagged(row(godal.UInt16, 3, 0, 2, 3), 0).Write(t)))), 0, 0, 2, 3)
	wantValues(t, valuesOf(Must(lcnb.OpenImage(tagged(row(godal.Byte, 3, 255, 2, 3), 255).Write(t)))), 0, 255, 2, 3)
}

func TestLayersApartAreAnErrorUntilTheCRSIsCorrected(t *testing.T) {
	for _, crs := range []string{"EPSG:26918", "EPSG:4326", "EPSG:3857"} {
		r := row(godal.Byte, 1, 1, 2)
		r.CRS = crs
		path := r.Write(t)
		WantError(t, ErrorOf(Must(lcnb.OpenLabels(path, lcnb.MSD)).Align(utm(2, 1))), path, crs, "EPSG:26917", "(530000, 4150000) to (530002, 4149999)")
		wantCodes(t, Must(lcnb.Options{CRS: "EPSG:26917"}.OpenLabelsOn(utm(2, 1), path, lcnb.MSD)), 1, 2)
	}
	path := row(godal.Byte, 1, 1, 2).Write(t)
	WantError(t, ErrorOf(lcnb.Options{}.OpenLabelsOn(utm(2, 1).Window(image.Rect(2, 0, 4, 1)), path, lcnb.MSD)), "(530000, 4150000)", "(530004, 4149999)")
	WantError(t, ErrorOf(lcnb.Options{CRS: "EPSG:0"}.OpenImage(path)), path, "unknown CRS")
	WantError(t, ErrorOf(lcnb.Options{CRS: "EPSG:26917"}.OpenImage(Raster{Width: 1, Height: 1, Bare: true}.Write(t))), "no geotransform")
}

func TestUncoveredGroundIsNoData(t *testing.T) {
	before := Must(lcnb.NewLabels(utm(2, 2), lcnb.MSD, []uint8{1, 1, 1, 1}))
	after := Must(lcnb.OpenLabels(row(godal.Byte, 1, 1, 3).Write(t), lcnb.MSD))
	wantCodes(t, Must(lcnb.Change(before, after)), 0, 7, none, none)
	wantCodes(t, Must(after.Align(utm(2, 1).Window(image.Rect(1, 0, 3, 1)))), 3, none)
}

func TestWithoutGeoreferencingSizesMustAgree(t *testing.T) {
	bare, identity := row(godal.Byte, 1, 1, 2), row(godal.Byte, 1, 1, 2)
	bare.Bare, identity.Transform, identity.CRS = true, gdalio.Identity, "EPSG:4326"
	for _, r := range []Raster{bare, identity} {
		labels := Must(lcnb.OpenLabels(r.Write(t), lcnb.MSD))
		wantCodes(t, Must(labels.Align(utm(2, 1))), 1, 2)
		wantCodes(t, Must(labels.Align(lcnb.Grid{Width: 2, Height: 1})), 1, 2)
		WantError(t, ErrorOf(labels.Align(utm(3, 4))), "raster.tif", "2 x 1", "3 x 4")
	}
}

func TestAnyOrientationIsTheSameMapOnTheGround(t *testing.T) {
	ground := func(x, y int) float64 { return scrambledNLCD(x/2, y, 0) }
	upright := Raster{Width: 8, Height: 6, Value: func(x, y, _ int) float64 { return ground(x, y) }}
	point := upright
	point.Edit = func(ds *godal.Dataset) error { return ds.SetMetadata("AREA_OR_POINT", "Point") }
	want := codesOf(Must(lcnb.OpenLabels(upright.Write(t), lcnb.NLCD)))
	for name, r := range map[string]Raster{
		"point":    point,
		"south-up": {Width: 8, Height: 6, Transform: [6]float64{530000, 1, 0, 4149994, 0, 1}, Value: func(x, y, _ int) float64 { return ground(x, 5-y) }},
		"rotated":  {Width: 6, Height: 8, Transform: [6]float64{530000, 0, 1, 4149994, 1, 0}, Value: func(x, y, _ int) float64 { return ground(y, 5-x) }},
		"oblong":   {Width: 4, Height: 6, Transform: [6]float64{530000, 2, 0, 4150000, 0, -1}, Value: scrambledNLCD},
	} {
		r.Name = name + ".tif"
		labels, saved := Must(lcnb.OpenLabels(r.Write(t), lcnb.NLCD)), filepath.Join(t.TempDir(), r.Name)
		wantCodes(t, Must(labels.Align(utm(8, 6))), want...)
		Check(labels.Save(t.Context(), saved))
		wantCodes(t, Must(lcnb.Options{}.OpenLabelsOn(utm(8, 6), saved, nil)), want...)
	}
	slanted := Raster{Width: 30, Height: 30, Transform: [6]float64{529970, 2.6, 1.5, 4150003.3, 1.5, -2.6}, Value: scrambledNLCD}.Write(t)
	wantCodes(t, Must(lcnb.Options{}.OpenLabelsOn(utm(9, 9), slanted, lcnb.NLCD)), codesOf(Must(lcnb.OpenLabels(gdalwarp(t, slanted, utm(9, 9)), lcnb.NLCD)))...)
}

func TestAWarningIsShownOnce(t *testing.T) {
	var shown strings.Builder
	gdalio.Warnings = &shown
	defer func() { gdalio.Warnings = os.Stderr }()
	path := tiffThatWarns(t)
	for range 3 {
		wantValues(t, valuesOf(Must(lcnb.OpenImage(path))), 0, 5, 6)
	}
	if WantText(t, shown.String(), "warning: "+path); strings.Count(shown.String(), "\n") != 1 {
		t.Errorf("shown:\n%s", shown.String())
	}
}

// tiffThatWarns has its first two tags out of order.
func tiffThatWarns(t *testing.T) string {
	file := Must(os.ReadFile(row(godal.Byte, 1, 5, 6).Write(t)))
	tags := file[int(file[4])+int(file[5])<<8+2:]
	copy(tags, slices.Concat(tags[12:24], tags[:12]))
	return WriteFile(t.TempDir(), "unsorted.tif", string(file))
}

func TestCallerOverridesNoData(t *testing.T) {
	path := tagged(row(godal.Int16, 3, 5, 5, 5, -1, -1, -1, 0, 0, 0), 5).Write(t)
	open := func(noData *float64) *lcnb.Image { return Must(lcnb.Options{NoData: noData}.OpenImage(path)) }
	wantValues(t, valuesOf(open(nil)), 0, nan, nan, nan, -1, -1, -1, nan, nan, nan)
	wantValues(t, valuesOf(open(new(-1.0))), 0, 5, 5, 5, nan, nan, nan, 0, 0, 0)
	wantValues(t, valuesOf(open(new(math.NaN()))), 0, 5, 5, 5, -1, -1, -1, 0, 0, 0)
	if Must(open(nil).Fingerprint()) == Must(open(new(-1.0)).Fingerprint()) {
		t.Error("the override is not in the fingerprint")
	}
	labels := tagged(row(godal.Byte, 1, 0, 3), 0).Write(t)
	wantCodes(t, Must(lcnb.OpenLabels(labels, lcnb.MSD)), none, 3)
	wantCodes(t, Must(lcnb.Options{NoData: new(math.NaN())}.OpenLabels(labels, lcnb.MSD)), 0, 3)
	wantCodes(t, Must(lcnb.Options{NoData: new(3.0)}.OpenLabels(labels, lcnb.MSD)), 0, none)
	wantCodes(t, Must(lcnb.Options{NoData: new(0.0)}.OpenLabels(labels, Must(lcnb.ChangeScheme(lcnb.MSD)))), none, 3)
}

func TestBlackThatIsDataSurvivesSaving(t *testing.T) {
	for _, bright := range []float32{9, 900} {
		im, path := Must(lcnb.NewImage(utm(2, 1), make([]string, 3), []float32{0, 0, 0, 1, 2, bright})), filepath.Join(t.TempDir(), "black.tif")
		Check(im.Save(t.Context(), path))
		wantSameImage(t, Must(lcnb.OpenImage(path)), im)
	}
}

func TestAnOffsetIsRemovedOnce(t *testing.T) {
	t.Parallel()
	plain := row(godal.UInt16, 3, 1100, 1200, 2300, 0, 0, 0, 1000, 1000, 1000).Write(t)
	scaled := []string{"-a_scale", "0.0001", "-a_offset", "-0.1"}
	byCaller := lcnb.Options{Offset: new(-1000.0)}
	both := translate(t, plain, "both.tif", append(scaled, "-mo", "BOA_ADD_OFFSET=-1000")...)
	for _, im := range []*lcnb.Image{
		Must(byCaller.OpenImage(plain)), Must(byCaller.OpenImage(both)), Must(lcnb.OpenImage(both)),
		Must(lcnb.OpenImage(translate(t, plain, "scaled.tif", scaled...))),
		Must(lcnb.OpenImage(translate(t, plain, "l1c.tif", "-mo", "RADIO_ADD_OFFSET=-1000"))),
		Must(lcnb.OpenImage(translate(t, plain, "l2a.tif", "-mo", "BOA_ADD_OFFSET=-1000"))),
		Must(lcnb.OpenImage(translate(t, both, "1.tif", "-b", "1"), translate(t, both, "2.tif", "-b", "2"), translate(t, both, "3.tif", "-b", "3"))),
	} {
		wantValues(t, valuesOf(im), 0, 100, 200, 1300, nan, nan, nan, 0, 0, 0)
		saved := filepath.Join(t.TempDir(), "saved.tif")
		Check(im.Save(t.Context(), saved))
		wantSameImage(t, Must(lcnb.OpenImage(saved)), im)
	}
	wantValues(t, valuesOf(Must(lcnb.Options{Offset: new(0.0)}.OpenImage(both)))[:1], 0, 1100)
	WantError(t, ErrorOf(lcnb.Options{Offset: new(math.NaN())}.OpenImage(plain)), plain, "offset")
}

func TestLabelsComeFromTheBandChosen(t *testing.T) {
	path := row(godal.Byte, 3, 1, 2, 3, 3, 0, 1).Write(t)
	wantCodes(t, Must(lcnb.Options{Band: 2}.OpenLabels(path, lcnb.MSD)), 2, 0)
	WantError(t, ErrorOf(lcnb.Options{Band: 4}.OpenLabels(path, lcnb.MSD)), path, "no band 4")
}

func TestAPaletteInAnOrderOfItsOwnIsNotTakenForCodes(t *testing.T) {
	path := Raster{Width: 2, Height: 1, Value: func(x, _, _ int) float64 { return float64(x) }, Edit: func(file *godal.Dataset) error {
		return file.Bands()[0].SetColorTable(godal.ColorTable{PaletteInterp: godal.RGBPalette, Entries: [][4]int16{{0, 128, 0, 255}, {0, 0, 255, 255}}})
	}}.Write(t)
	WantError(t, ErrorOf(lcnb.OpenLabels(path, lcnb.MSD)), path, "holds colours", "0 has the colour of tree canopy")
	wantCodes(t, Must(lcnb.Options{Band: 1}.OpenLabels(path, lcnb.MSD)), 0, 1)
}
