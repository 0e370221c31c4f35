package features_test

import (
	"encoding/json"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/features"
)

func drawn(width, height int, value func(x, y int) float64) *lcnb.Image {
	pix := make([]float32, width*height)
	for i := range pix {
		pix[i] = float32(value(i%width, i/width))
	}
	return Must(lcnb.NewImage(sketch.Grid(width, height), []string{"grey"}, pix))
}

func whole(im *lcnb.Image) *lcnb.Block[float32] { return Must(im.Read(im.Grid().Bounds())) }

func ripples(x, y int) float64 {
	if x > 24 && y > 14 {
		return 9
	}
	return float64((x*x/5 + 3*y + x*y%7) % 32)
}

// The file holds graycoprops of the sum of scikit-image's symmetric matrices at 0 and 90 degrees,
// for windows of ripples, which are cut short at the image's edge.
func TestTexturesAgreeWithScikitImage(t *testing.T) {
	var cases []struct {
		X, Y int
		Want []float64
	}
	Check(json.Unmarshal(Must(os.ReadFile("testdata/skimage.json")), &cases))
	got := whole(Must(features.Textures(drawn(40, 30, ripples), "grey", features.GLCM{Range: features.Range{High: 32}})))
	for _, c := range cases {
		if !slices.EqualFunc(got.At(c.X, c.Y), c.Want, func(a float32, b float64) bool { return math.Abs(float64(a)-b) < 1e-5*max(1, b) }) {
			t.Errorf("at %d, %d: got %v, want %v", c.X, c.Y, got.At(c.X, c.Y), c.Want)
		}
	}
	if len(cases) < 20 {
		t.Error("the cases are missing")
	}
}

func TestFiltersKeepNoDataAndAWindowEqualsTheWhole(t *testing.T) {
	im := drawn(60, 50, func(x, y int) float64 {
		if x%17 == 3 && y%5 < 2 {
			return math.NaN()
		}
		return ripples(x, y)
	})
	for _, filtered := range []*lcnb.Image{
		Must(features.Textures(im, "1", features.GLCM{Range: features.Range{Low: 2, High: 30}, Levels: 8, Window: 5})),
		Must(features.Despeckle(im)), Must(features.Stretch(t.Context(), im, 2)),
	} {
		all, part := whole(filtered), Must(filtered.Read(image.Rect(11, 7, 43, 48)))
		for i := range part.Rect.Dx() * part.Rect.Dy() {
			x, y := 11+i%32, 7+i/32
			if v, missing := part.At(x, y), x%17 == 3 && y%5 < 2; missing != (v[0] != v[0]) || !missing && !slices.Equal(v, all.At(x, y)) {
				t.Fatalf("%s at %d, %d: %v in a window, %v in the whole", filtered.Name(), x, y, v, all.At(x, y))
			}
		}
	}
	WantError(t, ErrorOf(features.Textures(im, "1", features.GLCM{})), "a range must rise")
	WantError(t, ErrorOf(features.Textures(im, "1", features.GLCM{Window: 4})), "odd window")
}

func TestDespeckleSmoothsNoiseAndKeepsEdges(t *testing.T) {
	for name, isHigh := range map[string]func(x, y int) bool{
		"upright": func(x, _ int) bool { return x >= 20 }, "level": func(_, y int) bool { return y >= 20 },
		"rising": func(x, y int) bool { return x+y >= 40 }, "falling": func(x, y int) bool { return x >= y },
	} {
		random := rand.New(rand.NewPCG(1, 1))
		clean := func(x, y int) float64 { return map[bool]float64{false: -20, true: -5}[isHigh(x, y)] }
		got := whole(Must(features.Despeckle(drawn(40, 40, func(x, y int) float64 { return clean(x, y) + random.NormFloat64() }))))
		var squares, worst float64
		for i, v := range got.Pix {
			miss := math.Abs(float64(v) - clean(i%40, i/40))
			if squares += miss * miss / 1600; image.Pt(i%40, i/40).In(got.Rect.Inset(3)) { // Half a window shows no direction.
				worst = max(worst, miss)
			}
		}
		// A plain mean would miss by 6 dB at the edge.
		if squares > 0.15 || worst > 3 {
			t.Errorf("%s: the noise's variance went from 1 to %.2f, and the worst miss is %.1f", name, squares, worst)
		}
	}
}

func TestStretchClipsEachEnd(t *testing.T) {
	got := whole(Must(features.Stretch(t.Context(), drawn(101, 1, func(x, _ int) float64 { return float64(x - 30) }), 2))).Pix
	if want := []float32{0, 0, 0.25, 0.5, 1, 1}; !slices.Equal([]float32{got[0], got[2], got[26], got[50], got[98], got[100]}, want) {
		t.Errorf("got %v", got)
	}
}

func TestTheTwelveIndicesByHand(t *testing.T) {
	bands := []string{"B2", "B3", "B4", "B5", "B8", "B11", "B12"}
	all := Must(features.Indices(sketch.Image(bands, 1, 3, 2, 4, 8, 6, 5)))
	sketch.WantValues(t, all, 6.0/10, 5.0/11, 1.0/5, 3.0/9, 4.0/12, 2.0/6, -5.0/11, -3.0/9, -2.0/14, -1.0/17, 3.0/13, 1.0/11)
	if got := Must(features.Indices(sketch.Image(make([]string, 3), 1, 2, 3))).Bands(); !slices.Equal(got, []string{"NGRDI", "GLI"}) {
		t.Errorf("a photograph has %v", got)
	}
	WantError(t, ErrorOf(features.Indices(sketch.Image([]string{"VV", "VH"}, 1, 2))), "no spectral index")
}

func BenchmarkTexturesOfAPatch(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 1))
	textures := Must(features.Textures(drawn(256, 256, func(_, _ int) float64 { return random.Float64() }), "grey", features.GLCM{Range: features.Range{High: 1}}))
	for b.Loop() {
		whole(textures)
	}
}
