package dfc2021_test

import (
	"context"
	"path/filepath"
	"slices"
	"testing"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/dfc2021"
)

func TestMain(m *testing.M) { Main(m) }

type method interface {
	models.Method
	Ablation(context.Context, ...lcnb.Scene) ([]dfc2021.Stage, error)
}

var (
	shallow = models.Sizes{Steps: 60, Batch: 8, Chip: 16, Width: 8, Depth: 2, LearningRate: 0.02}
	deep    = models.Sizes{Steps: 40, Batch: 4, Chip: 32, Width: 2}
	small   = []method{
		dfc2021.First{Landsat: shallow, Siamese: shallow, SkipFCN: shallow, HRNet: deep, DeepLab: deep},
		dfc2021.Second{FCN: shallow, Voter: shallow, Folds: 2},
	}
)

// eachMethod runs a test on each place in turn, since in parallel they take more processor time.
// The first's HRNet and DeepLab are slow to compile at any size.
func eachMethod(t *testing.T, test func(*testing.T, method)) {
	for _, method := range small {
		t.Run(method.Name(), func(t *testing.T) {
			if _, deep := method.(dfc2021.First); deep {
				NotQuick(t, Slow)
			}
			test(t, method)
		})
	}
}

type listener struct {
	notes   string
	trained bool
}

func (l *listener) Note(message string)      { l.notes += message + "\n" }
func (l *listener) Progress(p lcnb.Progress) { l.trained = l.trained || len(p.Loss) > 0 }

func tile(t testing.TB, extras bool) lcnb.Pair {
	return Must(datasets.MSD{Seed: 2, Size: 192, Landsat: extras, Products: extras}.Pair(t.Context()))
}

func codesOf(m lcnb.Map) []uint8 { return Must(m.Read(m.Grid().Bounds())).Pix }

func TestANamedMethodIsItsStepsAndSurvivesSaving(t *testing.T) {
	pair := tile(t, true)
	eachMethod(t, func(t *testing.T, method method) {
		stages := Must(method.Ablation(t.Context(), pair.Scenes()...))
		want, raw := Must(stages[len(stages)-1].Change(pair)), Must(stages[len(stages)-5].Change(pair))
		heard := new(listener)
		path := filepath.Join(t.TempDir(), "model.lcnb")
		Check(Must(models.Fit(lcnb.WithReporter(t.Context(), heard), method, pair.Scenes()...)).Save(path))
		if heard.trained || heard.notes != "" {
			t.Errorf("%s trained again, or said: %s", method.Name(), heard.notes)
		}
		if !slices.Equal(codesOf(Must(Must(models.Load(path)).PredictChange(t.Context(), pair))), codesOf(want)) {
			t.Errorf("%s differs from its steps", method.Name())
		}
		if cleaned, before := Must(refine.ChangedShare(t.Context(), want)), Must(refine.ChangedShare(t.Context(), raw)); cleaned == 0 || cleaned >= before {
			t.Errorf("%s flags %.3f, and %.3f before its clean-up", method.Name(), cleaned, before)
		}
	})
}

func TestAbsentLayersAreLeftOutWithANote(t *testing.T) {
	NotQuick(t, Slow)
	bare := tile(t, false)
	eachMethod(t, func(t *testing.T, method method) {
		heard := new(listener)
		ctx := lcnb.WithReporter(t.Context(), heard)
		if change := Must(Must(models.Fit(ctx, method, bare.Scenes()...)).PredictChange(ctx, bare)); !change.Grid().Equal(bare.Before.Image.Grid()) {
			t.Errorf("%s gave %v", method.Name(), change)
		}
		if _, first := method.(dfc2021.First); first {
			WantText(t, heard.notes, "labels are not improved")
			return
		}
		// A model that learnt from Landsat still maps a scene without it.
		Must(Must(models.Fit(ctx, method, tile(t, true).Scenes()...)).PredictChange(ctx, bare))
		WantText(t, heard.notes, "MNDWI is left out", "no other land-cover products", "without the networks that need MNDWI")
	})
}

func TestAnotherLayerOrProductIsAnotherFit(t *testing.T) {
	scene, seen := tile(t, true).Before, map[string]bool{}
	for _, edit := range []func(*models.Example){
		func(*models.Example) {},
		func(e *models.Example) { e.Layers = tile(t, true).After.Layers },
		func(e *models.Example) { e.Products = tile(t, true).After.Products },
	} {
		example := models.Example{Image: scene.Image, Labels: scene.Labels, Layers: scene.Layers, Products: scene.Products}
		edit(&example)
		seen[Must(dfc2021.Second{}.Fingerprint(models.Task{Examples: []models.Example{example}}))] = true
	}
	if len(seen) != 3 {
		t.Errorf("three inputs gave %d fingerprints", len(seen))
	}
}

func TestBadSettingsAreRefusedBeforeAnyTraining(t *testing.T) {
	scenes := tile(t, false).Scenes()
	for cause, method := range map[string]models.Method{
		`unknown preset "big"`:     dfc2021.First{Preset: "big"},
		"its hrnet: steps is -1":   dfc2021.First{HRNet: models.Sizes{Steps: -1}},
		"even batch":               dfc2021.First{Siamese: models.Sizes{Batch: 3}},
		"confidence is 70":         dfc2021.Second{Confidence: 70},
		"a ResNet's depth is 10, ": dfc2021.First{DeepLab: models.Sizes{Depth: 11}},
	} {
		heard := new(listener)
		WantError(t, ErrorOf(models.Fit(lcnb.WithReporter(t.Context(), heard), method, scenes...)), cause)
		if heard.trained {
			t.Errorf("it trained before it found: %s", cause)
		}
	}
	for _, method := range []models.Method{dfc2021.First{Preset: dfc2021.Paper}, dfc2021.Second{Preset: dfc2021.Paper}} {
		Must(method.Fingerprint(models.Task{Examples: []models.Example{{Image: scenes[0].Image, Labels: scenes[0].Labels}}}))
	}
}
