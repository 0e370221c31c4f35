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

func wantTraining(parent context.Context, t *testing.T, want bool, why string, method models.Method, scene lcnb.Scene) {
	t.Helper()
	ctx, w := watch(parent)
	Must(models.Fit(ctx, method, scene))
	if trained := w.steps > 0; trained != want {
		t.Errorf("%s: trained is %v", why, trained)
	}
}

func TestOnlyAChangedSettingOrInputTrainsAgain(t *testing.T) {
	t.Parallel()
	ctx := withEmptyCache(t)
	scene, path := halves(40, 40, 0), filepath.Join(t.TempDir(), "image.tif")
	onDisk := func(im *lcnb.Image) lcnb.Scene {
		Check(im.Save(t.Context(), path))
		scene.Image = Must(lcnb.OpenImage(path))
		return scene
	}
	wantTraining(ctx, t, true, "at first", smallFCN, onDisk(scene.Image))
	wantTraining(ctx, t, false, "with the file written again", smallFCN, onDisk(halves(40, 40, 0).Image))
	wantTraining(ctx, t, false, "with a default spelled out", shrunk(smallFCN, `{"weight_decay": 0.01}`), scene)
	wantTraining(ctx, t, true, "with another seed", shrunk(smallFCN, `{"seed": 1}`), scene)
	wantTraining(ctx, t, true, "with the file edited", smallFCN, onDisk(halves(40, 40, 1).Image))
}

func TestMapsAreRecalledByModelRuleAndImage(t *testing.T) {
	t.Parallel()
	ctx := withEmptyCache(t)
	scene := halves(40, 40, 0)
	first := Must(models.Fit(ctx, smallFCN, scene))
	for i, c := range []struct {
		model *models.Model
		scene lcnb.Scene
		want  bool
	}{
		{first, scene, true},
		{first, halves(40, 40, 0), false},
		{first.WithRule(lcnb.Soft), scene, true},
		{first, halves(40, 40, 1), true},
		{Must(models.Fit(ctx, smallFCN, halves(40, 40, 1))), scene, true},
	} {
		ctx, w := watch(ctx)
		if Must(c.model.Predict(ctx, c.scene)); w.mapped != c.want {
			t.Errorf("case %d: computed is %v", i, w.mapped)
		}
	}
}

func TestEditingOwnCodeTrainsAgain(t *testing.T) {
	t.Parallel()
	ctx := withEmptyCache(t)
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
	wantTraining(ctx, t, true, "at first", own(0, initializer.Zero, 1), scene)
	wantTraining(ctx, t, false, "unedited", own(0, initializer.Zero, 1), scene)
	wantTraining(ctx, t, true, "with a large constant edited", own(1, initializer.Zero, 1), scene)
	wantTraining(ctx, t, true, "with another initialiser", own(0, initializer.One, 1), scene)
	wantTraining(ctx, t, true, "with the loss edited", own(0, initializer.Zero, 2), scene)
}

func TestInterruptedFitResumesToTheSameWeights(t *testing.T) {
	NotQuick(t, Slow)
	t.Parallel()
	scene := halves(40, 40, 0)
	// It has running means and a teacher to restore too.
	method := shrunk(shrunk(models.UNet{}, smallSettings), `{"refine_every": 7, "warp": true}`)
	unbroken := Must(models.Fit(withEmptyCache(t), method, scene))

	shared := withEmptyCache(t)
	ctx, cancel := context.WithCancel(shared)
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
	ctx, w = watch(shared)
	if resumed := Must(models.Fit(ctx, method, scene)); w.firstStep != 20 || bytesOf(t, resumed) != bytesOf(t, unbroken) {
		t.Errorf("resumed at step %d; same model: %v", w.firstStep, bytesOf(t, resumed) == bytesOf(t, unbroken))
	}
}
