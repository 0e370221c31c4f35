package models_test

import (
	"image"
	"math"
	"slices"
	"testing"

	"github.com/airbusgeo/godal"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
	"github.com/lcnb-go/landcover/models"
)

var briefFCN = shrunk(smallFCN, `{"steps": 4}`)

// gappy is halves read from a file whose top five rows hold fill.
func gappy(t *testing.T, fill float64) lcnb.Scene {
	scene := halves(32, 20, 0)
	scene.Image = Must(lcnb.OpenImage(Raster{Width: 32, Height: 20, Bands: 3, Type: godal.Float32, NoData: new(-9999.0), Value: func(x, y, band int) float64 {
		if y < 5 {
			return fill
		}
		return float64(40 + 60*(x/16) + band + x*y%7)
	}}.Write(t)))
	return scene
}

func TestWhatFillsAGapNeverReachesTheModel(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	want := Must(models.Fit(ctx, briefFCN, gappy(t, math.NaN()))).Losses()[0]
	for _, fill := range []float64{math.Inf(1), math.MaxFloat32, 0, -9999} {
		scene := gappy(t, fill)
		// Nor do the labels under it.
		codes := codesOf(scene.Labels)
		copy(codes, slices.Repeat([]uint8{11}, 5*32))
		scene.Labels = Must(lcnb.NewLabels(scene.Image.Grid(), lcnb.NLCD, codes))
		if got := Must(models.Fit(ctx, briefFCN, scene)).Losses()[0]; len(got) == 0 || !slices.Equal(got, want) {
			t.Errorf("with %v the losses are %v, want %v", fill, got, want)
		}
	}
}

func TestGapsStayNoDataInMapsChangeScoresAndAreas(t *testing.T) {
	t.Parallel()
	ctx, before := t.Context(), gappy(t, -9999)
	after := gappy(t, 1)
	after.Date, after.Image = "now", Must(after.Image.Crop(image.Rect(0, 0, 32, 19)))
	for _, method := range []models.Method{models.Coarse{}, briefFCN} {
		model := Must(models.Fit(ctx, method, before, after))
		if report := Must(score.Compare(ctx, Must(model.Predict(ctx, before)), before.Truth)); report.Pixels != 15*32 || report.Unmapped != 5*32 {
			t.Errorf("%s: %d pixels are scored and %d unmapped", method.Name(), report.Pixels, report.Unmapped)
		}
		change := Must(model.PredictChange(ctx, lcnb.Pair{Before: before, After: after}))
		for i, code := range codesOf(change) {
			if y := i / 32; (y < 5 || y == 19) != (code == lcnb.NoData) {
				t.Fatalf("%s: row %d has the change %d", method.Name(), y, code)
			}
		}
		total := 0.0
		for _, area := range Must(score.MeasureAreas(ctx, change)).Classes {
			total += 1e4 * area.Hectares
		}
		if math.Abs(total-14*32) > 1 {
			t.Errorf("%s: the change map covers %.1f m²", method.Name(), total)
		}
	}
}

func TestASceneWithoutLabelledPixelsSpoilsNoFit(t *testing.T) {
	t.Parallel()
	labelled, empty := halves(32, 20, 0), halves(32, 20, 9)
	empty.Tile, empty.Labels = "elsewhere", Must(lcnb.NewLabels(empty.Image.Grid(), lcnb.NLCD, slices.Repeat([]uint8{lcnb.NoData}, 32*20)))
	model := Must(models.Fit(t.Context(), briefFCN, empty, labelled))
	if losses := model.Losses()[0]; len(losses) == 0 || slices.ContainsFunc(losses, func(loss float64) bool { return !(loss >= 0 && loss < 100) }) {
		t.Errorf("the losses are %v", losses)
	}
	if code := codesOf(Must(model.Predict(t.Context(), empty)))[32*20-1]; code == lcnb.NoData {
		t.Error("the scene without labels is not mapped")
	}
}

func TestFitRefusesLabelsThatDoNotMatch(t *testing.T) {
	t.Parallel()
	code := func(v float64) func(_, _, _ int) float64 { return func(_, _, _ int) float64 { return v } }
	for cause, r := range map[string]Raster{
		"EPSG:26918": {Width: 32, Height: 20, CRS: "EPSG:26918", Value: code(41)},
		"31 x 20":    {Width: 31, Height: 20, Bare: true, Value: code(41)},
		"code 7":     {Width: 32, Height: 20, Value: code(7)},
	} {
		scene := halves(32, 20, 0)
		scene.Labels = Must(lcnb.OpenLabels(r.Write(t), lcnb.NLCD))
		for _, method := range []models.Method{models.Coarse{}, briefFCN} {
			WantError(t, ErrorOf(models.Fit(t.Context(), method, scene)), "raster.tif", cause)
		}
	}
}

func TestAModelRefusesOtherBands(t *testing.T) {
	t.Parallel()
	scene := halves(32, 20, 0)
	model := Must(models.Fit(t.Context(), models.Coarse{}, scene))
	other := scene
	other.Image = Must(scene.Image.WithBands([]string{"nir", "red", "green"}, nil))
	WantError(t, ErrorOf(model.Predict(t.Context(), other)), "[nir, red, green]", "[red, green, blue]")
	scene.Image = Must(scene.Image.Select("red", "green"))
	WantError(t, ErrorOf(model.Predict(t.Context(), scene)), "[red, green]", "[red, green, blue]")
}
