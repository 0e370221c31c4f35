package methodtest_test

import (
	"context"
	"fmt"
	"image"
	"io/fs"
	"math/rand/v2"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/methodtest"
)

func TestMain(m *testing.M) { Main(m) }

// faulty is k-means with one fault.
type faulty struct {
	models.KMeans
	Fault string
}

func (faulty) Name() string { return "faulty" }

func (f faulty) Fit(ctx context.Context, task models.Task) (models.Summary, error) {
	switch f.Fault {
	case "never stops a fit":
		ctx = context.WithoutCancel(ctx)
	case "does not stop its last loop":
		summary, err := f.KMeans.Fit(ctx, task)
		lcnb.ReporterOf(ctx).Progress(lcnb.Progress{Task: "Polishing", Done: 1, Total: 10})
		return summary, err
	case "ignores its seed":
		WriteFile(task.Dir, "seed.txt", fmt.Sprint(rand.Int64()))
	}
	return f.KMeans.Fit(ctx, task)
}

func (f faulty) Open(files fs.FS, scheme *lcnb.Scheme) (models.Predictor, error) {
	if f.Fault == "copies the labels" {
		return models.Coarse{}.Open(files, scheme)
	}
	inner, err := f.KMeans.Open(files, scheme)
	return faultyPredictor{inner, f.Fault}, err
}

type faultyPredictor struct {
	models.Predictor
	fault string
}

func (f faultyPredictor) Predict(ctx context.Context, example models.Example) (*lcnb.Probabilities, error) {
	if f.fault == "never stops a prediction" {
		ctx = context.WithoutCancel(ctx)
	}
	p, err := f.Predictor.Predict(ctx, example)
	if err != nil || f.fault != "fills gaps" {
		return p, err
	}
	return lcnb.ComputeProbabilities(p.Grid(), p.Scheme(), "filled", func(win image.Rectangle) (*lcnb.Block[float32], error) {
		block, err := p.Read(win)
		for i := 0; err == nil && i < len(block.Pix); i++ {
			if block.Pix[i] != block.Pix[i] {
				block.Pix[i] = 1 / float32(block.Depth)
			}
		}
		return block, err
	})
}

func TestEachFaultFailsItsOwnCheck(t *testing.T) {
	for fault, want := range map[string]string{
		"copies the labels":           "it must learn from the image",
		"never stops a fit":           "it must stop a cancelled fit: it was cancelled when it read the image",
		"does not stop its last loop": "it must stop a cancelled fit: it was cancelled part of the way through",
		"never stops a prediction":    "it must stop a cancelled prediction",
		"ignores its seed":            "it must repeat under a seed",
		"fills gaps":                  "it must have nodata exactly",
	} {
		if err := methodtest.Check(t.Context(), faulty{Fault: fault}); err == nil || !strings.HasPrefix(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("a method that %s gives %v, want only %q", fault, err, want)
		}
	}
	if err := methodtest.Check(t.Context(), faulty{}); err != nil {
		t.Errorf("with no fault: %v", err)
	}
}
