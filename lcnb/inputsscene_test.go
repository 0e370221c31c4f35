package lcnb_test

import (
	"image"
	"math"
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// forest is a scene labelled 1 all over.
func forest(grid lcnb.Grid) lcnb.Scene {
	n := grid.Width * grid.Height
	return lcnb.Scene{Image: Must(lcnb.NewImage(grid, []string{"a"}, make([]float32, n))), Labels: Must(lcnb.NewLabels(grid, lcnb.MSD, slices.Repeat([]uint8{1}, n)))}
}

func splitOf(scene lcnb.Scene, split lcnb.Split) (train, validation lcnb.Scene) {
	train, validation, err := scene.Split(split)
	Check(err)
	return train, validation
}

func TestSplitIsDisjointWithItsGapAndShare(t *testing.T) {
	grid := utm(160, 120)
	for seed, gap := range []int{0, 1, 3, 8} {
		share := 0.1 + 0.1*float64(seed)
		train, validation := splitOf(forest(grid), lcnb.Split{Block: 8, Gap: gap, Validation: share, Seed: int64(seed - 1)})
		if train.Truth != nil || validation.Labels != nil {
			t.Errorf("the answer leaks: %v and %v", train, validation)
		}
		trained, held := Must(train.Labels.Read(grid.Bounds())), Must(validation.Truth.Read(grid.Bounds()))
		near, count := lcnb.NewBlock(grid.Bounds(), 1, false), 0.0
		for pixel := range grid.Tiles(1) {
			if held.At(pixel.Min.X, pixel.Min.Y)[0] == 1 {
				near.Paste(lcnb.NewBlock(pixel.Inset(-gap), 1, true))
				count++
			}
		}
		for i, code := range trained.Pix {
			// Near the edge, a held-out block may lie just outside.
			if inner := image.Pt(i%160, i/160).In(grid.Bounds().Inset(gap)); near.Pix[i] && code != none || inner && !near.Pix[i] && code != 1 {
				t.Fatalf("gap %d: pixel %d trains on %d", gap, i, code)
			}
		}
		if math.Abs(count/160/120-share) > 0.03 {
			t.Errorf("%.3f is held out, want %.1f", count/160/120, share)
		}
	}
}

func TestSplitHoldsOutTheSameGroundOnShiftedGrids(t *testing.T) {
	win, split := image.Rect(13, 5, 70, 61), lcnb.Split{Block: 8}
	for _, transform := range [][6]float64{UTM, {530000.55, 0.6, 0, 4150000.05, 0, -0.6}, {530000.1, 0.3, 0, 4150000.2, 0, -0.3}, {-80.5, 1e-4, 0, 37.25, 0, -1e-4}} {
		scene := forest(lcnb.Grid{Width: 80, Height: 70, Transform: transform, CRS: "EPSG:26917"})
		_, whole := splitOf(scene, split)
		for shift := range 5 {
			win := win.Add(image.Pt(shift, shift))
			_, part := splitOf(Must(scene.Crop(win)), split)
			wantCodes(t, part.Truth, Must(whole.Truth.Read(win)).Pix...)
		}
	}
}

func TestSplitValidatesOnTheTruthIfThereIsOne(t *testing.T) {
	scene := forest(utm(40, 40))
	scene.Truth = Must(lcnb.NewTruth(utm(40, 40), lcnb.MSD, slices.Repeat([]uint8{2}, 1600)))
	train, validation := splitOf(scene, lcnb.Split{Block: 8})
	if codes := codesOf(validation.Truth); train.Truth != nil || validation.Labels == nil || slices.Min(codes) != 2 || slices.Max(codes) != none {
		t.Errorf("got %v and %v", train, validation)
	}
	other, _ := splitOf(scene, lcnb.Split{Block: 8, Seed: 1})
	if slices.Equal(codesOf(other.Labels), codesOf(train.Labels)) || Must(other.Labels.Fingerprint()) == Must(train.Labels.Fingerprint()) {
		t.Error("the seed changes nothing")
	}
	for cause, split := range map[string]lcnb.Split{"too small": {Block: 1 << 20}, "gap": {Block: 4, Gap: 5}, "share": {Validation: 1}} {
		_, _, err := scene.Split(split)
		WantError(t, err, cause)
	}
}

func TestCropKeepsEveryLayerOnItsGround(t *testing.T) {
	for _, grid := range []lcnb.Grid{utm(4, 1), {Width: 4, Height: 1}} {
		im, labels := Must(lcnb.NewImage(grid, []string{"a"}, []float32{5, 6, 7, 8})), Must(lcnb.NewLabels(grid, lcnb.MSD, []uint8{0, 1, 2, 3}))
		scene := lcnb.Scene{Image: im, Labels: labels, Layers: map[string]*lcnb.Image{"other": im}, Products: map[string]*lcnb.Labels{"other": labels}}
		part := Must(scene.Crop(image.Rect(1, 0, 3, 1)))
		wantValues(t, valuesOf(part.Image), 0, 6, 7)
		wantCodes(t, part.Labels, 1, 2)
		wantSameImage(t, Must(part.Layers["other"].Align(part.Image.Grid())), part.Image)
		wantCodes(t, Must(part.Products["other"].Align(part.Image.Grid())), 1, 2)
		wantCodes(t, scene.Products["other"], 0, 1, 2, 3)
		WantError(t, ErrorOf(scene.Crop(image.Rect(3, 0, 5, 1))), "not within")
	}

	// A layer without georeferencing, beside an image that has it.
	scene := forest(utm(4, 1))
	scene.Products = map[string]*lcnb.Labels{"bare": Must(lcnb.NewLabels(lcnb.Grid{Width: 4, Height: 1}, lcnb.MSD, []uint8{0, 1, 2, 3}))}
	wantCodes(t, Must(scene.Crop(image.Rect(1, 0, 3, 1))).Products["bare"], 1, 2)
}

func TestPairsAreTilesOfExactlyTwoDates(t *testing.T) {
	var scenes []lcnb.Scene
	for _, s := range [][2]string{{"b", "10"}, {"a", "2017-06"}, {"b", "9"}, {"a", "2013-08"}, {"once", "1"}, {"same", "1"}, {"same", "1"}, {"c", "1"}, {"c", "2"}, {"c", "3"}} {
		scenes = append(scenes, lcnb.Scene{Tile: s[0], Date: s[1]})
	}
	var got []string
	for _, pair := range lcnb.Pairs(scenes) {
		got = append(got, pair.Before.Tile, pair.Before.Date, pair.After.Date)
	}
	if !slices.Equal(got, []string{"b", "9", "10", "a", "2013-08", "2017-06"}) {
		t.Errorf("got %q", got)
	}
}
