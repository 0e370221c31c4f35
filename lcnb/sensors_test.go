package lcnb_test

import (
	"archive/zip"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/internal/notes"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/features"
)

// named is a file of 8 x 8 px whose bands have the given names, with commas between, and constant values.
func named(file, bands string, kind godal.DataType, values ...float64) Raster {
	names := strings.Split(bands, ",")
	return Raster{
		Name: file, Width: 8, Height: 8, Bands: len(names), Type: kind, Options: []string{"PHOTOMETRIC=MINISBLACK"},
		Value: func(_, _, band int) float64 { return values[band%len(values)] },
		Edit: func(ds *godal.Dataset) error {
			for i, name := range names {
				Check(ds.Bands()[i].SetDescription(name))
			}
			return nil
		},
	}
}

func pixelAt(im *lcnb.Image, x, y int) []float32 {
	return Must(im.Read(image.Rect(x, y, x+1, y+1))).Pix
}

// rolesOf gives the numbers of the bands red, green, blue, nir and swir1.
func rolesOf(im *lcnb.Image) string {
	var numbers []string
	for _, role := range strings.Fields("red green blue nir swir1") {
		if position, found := im.Band(role); found {
			numbers = append(numbers, fmt.Sprint(position+1))
		} else {
			numbers = append(numbers, "-")
		}
	}
	return strings.Join(numbers, " ")
}

func TestAnAlphaThatIsOnlyTransparentOrOpaqueIsAMask(t *testing.T) {
	t.Parallel()
	for kind, opaque := range map[godal.DataType]float64{godal.Byte: 255, godal.UInt16: 65535, godal.Int16: 4095} {
		// Most of the image is transparent, and the edge is feathered.
		path := Raster{Width: 700, Height: 500, Bands: 4, Type: kind, Options: []string{"PHOTOMETRIC=RGB", "ALPHA=YES"}, Value: func(x, y, band int) float64 {
			switch inside := x < 50 && y < 50; {
			case band == 3 && x == 50 && y < 50:
				return 128
			case band == 3 && inside:
				return opaque
			case band == 3:
				return 0
			case inside:
				return 90
			}
			return 255
		}}.Write(t)
		im := Must(lcnb.OpenImage(path))
		if got := rolesOf(im); got != "1 2 3 - -" || notes.About(path) != "" {
			t.Errorf("%v: the roles are %s, with the notes %q", kind, got, notes.About(path))
		}
		wantValues(t, slices.Concat(pixelAt(im, 5, 5), pixelAt(im, 300, 300), pixelAt(Must(im.Select("green")), 300, 300)), 0, 90, 90, 90, nan, nan, nan, nan)
	}
}

func TestOnlyTheBandsInUseDecideNoData(t *testing.T) {
	t.Parallel()
	landsat := named("landsat.tif", "SR_B2,SR_B3,SR_B4,SR_B5,QA_PIXEL", godal.UInt16)
	landsat.Value = func(x, _, band int) float64 {
		return [][]float64{{0, 0, 0, 0, 1}, {900, 900, 900, 900, 21824}}[min(x, 1)][band]
	}
	for _, noData := range []*float64{nil, new(0.0)} {
		im := Must(lcnb.Options{NoData: noData}.OpenImage(landsat.Write(t)))
		wantValues(t, slices.Concat(pixelAt(im, 0, 0), pixelAt(im, 1, 0)), 0, nan, nan, nan, nan, 900, 900, 900, 900)
		wantValues(t, pixelAt(Must(im.Select("4", "3", "2")), 0, 0), 0, nan, nan, nan)
		wantValues(t, pixelAt(Must(im.Select("SR_B4")), 0, 0), 0, nan)
		wantValues(t, pixelAt(Must(im.Select("QA_PIXEL")), 1, 0), 0, 21824)
	}
	gappy := named("gappy.tif", "red,green,blue,height", godal.Float32, 1, 2, 3, -9999)
	gappy.NoData = new(-9999.0)
	im := Must(Must(lcnb.OpenImage(gappy.Write(t))).Crop(image.Rect(2, 2, 6, 6)))
	wantValues(t, slices.Concat(pixelAt(im, 0, 0)[:1], pixelAt(Must(im.Select("red", "blue")), 0, 0)), 0, nan, 1, 3)
}

func TestNumbersCountAQualityBandThatComesFirst(t *testing.T) {
	t.Parallel()
	im := Must(lcnb.OpenImage(named("stack.tif", "SCL,B02,B03,B04", godal.UInt16, 4, 200, 300, 400).Write(t)))
	wantValues(t, slices.Concat(pixelAt(im, 0, 0), pixelAt(Must(im.Select("4", "3", "1")), 0, 0)), 0, 200, 300, 400, 400, 300, 4)
}

func TestRolesComeFromTheSensorAndOnlyAGuessIsNoted(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		file, bands string
		kind        godal.DataType
		roles       string
		guessed     bool
	}{
		{"tm.tif", "SR_B1,SR_B2,SR_B3,SR_B4,SR_B5,SR_B7", godal.UInt16, "3 2 1 4 5", false},
		{"tm.tif", "SR_B1,SR_B2,SR_B3,SR_B4,SR_B5,ST_B6,SR_B7", godal.UInt16, "3 2 1 4 5", false},
		{"oli.tif", "SR_B1,SR_B2,SR_B3,SR_B4,SR_B5,SR_B6,SR_B7", godal.UInt16, "4 3 2 5 6", false},
		{"LE07_L2SP_017034_20020611_20200916_02_T1.tif", "SR_B2,SR_B3,SR_B4,SR_B5", godal.UInt16, "2 1 - 3 4", false},
		{"subset.tif", "SR_B2,SR_B3,SR_B4,SR_B5", godal.UInt16, "3 2 1 4 -", true},
		{"msi.tif", "B2,B3,B4,B5,B6,B7,B8", godal.UInt16, "3 2 1 7 -", true},
		{"msi.tif", "B2,B3,B4,B5,B6,B8,B11", godal.UInt16, "3 2 1 6 7", false},
		{"msi.tif", "B02,B03,B04,B8A,B11,B12", godal.UInt16, "3 2 1 4 5", false},
		{"hls.tif", "B02,B03,B04,B05,B06,B07,Fmask", godal.Int16, "3 2 1 4 5", false},
		{"20230101_143719_12_2478_3B_AnalyticMS_SR.tif", ",,,", godal.UInt16, "3 2 1 4 -", false},
		{"20230101_143719_12_2478_3B_AnalyticMS_SR_8b.tif", ",,,,,,,", godal.UInt16, "6 4 2 8 -", false},
		{"oli.tif", "SR_B2,SR_B3,SR_B4,SR_B5,SR_B7", godal.UInt16, "3 2 1 4 -", true},
		{"msi.tif", "B2,B3,B4,B5,B7,B8", godal.UInt16, "3 2 1 6 -", true},
		{"LC08_L2SP_017034_20200611_20200824_02_T1.tif", ",,,,,,", godal.UInt16, "4 3 2 5 6", true},
		{"aerial.tif", ",,,", godal.Byte, "1 2 3 4 -", false},
		{"envi.tif", "Band 1,Band 2,Band 3,Band 4", godal.Byte, "1 2 3 4 -", false},
		{"four.tif", ",,,", godal.UInt16, "1 2 3 4 -", true},
		{"six.tif", ",,,,,", godal.UInt16, "3 2 1 4 5", true},
		{"ten.tif", ",,,,,,,,,", godal.UInt16, "3 2 1 7 9", true},
	} {
		path := named(c.file, c.bands, c.kind, 100).Write(t)
		if got, said := rolesOf(Must(lcnb.OpenImage(path))), notes.About(path); got != c.roles || c.guessed != strings.Contains(said, "--sensor") || strings.Contains(said, "\n") {
			t.Errorf("%s with %s: got %s and the notes %q, want %s", c.file, c.bands, got, said, c.roles)
		}
	}
}

func TestBandFilesAreKnownByTheirNames(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	write := func(band string, metres int, value float64) string {
		r := named(fmt.Sprintf("T18HYC_20190101T143719_%s_%dm.tif", band, metres), "", godal.UInt16, value)
		r.Width, r.Height, r.Transform = 80/metres, 80/metres, [6]float64{UTM[0], float64(metres), 0, UTM[3], 0, -float64(metres)}
		return r.WriteIn(dir)
	}
	red, nir, swir := write("B04", 10, 400), write("B08", 10, 3000), write("B11", 20, 1500)
	im := Must(lcnb.OpenImage(nir, red))
	if got := rolesOf(im); got != "2 - - 1 -" || !slices.Equal(im.Bands(), []string{"B08", "B04"}) || notes.About(dir) != "" {
		t.Errorf("%v has the roles %s and the notes %q", im, got, notes.About(dir))
	}
	WantError(t, Must(im.Select("red")).Save(t.Context(), nir), "B08", "input")
	Must(lcnb.OpenImage(swir, red))
	WantText(t, notes.About(dir), "B11_20m.tif", "differ in resolution", "20 m")
}

func TestAProductsOffsetIsRemovedOnce(t *testing.T) {
	t.Parallel()
	// Reflectances of 0.03 and 0.35, by the formula of the USGS.
	red, nir := math.Round((0.03+0.2)/2.75e-5), math.Round((0.35+0.2)/2.75e-5)
	const sentinel, want = "S2A_MSIL2A_20230101T143719_N0509_R096_T18HYC_20230101T200000.tif", (0.35 - 0.03) / (0.35 + 0.03)
	tagged := named("tagged.tif", "B04,B08", godal.UInt16, 300, 3500)
	describe := tagged.Edit
	tagged.Edit = func(ds *godal.Dataset) error { Check(describe(ds)); return ds.SetMetadata("BOA_ADD_OFFSET", "-1000") }
	for why, c := range map[string]struct {
		file   Raster
		offset *float64
		note   string
	}{
		"Landsat as delivered":              {file: named("a.tif", "SR_B4,SR_B5,SR_B6", godal.UInt16, red, nir)},
		"Landsat as reflectance":            {file: named("a.tif", "SR_B4,SR_B5,SR_B6", godal.Float32, 0.03, 0.35)},
		"Landsat with the offset given":     {file: named("a.tif", "SR_B4,SR_B5,SR_B6", godal.UInt16, red, nir), offset: new(-0.2 / 2.75e-5)},
		"Sentinel-2 by its baseline":        {file: named(sentinel, "B04,B08", godal.UInt16, 1300, 4500)},
		"Sentinel-2 by its date":            {file: named("T18HYC_20230101T143719.tif", "B04,B08", godal.UInt16, 1300, 4500), note: "-1000 is added"},
		"Sentinel-2, harmonised":            {file: named(sentinel, "B04,B08", godal.UInt16, 300, 3500)},
		"harmonised, with the offset given": {file: named("a.tif", "B04,B08", godal.UInt16, 300, 3500), offset: new(-1000.0), note: "not removed again"},
		"harmonised, with the tag left on":  {file: tagged, note: "not removed again"},
	} {
		path := c.file.Write(t)
		im := Must(lcnb.Options{Offset: c.offset}.OpenImage(path))
		saved := filepath.Join(filepath.Dir(path), "copy", filepath.Base(path))
		Check(im.Save(t.Context(), saved))
		for _, im := range []*lcnb.Image{im, Must(lcnb.OpenImage(saved)), Must(im.Remember(t.Context(), ""))} {
			if got := pixelAt(Must(features.NDVI(im)), 0, 0)[0]; math.Abs(float64(got)-want) > 1e-3 {
				t.Errorf("%s: the NDVI is %.3f, want %.3f", why, got, want)
			}
		}
		if said := notes.About(path); !strings.Contains(said, c.note) || c.note == "" && said != "" {
			t.Errorf("%s: the notes are %q", why, said)
		}
	}
}

func TestEachAcquisitionOfAStackHasItsOwnOffset(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	var files []string
	for _, f := range []struct {
		name  string
		value float64
	}{{"20210101T143719_B04", 300}, {"20210101T143719_B08", 3000}, {"20230101T143719_B04", 1300}, {"20230101T143719_B08", 4000}} {
		r := named("T18HYC_"+f.name+".tif", "", godal.UInt16)
		r.Value = func(x, _, _ int) float64 { return f.value * float64(min(x/3, 1)) } // With a border of fill.
		files = append(files, r.WriteIn(dir))
	}
	wantValues(t, pixelAt(Must(lcnb.OpenImage(files...)), 5, 5), 0, 300, 3000, 300, 3000)

	// The last of thirteen unnamed bands is SCL, whose low values say nothing of the offset.
	withSCL := named("stack.tif", ",,,,,,,,,,,,", godal.UInt16, append(slices.Repeat([]float64{1300}, 12), 4)...).Write(t)
	wantValues(t, pixelAt(Must(lcnb.Options{Offset: new(-1000.0)}.OpenImage(withSCL)), 0, 0)[:1], 0, 300)
}

func zipOfFolder(dir string) string {
	file := Must(os.Create(dir + ".zip"))
	defer file.Close()
	archive := zip.NewWriter(file)
	Check(archive.AddFS(os.DirFS(dir)))
	Check(archive.Close())
	return file.Name()
}

func TestAProductOpensAsOneImage(t *testing.T) {
	t.Parallel()
	root := filepath.Join(t.TempDir(), "download")
	safe := filepath.Join(root, "renamed.SAFE")
	metadata := WriteFile(safe, "MTD_MSIL2A.xml", `<BOA_ADD_OFFSET band_id="0">-1000</BOA_ADD_OFFSET>`)
	for _, f := range []struct {
		band   string
		metres int
		value  float64
	}{{"B01", 60, 1100}, {"B02", 10, 1200}, {"B02", 20, 9000}, {"B04", 10, 1400}, {"B8A", 20, 1850}, {"B11", 20, 2100}, {"SCL", 20, 4}, {"TCI", 10, 9}} {
		r := named(fmt.Sprintf("T18HYC_20190101T143719_%s_%dm.tif", f.band, f.metres), "", godal.UInt16, f.value)
		r.Width, r.Height, r.Transform = 120/f.metres, 120/f.metres, [6]float64{UTM[0], float64(f.metres), 0, UTM[3], 0, -float64(f.metres)}
		r.WriteIn(filepath.Join(safe, "GRANULE", "L2A", "IMG_DATA", fmt.Sprintf("R%dm", f.metres)))
	}
	archive := zipOfFolder(root)
	WantError(t, Must(lcnb.OpenImage(safe)).Save(t.Context(), metadata), "MTD_MSIL2A.xml")
	for _, path := range []string{safe, safe + "/", metadata, archive, archive + "/renamed.SAFE/MTD_MSIL2A.xml"} {
		im := Must(lcnb.OpenImage(path))
		if got := strings.Join(im.Bands(), " "); got != "B01 B02 B04 B8A B11" || im.Grid().Width != 12 || notes.About(root) != "" {
			t.Errorf("%s opens as %v, with the notes %q", path, im, notes.About(root))
		}
		wantValues(t, pixelAt(im, 5, 5), 0.01, 100, 200, 400, 850, 1100)
	}

	landsat := t.TempDir()
	write := func(date string) {
		for band, value := range map[string]float64{"SR_B3": 8000, "SR_B4": 20000, "ST_B6": 44000, "QA_PIXEL": 5440} {
			named("LT05_L2SP_017034_"+date+"_20200916_02_T1_"+band+".TIF", "", godal.UInt16, value).WriteIn(landsat)
		}
	}
	write("19990611")
	if im := Must(lcnb.OpenImage(landsat)); rolesOf(im) != "1 - - 2 -" || len(im.Bands()) != 2 || pixelAt(Must(im.Select("ST_B6")), 0, 0)[0] != 44000 {
		t.Errorf("%v has the roles %s", im, rolesOf(im))
	}
	write("19990627")
	WantError(t, ErrorOf(lcnb.OpenImage(landsat)), landsat, "2 acquisitions")
}

func TestEveryNameThatAMessageOffersOpens(t *testing.T) {
	t.Parallel()
	dir, source := filepath.Join(t.TempDir(), "some files"), named("two.tif", ",", godal.Byte, 7, 9).Write(t)
	Check(os.MkdirAll(dir, 0o777))
	netCDF, tables := filepath.Join(dir, "cube.nc"), filepath.Join(dir, "tables.gpkg")
	Exec(t, "gdal_translate", "-q", "-of", "netCDF", "-co", "FORMAT=NC4", source, netCDF)
	for _, table := range []string{"first", "second"} {
		Exec(t, "gdal_translate", "-q", "-of", "GPKG", "-b", "1", "-co", "APPEND_SUBDATASET=YES", "-co", "RASTER_TABLE="+table, source, tables)
	}
	hdf := WriteFile(dir, "cube.h5", string(Must(os.ReadFile(netCDF))))
	named("a.tif", "", godal.Byte, 7).WriteIn(dir)
	named("b.tif", "", godal.Byte, 7).WriteIn(dir)
	archive := zipOfFolder(dir)
	for _, container := range []string{netCDF, tables, hdf, archive, archive + "/tables.gpkg", archive + "/cube.h5"} {
		_, err := lcnb.OpenImage(container)
		_, list, found := strings.Cut(fmt.Sprint(err), "name one")
		offered := regexp.MustCompile(`^ of |^, as in |, | or `).Split(list, -1)[1:]
		if !found || len(offered) != 2 {
			t.Errorf("%s gives %v", container, err)
		}
		for _, name := range offered {
			if im, err := lcnb.OpenImage(name); err != nil || pixelAt(im, 0, 0)[0] < 7 || ErrorOf(im.Fingerprint()) != nil {
				t.Errorf("%s was offered, and gives %v", name, err)
			}
		}
	}
	wantValues(t, pixelAt(Must(lcnb.Options{Layer: "Band2,Band1"}.OpenImage(netCDF)), 0, 0), 0, 9, 7)
}

func TestControlPointsPlaceAnImage(t *testing.T) {
	t.Parallel()
	// The scan is upside down: its first row is the southmost. A bend moves the middle of it east.
	for _, bend := range []float64{0, 3} {
		scan := Raster{Width: 40, Height: 40, Bare: true, Value: func(_, y, _ int) float64 { return float64(100 + y) }, Edit: func(ds *godal.Dataset) error {
			var points []godal.GCP
			for i := range 9 {
				x, y := float64(i%3*20), float64(i/3*20)
				points = append(points, godal.GCP{DfGCPPixel: x, DfGCPLine: y, DfGCPX: UTM[0] + x + bend*float64(i/3%2), DfGCPY: UTM[3] - 40 + y})
			}
			crs := Must(godal.NewSpatialRef("EPSG:26917"))
			defer crs.Close()
			return ds.SetGCPs(points, godal.GCPSpatialRef(crs))
		}}
		im := Must(Must(lcnb.OpenImage(scan.Write(t))).AlignNearest(utm(40, 40)))
		wantValues(t, slices.Concat(pixelAt(im, 20, 2), pixelAt(im, 20, 37)), 1, 137, 102)
		if outside := pixelAt(im, 0, 20)[0]; (outside != outside) != (bend > 0) {
			t.Errorf("with a bend of %v, the west edge is %v", bend, outside)
		}
	}
}
