package nets_test

import (
	"math"
	"testing"

	. "github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/core/tensors"

	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/nets"
)

func TestSiameseLossByHand(t *testing.T) {
	// Three pixels at two dates: the labels agree, they differ, and the second is missing.
	logits := [][][][]float32{{{{1, 0}, {0, 0}, {2, 0}}}, {{{1, 0}, {0.3, 0.4}, {9, 9}}}}
	labels := [][][][]float32{{{{1, 0}, {1, 0}, {0, 1}}}, {{{1, 0}, {0, 1}, {0, 0}}}}
	contrastive := (0 + math.Pow(math.Tanh(0.5)-1, 2)) / 2
	softplus := func(x float64) float64 { return math.Log1p(math.Exp(x)) }
	first, second := (softplus(-1)+softplus(0)+softplus(2))/3, (softplus(-1)+softplus(-0.1))/2

	evaluate := func(loss nets.Loss, labels any) (value, gradient float64) {
		results := testkit.Must(testkit.Must(NewExec(testkit.Must(engine.Open()), func(logits, labels *Node) []*Node {
			value := loss(nets.Batch{Images: logits, Logits: logits, Labels: labels, Weights: ReduceSum(labels, -1)})
			return []*Node{value, ReduceAllSum(Abs(Gradient(value, logits)[0]))}
		})).Call(logits, labels))
		return float64(tensors.ToScalar[float32](results[0])), float64(tensors.ToScalar[float32](results[1]))
	}
	for want, loss := range map[float64]nets.Loss{contrastive: nets.Contrastive, first + second + contrastive: nets.Siamese} {
		// The first pixel's distance is zero, where a bare root has no gradient.
		if got, gradient := evaluate(loss, labels); math.Abs(got-want) > 1e-5 || !(gradient > 0 && gradient < 10) {
			t.Errorf("got %v with a gradient of %v, want %v", got, gradient, want)
		}
	}
	unlabelled := [][][][]float32{{{{0, 0}, {0, 0}, {0, 0}}}, {{{0, 0}, {0, 0}, {0, 0}}}}
	if got, gradient := evaluate(nets.Siamese, unlabelled); got != 0 || gradient != 0 {
		t.Errorf("with no label, got %v with a gradient of %v", got, gradient)
	}
}

func TestFullSizeNetworksHaveThePublishedSizes(t *testing.T) {
	for name, c := range map[string]struct {
		network  engine.Network
		millions float64
		stride   int
	}{
		// As published for Cityscapes.
		"HRNetV2-W48": {engine.Network{Net: nets.HRNet, Bands: 3, Size: nets.Size{Classes: 19}}, 65.9, 32},
		// By hand: ResNet-101 without its classifier has 42.50, the pyramid 15.54, and the decoder 1.31.
		"DeepLabv3+": {engine.Network{Net: nets.DeepLabPlus, Bands: 3, Size: nets.Size{Classes: 21}}, 59.34, 16},
		// By hand: 2,304 + 4 x 36,864 weights, 5 x 128 of normalisation, and a head of 321 x 4.
		"SkipFCN": {engine.Network{Net: nets.SkipFCN, Bands: 4, Size: nets.Size{Classes: 4}}, 0.151684, 1},
	} {
		trace := testkit.Must(c.network.Trace(0, true, nil))
		if got := float64(trace.Parameters()) / 1e6; math.Abs(got/c.millions-1) > 0.001 || trace.Stride != c.stride {
			t.Errorf("%s has %.6f million parameters and a stride of %d", name, got, trace.Stride)
		}
	}
}
