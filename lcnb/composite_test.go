package lcnb_test

import (
	"fmt"
	"image"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/internal/notes"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func TestCompositeTakesTheMedoidOfClearObservations(t *testing.T) {
	row := func(bands []string, pix ...float32) *lcnb.Image {
		return Must(lcnb.NewImage(utm(len(pix)/len(bands), 1), bands, pix))
	}
	// The pixels are seen three times with one missed cloud, twice, once and never. The last image is a pixel short.
	first := row([]string{"red", "nir"}, 900, 900, nan, nan, nan, nan, nan, nan)
	composite := Must(lcnb.Composite(first,
		row([]string{"red", "nir"}, 10, 60, 5, 6, nan, nan, nan, nan),
		row([]string{"NIR", "blue", "red"}, 50, 0, 30, 2, 0, 1, 8, 0, 7)))
	wantValues(t, valuesOf(composite), 0, 30, 50, 5, 6, 7, 8, nan, nan) // The median of the first pixel, 30 and 60, was never seen.
	WantText(t, notes.About("composite of 3 images"), ": 25 % of its pixels are clear in no image")
	if Must(composite.Fingerprint()) == Must(Must(lcnb.Composite(first, first, first)).Fingerprint()) {
		t.Error("the fingerprint ignores the later images")
	}
	WantError(t, ErrorOf(lcnb.Composite(first, row([]string{"red", "blue"}, 1, 2).Named("odd"))), "odd", "[red, blue]", "[red, nir]")
	WantError(t, ErrorOf(lcnb.Composite(first, nil)), "missing")
}

func TestCompositeKeepsItsSensorAndItsSources(t *testing.T) {
	var paths []string
	var images []*lcnb.Image
	for date := range 3 {
		path := Raster{Width: 8, Height: 8, Bands: 6, Type: godal.UInt16, Value: func(_, _, band int) float64 { return float64(3000 + 10*date + band) }}.Write(t)
		paths, images = append(paths, path), append(images, Must(lcnb.Options{Sensor: "sentinel-2", Offset: new(-1000.0)}.OpenImage(path)))
	}
	composite, saved := Must(lcnb.Composite(images...)), filepath.Join(t.TempDir(), "composite.tif")
	Check(composite.Save(t.Context(), saved))
	for _, im := range []*lcnb.Image{composite, Must(lcnb.OpenImage(saved))} {
		wantValues(t, valuesOf(Must(im.Select("swir1", "blue")))[:2], 0, 2014, 2010)
		if !slices.Equal(im.Bands(), images[0].Bands()) || !slices.Equal(im.Wavelengths(), images[0].Wavelengths()) {
			t.Errorf("%s has the bands %q at %v nm", im.Name(), im.Bands(), im.Wavelengths())
		}
	}
	WantError(t, composite.Save(t.Context(), paths[2]), "would be lost")
}

// noisyDates are computed, so that they take no memory. At each pixel they hold the numbers below their count, in some order.
func noisyDates(count, side, bands int) (images []*lcnb.Image) {
	for _, date := range rand.New(rand.NewPCG(1, 2)).Perm(count) {
		images = append(images, Must(lcnb.ComputeImage(utm(side, side), make([]string, bands), fmt.Sprint(date), func(win image.Rectangle) (*lcnb.Block[float32], error) {
			block := lcnb.NewBlock[float32](win, bands, 0)
			for i := range block.Pix {
				place := (win.Min.Y+i/bands/win.Dx())*side + win.Min.X + i/bands%win.Dx()
				block.Pix[i] = float32(place + (date+place)%count)
			}
			return block, nil
		})))
	}
	return images
}

func TestCompositeOfMoreDatesThanFitInMemory(t *testing.T) {
	const count, side = 21, 520
	composite := Must(lcnb.Composite(noisyDates(count, side, 1)...))
	for place, v := range valuesOf(composite) {
		if v != float32(place+count/2) {
			t.Fatalf("pixel %d is %v, want %d", place, v, place+count/2)
		}
	}
	wantValues(t, Must(composite.ReadScaled(image.Rect(0, 0, 6, 3), image.Pt(2, 1))).Pix, 0, side+1+count/2, side+4+count/2)
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "absent"))
	WantError(t, ErrorOf(composite.Read(composite.Grid().Bounds())), "TMPDIR")
}

func BenchmarkComposite(b *testing.B) {
	for _, count := range []int{10, 100} {
		b.Run(fmt.Sprint(count, " dates"), func(b *testing.B) {
			composite := Must(lcnb.Composite(noisyDates(count, 512, 4)...))
			for b.Loop() {
				valuesOf(composite)
			}
			b.ReportMetric(PeakMegabytes(), "peak-MB")
		})
	}
}
