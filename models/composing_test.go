package models_test

import (
	"image"
	"math"
	"path/filepath"
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

func streamed(t *testing.T, model *models.Model, scene lcnb.Scene) []float32 {
	return Must(Must(model.Stream(t.Context(), scene)).Read(image.Rect(5, 5, 15, 8))).Pix
}

func TestAnAverageIsTheMeanOfItsMembersAndSaves(t *testing.T) {
	t.Parallel()
	scene, other := halves(20, 20, 0), smallFCN
	other.Seed, other.Steps = 1, 2
	a, b := Must(models.Fit(t.Context(), smallFCN, scene)), Must(models.Fit(t.Context(), other, scene)).WithRule(lcnb.Soft)
	path := filepath.Join(t.TempDir(), "average.lcnb")
	Check(Must(models.Average(t.Context(), a, b)).Save(path))
	first, second := streamed(t, a, scene), streamed(t, b, scene)
	for i, got := range streamed(t, Must(models.Load(path)), scene) {
		if want := (first[i] + second[i]) / 2; math.Abs(float64(got-want)) > 1e-6 {
			t.Fatalf("value %d is %v, want %v", i, got, want)
		}
	}
	WantError(t, ErrorOf(models.Average(t.Context(), a, nil)), "missing")
}

func TestABranchMapsTheOtherDateByThatDatesStatistics(t *testing.T) {
	t.Parallel()
	// The dates look alike but for brightness, and their labels are the other way round.
	dark, bright := halves(20, 20, 0), halves(20, 20, 300)
	reversed := codesOf(bright.Labels)
	slices.Reverse(reversed)
	bright.Date, bright.Labels = "now", Must(lcnb.NewLabels(bright.Image.Grid(), lcnb.NLCD, reversed))
	method := smallFCN
	method.PerDate = true
	model := Must(models.Average(t.Context(), Must(models.Fit(t.Context(), method, dark, bright))))
	corners := func(model *models.Model) [2]uint8 {
		codes := codesOf(Must(model.Predict(t.Context(), bright)))
		return [2]uint8{codes[10*20+3], codes[10*20+16]}
	}
	if own, crossed := corners(model), corners(model.Branch(dark.Date)); own != [2]uint8{2, 1} || crossed != [2]uint8{1, 2} {
		t.Errorf("its own branch gives %v, and the other %v", own, crossed)
	}
	path := filepath.Join(t.TempDir(), "branch.lcnb")
	Check(Must(models.Average(t.Context(), model.Branch(dark.Date))).Save(path))
	if loaded := corners(Must(models.Load(path))); loaded != [2]uint8{1, 2} {
		t.Errorf("a saved branch gives %v", loaded)
	}
	WantError(t, ErrorOf(model.Branch("never").Predict(t.Context(), bright)), `no network of the date "never"`)
}

func TestTrainingGoesOnFromAnotherModel(t *testing.T) {
	t.Parallel()
	scene, brief := halves(20, 20, 0), smallFCN
	brief.Steps = 1
	fresh := Must(models.Fit(t.Context(), brief, scene)).Losses()[0][0]
	brief.Start = Must(models.Fit(t.Context(), smallFCN, scene))
	if warm := Must(models.Fit(t.Context(), brief, scene)).Losses()[0][0]; warm > fresh/4 {
		t.Errorf("the first loss is %v, and %v from random weights", warm, fresh)
	}
	brief.Width++
	WantError(t, ErrorOf(models.Fit(t.Context(), brief, scene)), "the model to start from does not fit")
}

func TestFeaturesAreTheLastHiddenLayer(t *testing.T) {
	t.Parallel()
	scene := halves(20, 20, 0)
	features := Must(Must(Must(models.Fit(t.Context(), smallFCN, scene)).Features(t.Context(), scene)).Read(image.Rect(0, 0, 20, 20)))
	distance := func(a, b []float32) (sum float64) {
		for i := range a {
			sum += math.Abs(float64(a[i] - b[i]))
		}
		return sum
	}
	forest, same, pasture := features.At(4, 10), features.At(5, 15), features.At(16, 10)
	if len(forest) != smallFCN.Width || slices.Min(forest) < 0 || !math.IsNaN(float64(features.At(0, 0)[0])) || distance(forest, same) > distance(forest, pasture)/2 {
		t.Errorf("forest gives %v and %v, and pasture %v", forest, same, pasture)
	}
	WantError(t, ErrorOf(Must(models.Fit(t.Context(), models.Coarse{}, scene)).Features(t.Context(), scene)), "no features")
}
