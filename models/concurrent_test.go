package models_test

import (
	"context"
	"fmt"
	"image"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models"
)

func TestConcurrentUsersOfAModelGetWhatOneUserGets(t *testing.T) {
	NotQuick(t, Slow)
	pair := Must(datasets.MSD{Seed: 1, Size: 128}.Pair(t.Context()))
	window := image.Rect(0, 0, 64, 64)
	pair.Before, pair.After = Must(pair.Before.Crop(window)), Must(pair.After.Crop(window))
	// With a cache of its own, each caller does the work instead of waiting for another's.
	alone := func() context.Context { return cache.WithDir(t.Context(), t.TempDir()) }
	use := func(model *models.Model) []uint8 {
		ctx := alone()
		Check(model.Save(filepath.Join(t.TempDir(), "model.lcnb")))
		_ = fmt.Sprint(model, model.Fingerprint(), model.Losses())
		after, change := Must(model.WithRule(lcnb.Hard).Predict(ctx, pair.After)), Must(model.PredictChange(ctx, pair))
		Must(change.Manifest())
		return slices.Concat(Must(after.Read(window)).Pix, Must(change.Read(window)).Pix)
	}
	// The two networks take turns with one compiled graph.
	network := func(seed int64) models.Method {
		return models.FCN{Steps: 20, Batch: 4, Chip: 16, Width: 8, Depth: 2, LearningRate: 0.02, Seed: seed}
	}
	methods := []models.Method{
		network(1), network(2), models.Coarse{}, models.KMeans{}, models.Forest{Trees: 3}, models.Auto{Restarts: 1, Samples: 2048},
		models.Clusters{Colours: 4, Bags: 3, Restarts: 1, Rounds: 2, Samples: 2048}, models.Epitome{Side: 12, Patch: 3, Steps: 3, Samples: 500},
	}
	got := make([][3][]uint8, len(methods))
	var fits sync.WaitGroup
	for i, method := range methods {
		fits.Go(func() {
			model := Must(models.Fit(alone(), method, pair.Scenes()...))
			var users sync.WaitGroup
			for j := range got[i] {
				users.Go(func() { got[i][j] = use(model) })
			}
			users.Wait()
		})
	}
	fits.Wait()
	for i, method := range methods {
		want := use(Must(models.Fit(alone(), method, pair.Scenes()...)))
		if slices.ContainsFunc(got[i][:], func(codes []uint8) bool { return !slices.Equal(codes, want) }) {
			t.Errorf("%s maps differently when it is fitted and used alongside others", method.Name())
		}
	}
}
