package models_test

import (
	"context"
	"path/filepath"
	"testing"

	"github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/ml/model"
	"github.com/gomlx/gomlx/ml/model/initializer"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/nets"
)

func wantTraining(t *testing.T, want bool, why string, method models.Method, scene lcnb.Scene) {
	t.Helper()
	ctx, w := watch(t.Context())
	Must(models.Fit(ctx, method, scene))
	if trained := w.steps > 0; trained != want {
		t.Errorf("%s: trained is %v", why, trained)
	}
}

func TestOnlyAChangedSettingOrInputTrainsAgain(t *testing.T) {
	FreshCache(t)
	scene, path := halves(40, 40, 0), filepath.Join(t.TempDir(), "image.tif")
	onDisk := func(im *lcnb.Image) lcnb.Scene {
		Check(im.Save(t.Context(), path))
		scene.Image = Must(lcnb.OpenImage(path))
		return scene
	}
	wantTraining(t, true, "at first", smallFCN, onDisk(scene.Image))
	wantTraining(t, false, "with the file written again", smallFCN, onDisk(halves(40, 40, 0).Image))
	wantTraining(t, false, "with a default spelled out", shrunk(smallFCN, `{"weight_decay": 0.01}`), scene)
	wantTraining(t, true, "with another seed", shrunk(smallFCN, `{"seed": 1}`), scene)
	wantTraining(t, true, "with the file edited", smallFCN, onDisk(halves(40, 40, 1).Image))
}

func TestMapsAreRecalledByModelRuleAndImage(t *testing.T) {
	FreshCache(t)
	scene := halves(40, 40, 0)
	first := Must(models.Fit(t.Context(), smallFCN, scene))
	for i, c := range []struct {
		model *models.Model
		scene lcnb.Scene
		want  bool
	}{
		{first, scene, true},
		{first, halves(40, 40, 0), false},
		{first.WithRule(lcnb.Soft), scene, true},
		{first, halves(40, 40, 1), true},
		{Must(models.Fit(t.Context(), smallFCN, halves(40, 40, 1))), scene, true},
	} {
		ctx, w := watch(t.Context())
		if Must(c.model.Predict(ctx, c.scene)); w.mapped != c.want {
			t.Errorf("case %d: computed is %v", i, w.mapped)
		}
	}
}

func TestEditingOwnCodeTrainsAgain(t *testing.T) {
	FreshCache(t)
	scene := halves(40, 40, 0)
	own := func(lastConstant float32, start model.VariableInitializer, lossScale float64) models.Method {
		training := models.Training{Steps: 2, Batch: 2, Chip: 8, Loss: func(b nets.Batch) *graph.Node {
			return graph.MulScalar(nets.CrossEntropy(b), lossScale)
		}}
		return models.Network{Training: training, Net: func(scope *model.Scope, images *graph.Node, size nets.Size) *graph.Node {
			constants := append(make([]float32, 99), lastConstant)
			images = graph.Add(images, graph.ReduceAllSum(graph.Const(images.Graph(), constants)))
			return nets.Conv(scope.WithInitializer(start), images, size.Classes, 1)
		}}
	}
	wantTraining(t, true, "at first", own(0, initializer.Zero, 1), scene)
	wantTraining(t, false, "unedited", own(0, initializer.Zero, 1), scene)
	wantTraining(t, true, "with a large constant edited", own(1, initializer.Zero, 1), scene)
	wantTraining(t, true, "with another initialiser", own(0, initializer.One, 1), scene)
	wantTraining(t, true, "with the loss edited", own(0, initializer.Zero, 2), scene)
}

func TestInterruptedFitResumesToTheSameWeights(t *testing.T) {
	scene := halves(40, 40, 0)
	// It has running means and a teacher to restore too.
	method := shrunk(shrunk(models.UNet{}, smallSettings), `{"refine_every": 7, "warp": true}`)
	FreshCache(t)
	unbroken := Must(models.Fit(t.Context(), method, scene))

	FreshCache(t)
	ctx, cancel := context.WithCancel(t.Context())
	ctx, w := watch(ctx)
	w.onProgress = func(p lcnb.Progress) {
		if p.Done == 10 { // Previews must not disturb the fit either.
			im, labels, err := p.Preview()
			if err != nil || len(codesOf(labels)) != 40*40 || !im.Grid().Equal(labels.Grid()) {
				t.Errorf("preview: %v, %v", labels, err)
			}
		}
		if p.Done == 20 {
			cancel()
		}
	}
	WantError(t, ErrorOf(models.Fit(ctx, method, scene)), "canceled")
	ctx, w = watch(t.Context())
	if resumed := Must(models.Fit(ctx, method, scene)); w.firstStep != 20 || bytesOf(t, resumed) != bytesOf(t, unbroken) {
		t.Errorf("resumed at step %d; same model: %v", w.firstStep, bytesOf(t, resumed) == bytesOf(t, unbroken))
	}
}
