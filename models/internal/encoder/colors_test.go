package encoder

import (
	"encoding/json"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func TestBytesAreNotStretched(t *testing.T) {
	dim := drawn(40, 30, []string{"nir", "blue", "green", "red"}, func(x, _, band int) float32 { return float32(50 + x + band) })
	path := filepath.Join(t.TempDir(), "dim.tif")
	Check(dim.Save(t.Context(), path))
	for _, im := range []*lcnb.Image{dim, Must(lcnb.OpenImage(path))} {
		if got := readAll(Must(Must(ColorsOf(t.Context(), im)).Apply(im))).At(1, 0); !slices.Equal(got, []float32{54.0 / 255, 53.0 / 255, 52.0 / 255}) {
			t.Errorf("%s gives %v", im.Name(), got)
		}
	}
}

func TestOtherImageryIsStretchedWhateverItsUnits(t *testing.T) {
	var pictures [][]float32
	for _, unit := range []float32{1, 1e-4} {
		im := drawn(400, 300, rgbBands, func(x, y, band int) float32 {
			if x == 0 {
				return nan
			}
			return unit * (300 + 2000*waves(x, y, band))
		})
		c := Must(ColorsOf(t.Context(), im))
		var saved Colors
		Check(json.Unmarshal(Must(json.Marshal(c)), &saved))
		if Must(Must(saved.Apply(im)).Fingerprint()) != Must(Must(Must(ColorsOf(t.Context(), im)).Apply(im)).Fingerprint()) {
			t.Error("saved colours give another key")
		}
		picture := readAll(Must(c.Apply(im)))
		if c.Gamma != 1 || c.Low[0] > 350*unit || c.High[0] < 2250*unit || picture.Pix[0] == picture.Pix[0] {
			t.Errorf("the colours are %+v, and nodata is %v", c, picture.Pix[0])
		}
		pictures = append(pictures, picture.Pix)
	}
	if !slices.EqualFunc(pictures[0], pictures[1], func(a, b float32) bool { return !(math.Abs(float64(a-b)) > 1e-5) }) {
		t.Error("the units change the picture")
	}
}

func TestCloudsDoNotBlackenTheGround(t *testing.T) {
	im := drawn(100, 100, rgbBands, func(x, y, band int) float32 {
		if y < 10 {
			return 9000
		}
		return 300 + 1000*waves(x, y, band)
	})
	if c := Must(ColorsOf(t.Context(), im)); math.Abs(float64(c.channel(0, 850))-darkestMedian) > 0.03 {
		t.Errorf("%+v make the median %v", c, c.channel(0, 850))
	}
}

func TestGuessedBandsAreNoted(t *testing.T) {
	for bands, want := range map[string][3]int{"vv": {0, 0, 0}, "vv vh": {0, 1, 0}, "p q r s t": {0, 1, 2}, "blue green red": {2, 1, 0}} {
		var r recorder
		c := Must(ColorsOf(lcnb.WithReporter(t.Context(), &r), drawn(5, 5, strings.Fields(bands), waves)))
		if c.Bands != want || (len(r.notes) == 0) != (bands == "blue green red") {
			t.Errorf("%s give %v and the notes %q", bands, c.Bands, r.notes)
		}
	}
}

func TestFlatEmptyAndSparseImagesHaveColors(t *testing.T) {
	for _, v := range []float32{0, -1e9, 0.5, nan} {
		Check(Must(ColorsOf(t.Context(), drawn(3, 3, rgbBands, func(_, _, _ int) float32 { return v }))).Validate())
	}
	strip := drawn(1000, 10, rgbBands, func(x, y, _ int) float32 {
		if x > 20 {
			return nan
		}
		return float32(1000 + y)
	})
	if c := Must(ColorsOf(t.Context(), strip)); c.Low[0] != 1000 {
		t.Errorf("a strip at the edge gives %+v", c)
	}
	WantError(t, ErrorOf(Colors{}.Apply(strip)), "not valid")
	WantError(t, ErrorOf(Must(ColorsOf(t.Context(), strip)).Apply(drawn(2, 2, []string{"vv"}, waves))), "needs band 3")
}
