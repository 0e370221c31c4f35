package models_test

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/ml/model"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/nets"
)

func TestBaselinesHaveThePapersSizes(t *testing.T) {
	NotQuick(t, Slow)
	t.Parallel()
	scene := Must(datasets.MSD{Size: 128}.Pair(t.Context())).Before
	// The U-Net's count is by hand: an encoder of 686,208, a decoder of 590,848 and a head of 9,809.
	for want, method := range map[int]models.Method{151_185: models.FCN{Steps: 1}, 1_286_865: models.UNet{Steps: 1}} {
		if got := Must(models.Fit(t.Context(), method, scene)).Parameters(); got != want {
			t.Errorf("%s has %d parameters, want %d", method.Name(), got, want)
		}
	}
}

func TestFCNFindsChangeTwiceAsWellAsNLCDDifference(t *testing.T) {
	NotQuick(t, Slow)
	t.Parallel()
	pair := Must(datasets.MSD{Seed: 3}.Pair(t.Context()))
	changeScore := func(method models.Method) float64 {
		change := Must(Must(models.Fit(t.Context(), method, pair.Scenes()...)).PredictChange(t.Context(), pair))
		return Must(score.Compare(t.Context(), change, Must(pair.TrueChange()))).Change.MeanIoU
	}
	if coarse, fcn := changeScore(models.Coarse{}), changeScore(models.FCN{Steps: 120}); coarse <= 0 || fcn < 2*coarse {
		t.Errorf("the FCN scores %.3f and NLCD difference %.3f", fcn, coarse)
	}
}

func TestFCNOnChesapeake(t *testing.T) {
	t.Parallel()
	scenes := Must(datasets.ReadList(RealData(t, "chesapeake-wv/val-2014.csv"), lcnb.NLCD))
	model := Must(models.Fit(t.Context(), models.FCN{}, scenes...))
	var reports []*score.Report
	for _, scene := range scenes {
		truth := Must(lcnb.OpenTruth(strings.Replace(scene.Image.Name(), "naip", "lc", 1), lcnb.Chesapeake))
		reports = append(reports, Must(score.Compare(t.Context(), Must(model.Predict(t.Context(), scene)), truth)))
	}
	if r := Must(score.Pool(reports...)); r.OverallAccuracy < 0.89 || r.Classes[2].IoU < 0.67 {
		t.Error(r)
	}
}

func TestScenesAreMappedByTheirOwnTileAndDate(t *testing.T) {
	t.Parallel()
	summer, autumn, elsewhere := halves(40, 40, 100), halves(40, 40, 0), halves(40, 40, 0)
	summer.Date, autumn.Date, elsewhere.Tile = "summer", "autumn", "elsewhere"
	// There the classes look the other way round, so only its own network can be right.
	elsewhere.Labels = Must(lcnb.NewLabels(elsewhere.Image.Grid(), lcnb.NLCD, func() []uint8 {
		codes := codesOf(elsewhere.Labels)
		slices.Reverse(codes)
		return codes
	}()))
	agreement := func(ctx context.Context, model *models.Model, scene lcnb.Scene) float64 {
		labels := Must(lcnb.NewTruth(scene.Image.Grid(), lcnb.NLCD, codesOf(scene.Labels)))
		return Must(score.Compare(ctx, Must(model.Predict(ctx, scene)), labels)).OverallAccuracy
	}
	for networks, settings := range map[int]string{2: `{"per_tile": true}`, 3: `{"per_tile": true, "per_date": true}`} {
		model := Must(models.Fit(t.Context(), shrunk(smallFCN, settings), summer, autumn, elsewhere))
		undated := halves(40, 40, 95)
		ctx, w := watch(t.Context())
		for _, scene := range []lcnb.Scene{summer, autumn, elsewhere, undated} {
			if got := agreement(ctx, model, scene); got < 0.9 || len(model.Losses()) != networks {
				t.Errorf("%s: %v is %.2f right, with %d networks", settings, scene, got, len(model.Losses()))
			}
		}
		WantText(t, w.notes, `treated as the date "summer"`)
		undated.Tile = "unseen"
		WantError(t, ErrorOf(model.Predict(ctx, undated)), `none for the tile "unseen"`)
	}
}

func TestAClassOfZeroWeightIsNeverLearnt(t *testing.T) {
	t.Parallel()
	scene, method := halves(40, 40, 0), smallFCN
	method.ClassWeights = map[uint8]float64{81: 0}
	if codes := codesOf(Must(Must(models.Fit(t.Context(), method, scene)).Predict(t.Context(), scene))); slices.Contains(codes, 2) {
		t.Error("pasture was mapped")
	}
}

func TestMistakesInSettingsAndGraphsAreErrors(t *testing.T) {
	t.Parallel()
	type node = *graph.Node
	for cause, method := range map[string]models.Method{
		"steps is -1":            models.FCN{Steps: -1},
		"too large for memory":   models.FCN{Batch: 4096, Chip: 2048},
		"the code 7":             models.FCN{ClassWeights: map[uint8]float64{7: 1}},
		"stride, 8":              models.UNet{Chip: 20},
		"Net is nil":             models.Network{},
		"must return logits":     models.Network{Net: func(_ *model.Scope, x node, _ nets.Size) node { return x }},
		"cannot build the graph": models.Network{Net: func(_ *model.Scope, x node, _ nets.Size) node { return graph.Reshape(x, 7) }},
		"must return a scalar":   models.FCN{Loss: func(b nets.Batch) node { return b.Weights }},
		"became NaN at step 1":   models.FCN{Width: 2, Loss: func(b nets.Batch) node { return graph.Log(graph.Neg(nets.CrossEntropy(b))) }},
	} {
		WantError(t, ErrorOf(models.Fit(t.Context(), method, halves(40, 40, 0))), cause)
	}
}
