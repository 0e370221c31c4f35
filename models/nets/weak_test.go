package nets_test

import (
	"math"
	"testing"

	"github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/core/tensors"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/nets"
)

func TestWeakLossesByHand(t *testing.T) {
	// Two pixels whose answers are (3/4, 1/4) and (1/2, 1/2), under a label with the shares (0.8, 0.2). A third has no label.
	ln := math.Log
	logits := [][][][]float32{{{{float32(ln(3)), 0}, {0, 0}, {9, -9}}}}
	labels, prior := [][][][]float32{{{{1}, {1}, {0}}}}, [][][][]float32{{{{0.8, 0.2}, {0.8, 0.2}, {0, 0}}}}
	// The mean answer is (5/8, 3/8), so the posteriors are as 0.96 to 2/15, and as 0.64 to 4/15.
	divergence := func(r, q float64) float64 { return r*ln(r/q) + (1-r)*ln((1-r)/(1-q)) }
	// A block's mean has the variance (3/16 + 1/4) / 4, and a share 0.16/2 + 0.01. Both classes give the same term.
	variance := (3.0/16+0.25)/4 + 0.09
	for name, c := range map[string]struct {
		loss nets.Loss
		want float64
	}{
		"cross-entropy": {nets.CrossEntropy, -(0.8*ln(0.75) + 0.2*ln(0.25) + ln(0.5)) / 2},
		"QR":            {nets.QR, 0.625*ln(0.625/0.8) + 0.375*ln(0.375/0.2)},
		"RQ":            {nets.RQ, (divergence(0.96/(0.96+2.0/15), 0.75) + divergence(0.64/(0.64+4.0/15), 0.5)) / 2},
		"LSR":           {nets.LSR, (0.625-0.8)*(0.625-0.8)/variance + ln(variance)},
	} {
		exec := Must(graph.NewExec(Must(engine.Open()), func(logits, labels, prior *graph.Node) []*graph.Node {
			shares := graph.Const(logits.Graph(), [][]float32{{0.8, 0.2}})
			value := c.loss(nets.Batch{Logits: logits, Labels: labels, Prior: prior, Shares: shares, Weights: graph.ReduceSum(labels, -1)})
			return []*graph.Node{value, graph.ReduceAllSum(graph.Abs(graph.Gradient(value, logits)[0]))}
		}))
		results := Must(exec.Call(logits, labels, prior))
		// The losses floor their probabilities at 1e-4.
		if got, gradient := tensors.ToScalar[float32](results[0]), tensors.ToScalar[float32](results[1]); math.Abs(float64(got)-c.want) > 1e-3 || !(gradient > 0) {
			t.Errorf("%s is %v with a gradient of %v, want %v", name, got, gradient, c.want)
		}
		results = Must(exec.Call(logits, [][][][]float32{{{{0}, {0}, {0}}}}, prior))
		if gradient := tensors.ToScalar[float32](results[1]); gradient != 0 {
			t.Errorf("with no label, %s has a gradient of %v", name, gradient)
		}
	}
}
