package models_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"path/filepath"
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
	"github.com/lcnb-go/landcover/models"
	_ "github.com/lcnb-go/landcover/models/dfc2018"
	_ "github.com/lcnb-go/landcover/models/dfc2020"
	_ "github.com/lcnb-go/landcover/models/dfc2021"
	"github.com/lcnb-go/landcover/models/nets"
)

// TestConformance holds every method to the one contract.
func TestConformance(t *testing.T) {
	for _, method := range append(models.Methods(), models.Network{Net: nets.FCN}) {
		t.Run(method.Name(), func(t *testing.T) { checkContract(t, smallest(method)) })
	}
}

const (
	smallClusters = `{"colours": 4, "bags": 3, "restarts": 1, "rounds": 5, "samples": 4096}`
	smallEpitome  = `{"side": 12, "patch": 3, "steps": 10, "samples": 1000}`
)

func smallest(method models.Method) models.Method {
	// The deep networks halve a chip five times, and their depths are not layers.
	const deep = `{"steps": 60, "batch": 4, "chip": 32, "width": 2, "learning_rate": 0.03}`
	return shrunk(method, cmp.Or(map[string]string{
		"hrnet": deep, "deeplab": deep, "deeplabv3plus": deep, "deeplab-refine": deep,
		"clusters": smallClusters, "epitome": smallEpitome,
		"dfc2020-track1": fmt.Sprintf(`{"clusters": %s, "epitome": %s, "smoother": %s}`, smallClusters, smallEpitome, smallSettings),
		"dfc2018-second": fmt.Sprintf(`{"topics": 2, "cnn": %s, "shallow": %[1]s, "detector": %[1]s}`, smallSettings),
		"dfc2020-track2": `{"forests": {"forests": 2, "trees": 3}}`, "forest": `{"trees": 5}`,
		"dfc2021-first":  fmt.Sprintf(`{"rounds": 1, "siamese": %s, "skipfcn": %[1]s, "hrnet": %s, "deeplab": %[2]s}`, smallSettings, deep),
		"dfc2021-second": fmt.Sprintf(`{"folds": 2, "fcn": %s, "voter": %[1]s}`, smallSettings),
	}[method.Name()], smallSettings))
}

func checkContract(t *testing.T, method models.Method) {
	FreshCache(t)
	ctx, scene := t.Context(), halves(53, 37, 0)
	// A fit that touched this truth would fail.
	withheld := scene
	withheld.Truth = Must(lcnb.OpenTruth(Raster{Width: 53, Height: 37, Value: func(_, _, _ int) float64 { return 99 }}.Write(t), lcnb.MSD))
	model := Must(models.Fit(ctx, method, withheld))
	pred := Must(model.Predict(ctx, withheld))

	t.Run("maps the target's classes on the image's grid", func(t *testing.T) {
		report := Must(score.Compare(ctx, pred, scene.Truth))
		if !pred.Grid().Equal(scene.Image.Grid()) || !pred.Scheme().Equal(lcnb.MSD) || report.OverallAccuracy < 0.9 {
			t.Errorf("%v has accuracy %.3f", pred, report.OverallAccuracy)
		}
	})
	t.Run("has nodata exactly where the image does", func(t *testing.T) {
		for i, code := range codesOf(pred) {
			if missing := i%53 < 3 && i/53 < 3; missing != (code == lcnb.NoData) {
				t.Fatalf("pixel %d, %d is %d", i%53, i/53, code)
			}
		}
	})
	t.Run("gives probabilities that lead to its map", func(t *testing.T) {
		hard := Must(Must(model.Probabilities(ctx, scene)).To(lcnb.MSD, lcnb.Hard)).Labels()
		if !slices.Equal(codesOf(hard), codesOf(Must(model.WithRule(lcnb.Hard).Predict(ctx, scene)))) {
			t.Error("they differ")
		}
	})
	t.Run("repeats under a seed, and saves and loads", func(t *testing.T) {
		FreshCache(t)
		if bytesOf(t, Must(models.Fit(ctx, method, scene))) != bytesOf(t, model) {
			t.Error("a second fit gave another file")
		}
		path := filepath.Join(t.TempDir(), "saved")
		Check(model.Save(path))
		if !slices.Equal(codesOf(Must(Must(models.Load(path, method)).Predict(ctx, scene))), codesOf(pred)) {
			t.Error("the loaded model maps differently")
		}
	})
	t.Run("takes a scene smaller than a chip", func(t *testing.T) {
		tiny := Must(scene.Crop(image.Rect(24, 10, 29, 13)))
		if codes := codesOf(Must(Must(models.Fit(ctx, method, tiny)).Predict(ctx, tiny))); len(codes) != 15 || slices.Contains(codes, lcnb.NoData) {
			t.Errorf("got %v", codes)
		}
	})
	t.Run("cancels", func(t *testing.T) {
		FreshCache(t)
		cancelled, cancel := context.WithCancel(ctx)
		cancel()
		for _, err := range []error{ErrorOf(models.Fit(cancelled, method, scene)), ErrorOf(model.Predict(cancelled, scene))} {
			if !errors.Is(err, context.Canceled) {
				t.Errorf("got %v", err)
			}
		}
	})
	t.Run("refuses other bands, and labels that are all nodata", func(t *testing.T) {
		grid, other := scene.Image.Grid(), scene
		other.Image = Must(lcnb.NewImage(grid, []string{"nir", "red", "green"}, make([]float32, 53*37*3)))
		WantError(t, ErrorOf(model.Predict(ctx, other)), "[nir, red, green]", "[red, green, blue]")
		other = scene
		other.Labels = Must(lcnb.NewLabels(grid, lcnb.NLCD, slices.Repeat([]uint8{lcnb.NoData}, 53*37)))
		WantError(t, ErrorOf(models.Fit(ctx, method, other)), "no pixel has both an image and a label")
	})
}
