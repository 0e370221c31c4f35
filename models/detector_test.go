package models_test

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

var (
	rgb      = []string{"red", "green", "blue"}
	building = image.Rect(230, 40, 280, 90) // It lies across two windows.
)

// patchwork is 300 x 130 px of small plots in random colours, seen through a function of place, band and value.
func patchwork(offset image.Point, seen func(at image.Point, band int, v float32) float32) *lcnb.Image {
	grid := sketch.Grid(300, 130)
	var pix []float32
	for i := range grid.Width * grid.Height {
		at := image.Pt(i%grid.Width, i/grid.Width)
		ground := at.Sub(offset).Add(image.Pt(100, 100))
		random := rand.New(rand.NewPCG(uint64(ground.Y/7), uint64((ground.X+ground.Y/7*5)/11)))
		for band, light := 0, 40+80*random.Float32(); band < 3; band++ {
			pix = append(pix, seen(at, band, light+30*random.Float32()))
		}
	}
	return Must(lcnb.NewImage(grid, rgb, pix))
}

func asItIs(_ image.Point, _ int, v float32) float32 { return v }

// builtOn is another sensor's view, with a building and some noise.
func builtOn(at image.Point, band int, v float32) float32 {
	if at.In(building) {
		v = []float32{220, 200, 230}[band]
	}
	return v*[]float32{1.2, 0.8, 0.6}[band] + 20 + 3*rand.New(rand.NewPCG(uint64(at.X), uint64(3*at.Y+band))).Float32()
}

func TestDetectorsFindABuildingButNotAnotherSensorOrAnOffset(t *testing.T) {
	t.Parallel()
	offset := image.Pt(3, -2)
	before, after := patchwork(image.Point{}, asItIs), patchwork(offset, builtOn)
	for _, method := range []string{"", "cva", "irmad"} {
		ctx, seen := watch(t.Context())
		found := Must(models.Detector{Method: method}.Detect(ctx, before, after))
		var inside, outside int
		for i, code := range codesOf(found.Mask) {
			if at := image.Pt(i%300, i/300).Add(offset); code == 1 && at.In(building) {
				inside++
			} else if code != 0 && !at.In(building.Inset(-10)) && at.In(before.Grid().Bounds().Inset(4)) {
				outside++
			}
		}
		if inside < 2300 || outside > 0 || found.Offset != offset {
			t.Errorf("%q flags %d of the building's 2500 pixels and %d others, at the offset %v", method, inside, outside, found.Offset)
		}
		WantText(t, seen.notes, "3 px right and 2 px up")
	}
}

func TestALargeOffsetIsFoundOrToldOf(t *testing.T) {
	t.Parallel()
	ctx, seen := watch(t.Context())
	before := patchwork(image.Point{}, asItIs)
	found := Must(models.Detector{}.Detect(ctx, before, patchwork(image.Pt(-20, 9), asItIs)))
	if bounds := before.Grid().Bounds(); found.Offset != image.Pt(-20, 9) || shareIn(found.Mask, bounds, 1) > 0 || shareIn(found.Mask, image.Rect(0, 0, 20, 130), lcnb.NoData) < 1 {
		t.Errorf("the offset is %v, and %.3f has changed", found.Offset, shareIn(found.Mask, bounds, 1))
	}
	Must(models.Detector{}.Detect(ctx, before, patchwork(image.Point{}, func(at image.Point, _ int, _ float32) float32 {
		return rand.New(rand.NewPCG(uint64(at.X), uint64(at.Y))).Float32()
	})))
	WantText(t, seen.notes, "20 px left and 9 px down", "few edges in common")
}

func TestTheSameImageHasNoChange(t *testing.T) {
	t.Parallel()
	flat := patchwork(image.Point{}, func(image.Point, int, float32) float32 { return 7 })
	for _, im := range []*lcnb.Image{patchwork(image.Point{}, asItIs), flat, Must(flat.Select("red")), Must(flat.Crop(image.Rect(0, 0, 1, 1)))} {
		for _, d := range []models.Detector{{}, {Method: "cva"}, {Method: "irmad"}, {Encoder: tinyEncoder}} {
			if found := Must(d.Detect(t.Context(), im, im)); slices.Max(codesOf(found.Mask)) != 0 || found.Offset != (image.Point{}) {
				t.Errorf("%+v finds change or an offset in %v", d, im)
			}
		}
	}
}

func TestADetectionHasNoSeamsAndIsNoDataWhereEitherImageIs(t *testing.T) {
	t.Parallel()
	masked := func(cloud image.Rectangle, seen func(image.Point, int, float32) float32) func(image.Point, int, float32) float32 {
		return func(at image.Point, band int, v float32) float32 {
			if at.In(cloud) {
				return float32(math.NaN())
			}
			return seen(at, band, v)
		}
	}
	first, second := image.Rect(10, 10, 40, 30), image.Rect(100, 90, 130, 130)
	before, after := patchwork(image.Point{}, masked(first, asItIs)), patchwork(image.Pt(2, 0), masked(second, builtOn))
	for _, encoder := range []string{"none", tinyEncoder} {
		found := Must(models.Detector{Encoder: encoder}.Detect(t.Context(), before, after))
		strength := Must(found.Strength.Read(before.Grid().Bounds()))
		for i, code := range codesOf(found.Mask) {
			at := image.Pt(i%300, i/300)
			if want := at.In(first) || at.In(second); want != (code == lcnb.NoData) || want != math.IsNaN(float64(strength.Pix[i])) {
				t.Fatalf("%s: %v has the code %d and the strength %v", encoder, at, code, strength.Pix[i])
			}
		}
		step := func(x int) (sum float64) {
			for y := range 130 {
				sum += math.Abs(float64(strength.At(x, y)[0] - strength.At(x-1, y)[0]))
			}
			return sum
		}
		if step(256) > 1.5*max(step(254), step(258)) {
			t.Errorf("%s: the strength jumps between two windows", encoder)
		}
		WantText(t, Must(found.Mask.Manifest()).String(), "detect change by auto", "Nielsen")
	}
}

func TestDetectComparesTheBandsThatBothHave(t *testing.T) {
	t.Parallel()
	before, after := patchwork(image.Point{}, asItIs), patchwork(image.Point{}, builtOn)
	ctx, seen := watch(t.Context())
	want := codesOf(Must(models.Detector{}.Detect(ctx, Must(before.Select("red", "green")), Must(after.Select("red", "green")))).Mask)
	if got := codesOf(Must(models.Detector{}.Detect(ctx, before, Must(after.Select("green", "red")))).Mask); !slices.Equal(got, want) {
		t.Error("bands in another order give another mask")
	}
	WantText(t, seen.notes, "only red, green are compared")

	empty := patchwork(image.Point{}, func(image.Point, int, float32) float32 { return float32(math.NaN()) })
	for cause, other := range map[string]*lcnb.Image{"each date": nil, "no pixel has data": empty, "none is known to match": Must(lcnb.NewImage(before.Grid(), []string{"vv"}, make([]float32, 300*130)))} {
		WantError(t, ErrorOf(models.Detector{}.Detect(ctx, before, other)), cause)
	}
	for cause, d := range map[string]models.Detector{
		"choose auto": {Method: "mad"}, "positive": {Threshold: math.NaN()}, "takes no encoder": {Method: "cva", Encoder: tinyEncoder}, "does not exist": {Encoder: "/no/such"},
	} {
		WantError(t, ErrorOf(d.Detect(ctx, before, after)), cause)
	}
}
