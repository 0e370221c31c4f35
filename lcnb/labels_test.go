package lcnb_test

import (
	"context"
	"image"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func TestSavedMapIsACloudOptimizedGeoTIFF(t *testing.T) {
	codes := make([]uint8, 700*600)
	for i := range codes {
		codes[i] = []uint8{0, 1, 2, 3, lcnb.NoData}[i/7%5]
	}
	dir := t.TempDir()
	path := filepath.Join(dir, "map.tif")
	Check(Must(lcnb.NewLabels(utm(700, 600), lcnb.MSD, codes)).Save(t.Context(), path))
	WantText(t, Exec(t, "gdalinfo", path), "LAYOUT=COG", `ID["EPSG",26917]`, "NoData Value=255", "Type=Byte, ColorInterp=Palette",
		"1: 0,128,0,255", "CLASS_001=tree canopy", "Overviews: 350x300", "Origin = (530000.000000000000000,4150000.000000000000000)")
	reopened := Must(lcnb.OpenLabels(path, nil))
	wantCodes(t, reopened, codes...)
	if !reflect.DeepEqual(reopened.Scheme(), lcnb.MSD) || !reopened.Grid().Equal(utm(700, 600)) || len(Must(os.ReadDir(dir))) != 1 {
		t.Errorf("reopened as %v, among %v", reopened, Must(os.ReadDir(dir)))
	}
	WantError(t, ErrorOf(lcnb.OpenLabels(path, lcnb.NLCD)), "map.tif", "saved in the scheme msd")
}

func TestFailedSaveLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	bad := Must(lcnb.OpenLabels(Raster{Width: 4, Height: 4, Value: func(_, _, _ int) float64 { return 7 }}.Write(t), lcnb.MSD))
	WantError(t, bad.Save(t.Context(), filepath.Join(dir, "map.tif")), "code 7")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	WantError(t, bad.Save(ctx, filepath.Join(dir, "map.tif")), "canceled")
	if left := Must(os.ReadDir(dir)); len(left) != 0 {
		t.Errorf("left %v", left)
	}
}

// The files in testdata were written by the release that introduced each format, and never change.
func TestFormat1FilesStillOpen(t *testing.T) {
	wantCodes(t, Must(Must(lcnb.OpenLabels("testdata/labels-format1.tif", nil)).To(lcnb.MSD)), 0, 1, 3, 255)
	change := Must(lcnb.OpenLabels("testdata/change-format1.tif", nil))
	if lost, gained, _ := change.Scheme().Transition(codesOf(change)[1]); lost != 1 || gained != 3 || !change.Grid().Equal(utm(2, 2)) {
		t.Errorf("%v: a change from %d to %d", change, lost, gained)
	}
	p := Must(lcnb.OpenProbabilities("testdata/probabilities-format1.tif"))
	wantValues(t, Must(p.Read(p.Grid().Bounds())).Pix, 0, 0.5, 0.25, 0.25, 0, nan, nan, nan, nan)
}

func TestALaterFormatIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "later.tif")
	Exec(t, "gdal_translate", "-mo", "LCNB_FORMAT=2", "testdata/labels-format1.tif", path)
	WantError(t, ErrorOf(lcnb.OpenLabels(path, nil)), "later.tif", "update lcnb")
}

func TestTruthCannotBecomeLabels(t *testing.T) {
	truth, labels := reflect.TypeFor[*lcnb.Truth](), reflect.TypeFor[*lcnb.Labels]()
	if truth.ConvertibleTo(labels) || truth.Elem().ConvertibleTo(labels.Elem()) {
		t.Error("Truth converts to Labels")
	}
	for method := range truth.Methods() {
		if method.Type.NumOut() > 0 && method.Type.Out(0) == labels {
			t.Errorf("Truth.%s returns Labels", method.Name)
		}
	}
}

func TestChangeUsesTheContestsCodes(t *testing.T) {
	before := Must(lcnb.NewLabels(utm(6, 1), lcnb.MSD, []uint8{0, 1, 3, 2, 255, 1}))
	after := Must(lcnb.NewLabels(utm(6, 1), lcnb.MSD, []uint8{3, 0, 2, 2, 1, 255}))
	wantCodes(t, Must(lcnb.Change(before, after)), 3, 4, 14, 0, 255, 255)

	// Deciduous to evergreen is no change; crops to low-intensity development is 2 to 3; snow has no class.
	before = Must(lcnb.NewLabels(utm(3, 1), lcnb.NLCD, []uint8{41, 82, 12}))
	after = Must(lcnb.NewLabels(utm(3, 1), lcnb.NLCD, []uint8{42, 22, 11}))
	wantCodes(t, Must(lcnb.Change(before, after)), 0, 11, 255)
	WantError(t, ErrorOf(lcnb.ChangeScheme(lcnb.DFC2018)), "20 classes")
}

func TestBaselineChangeMapsKeepNoChangeDespiteTheirNoDataTag(t *testing.T) {
	path := Raster{Width: 2, Height: 1, NoData: new(0.0), Value: func(x, _, _ int) float64 { return float64(7 * x) }}.Write(t)
	wantCodes(t, Must(lcnb.OpenLabels(path, Must(lcnb.FindScheme("msd-change")))), 0, 7)
}

func TestFingerprintFollowsContentAndNotPlace(t *testing.T) {
	write := func(dir string, v float64) string {
		return Raster{Width: 4, Height: 4, Bare: true, Value: func(_, _, _ int) float64 { return v }}.WriteIn(dir)
	}
	id := func(path string) string { return Must(Must(lcnb.OpenImage(path)).Fingerprint()) }
	dir := t.TempDir()
	path := write(dir, 1)
	vrt := filepath.Join(dir, "virtual.vrt")
	Exec(t, "gdal_translate", "-of", "VRT", path, vrt)
	first, firstOfVRT, stale := id(path), id(vrt), Must(lcnb.OpenImage(path))
	if id(write(t.TempDir(), 1)) != first {
		t.Error("a copy elsewhere has another fingerprint")
	}
	time.Sleep(20 * time.Millisecond) // File times tick in milliseconds.
	if id(write(dir, 2)) == first || id(vrt) == firstOfVRT {
		t.Error("an edit went unseen")
	}
	wantValues(t, valuesOf(Must(lcnb.OpenImage(vrt)))[:1], 0, 2)
	WantError(t, ErrorOf(stale.Read(stale.Grid().Bounds())), "changed since it was opened")
	second := id(path)
	WriteFile(dir, "raster.tif.aux.xml", `<PAMDataset><PAMRasterBand band="1"><NoDataValue>2</NoDataValue></PAMRasterBand></PAMDataset>`)
	if id(path) == second {
		t.Error("a new sidecar went unseen")
	}
}

func TestImagesSaveWithoutLoss(t *testing.T) {
	t.Parallel()
	for kind, pix := range map[string][]float32{"Type=Byte": {1, 2, 3, 0, 255, 9, 8, 7}, "Type=Float32": {0.5, -2, 3, 4, nan, nan, nan, nan}} {
		path := filepath.Join(t.TempDir(), "image.tif")
		bands := []string{"red", "green", "blue", "nir"}
		Check(Must(lcnb.NewImage(utm(2, 1), bands, pix)).Save(t.Context(), path))
		reopened := Must(lcnb.OpenImage(path))
		wantValues(t, valuesOf(reopened), 0, pix...)
		if info := Exec(t, "gdalinfo", path); !strings.Contains(info, kind) || strings.Contains(info, "Alpha") || !slices.Equal(reopened.Bands(), bands) {
			t.Errorf("want %s with named bands and no alpha, got %s", kind, info)
		}
	}
}

func TestASavedMapsOverviewsHoldThePixelsUnderTheirCentres(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, size := range []image.Point{{1301, 1099}, {1024, 1024}, {2049, 5}} {
		codes := make([]uint8, size.X*size.Y)
		for i := range codes {
			codes[i] = []uint8{0, 1, 2, 3, lcnb.NoData}[random.IntN(5)]
		}
		path := filepath.Join(t.TempDir(), "map.tif")
		Check(Must(lcnb.NewLabels(lcnb.Grid{Width: size.X, Height: size.Y}, lcnb.MSD, codes)).Save(t.Context(), path))
		saved := Must(lcnb.OpenLabels(path, nil))
		for factor := 1; size.X > 256*factor; factor *= 2 {
			reduced := size.Add(image.Pt(factor-1, factor-1)).Div(factor)
			for i, got := range Must(saved.ReadScaled(image.Rectangle{Max: size}, reduced)).Pix {
				x := int((float64(i%reduced.X) + 0.5) * float64(size.X) / float64(reduced.X))
				y := int((float64(i/reduced.X) + 0.5) * float64(size.Y) / float64(reduced.Y))
				if want := codes[y*size.X+x]; got != want {
					t.Fatalf("%v reduced %d times: has %d for (%d, %d), not %d", size, factor, got, x, y, want)
				}
			}
		}
	}
}
