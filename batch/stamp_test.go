package batch

import (
	"context"
	"path/filepath"
	"testing"

	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/dfc2018"
)

func TestEditingAnOwnRuleMapsAgain(t *testing.T) {
	t.Parallel()
	ctx, scenes := t.Context(), generated(t)
	painting := func(code uint8) dfc2018.First {
		rule := dfc2018.RuleFunc(func(_ context.Context, labels *lcnb.Labels, _ dfc2018.Sensors) (*lcnb.Labels, error) {
			return refine.Translate(labels, labels.Scheme(), nil, code)
		})
		return dfc2018.First{Sizes: models.Sizes{Steps: 1, Batch: 2, Width: 2, Depth: 1}, Rules: "mine", Own: map[string]dfc2018.Rule{"mine": rule}}
	}
	first := testkit.Must(testkit.Must(scenes.list(ctx, nil))[0].Open())
	for name, jobOf := range map[string]func(models.Method) Job{
		"method": func(m models.Method) Job { return Job{Method: m} },
		"model":  func(m models.Method) Job { return Job{Model: testkit.Must(models.Fit(ctx, m, first))} },
	} {
		out := filepath.Join(t.TempDir(), "maps")
		for i, c := range []struct {
			code    uint8
			skipped int
		}{{1, 0}, {1, 3}, {2, 0}} {
			job := jobOf(painting(c.code))
			job.Scenes, job.Out, job.Local = scenes, out, true
			result := testkit.Must(Run(ctx, job))
			saved := testkit.Must(lcnb.OpenLabels(result.Maps[0], nil))
			if got := testkit.Must(saved.Read(saved.Grid().Bounds())).Pix[0]; got != c.code || result.Skipped != c.skipped {
				t.Errorf("with a %s, run %d skipped %d maps and left the code %d, want %d and %d", name, i, result.Skipped, got, c.skipped, c.code)
			}
		}
	}
}
