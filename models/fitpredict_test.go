package models_test

import (
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

func TestFitPredictMapsTheSceneThatItFits(t *testing.T) {
	scene := halves(16, 8, 0)
	mapped := Must(models.FitPredict(t.Context(), models.Coarse{}, scene))
	model := Must(models.Fit(t.Context(), models.Coarse{}, scene))
	if Must(mapped.Fingerprint()) != Must(Must(model.Predict(t.Context(), scene)).Fingerprint()) {
		t.Error("the map is not that of Fit and Predict")
	}
	scene.Labels = nil
	WantError(t, ErrorOf(models.FitPredict(t.Context(), models.Coarse{}, scene)), "has no labels to fit")
}

func TestTargetProbabilitiesAreOfTheTargetsClassesByTheModelsRule(t *testing.T) {
	scene := halves(16, 8, 0)
	model := Must(models.Fit(t.Context(), models.Coarse{}, scene))
	forest := func(rule lcnb.Rule) []float32 {
		p := Must(model.WithRule(rule).TargetProbabilities(t.Context(), scene))
		if !p.Scheme().Equal(lcnb.MSD) {
			t.Fatalf("got the scheme %s, want msd", p.Scheme().Name)
		}
		return Must(p.Read(p.Grid().Bounds())).At(5, 5)
	}
	if got := forest(lcnb.Hard); !slices.Equal(got, []float32{0, 1, 0, 0}) {
		t.Errorf("by the hard rule, forest is %v, want all tree canopy", got)
	}
	if got := forest(lcnb.Shares); got[1] < 0.9 || got[2] == 0 {
		t.Errorf("by shares, forest is %v, want tree canopy with a little low vegetation", got)
	}
}
