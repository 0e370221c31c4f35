package trainer

import (
	"math"
	"path/filepath"
	"testing"
	"time"

	"github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/core/tensors"
	"github.com/gomlx/gomlx/ml/model"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/nets"
)

func TestMain(m *testing.M) { Main(m) }

// scaled is the network whose logits are its input times one weight, which starts at 1.
func scaled(bands int) engine.Network {
	return engine.Network{Bands: bands, Size: nets.Size{Classes: bands}, Net: func(scope *model.Scope, images *graph.Node, _ nets.Size) *graph.Node {
		return graph.Mul(images, scope.VariableWithValue("w", float32(1)).NodeValue(images))
	}}
}

func TestAdamWWithAMSGradFollowsItsDefinition(t *testing.T) {
	// The loss is w times the input, so the input is the gradient.
	s := Must(newStepper(Config{Network: scaled(1), Loss: func(b nets.Batch) *graph.Node { return graph.ReduceAllSum(b.Logits) },
		LearningRate: 0.1, ConstantRate: true, WeightDecay: 0.5}, 1, 1))
	defer s.close()
	w, mean, square, peak := 1.0, 0.0, 0.0, 0.0
	for step := range 60 {
		gradient := 0.01
		if step == 0 {
			gradient = -4 // A spike, whose square AMSGrad never forgets.
		}
		Must(s.step(step, chips.Batch{Images: []float32{float32(gradient)}, Classes: []int32{0}}))
		mean, square = 0.9*mean+0.1*gradient, 0.999*square+0.001*gradient*gradient
		peak = max(peak, square)
		n := float64(step + 1)
		w = w*(1-0.1*0.5) - 0.1*mean/(1-math.Pow(0.9, n))/(math.Sqrt(peak/(1-math.Pow(0.999, n)))+1e-8)
		if got := tensors.ToScalar[float32](s.store.GetVariable("/net/w").MustValue()); math.Abs(float64(got)-w) > 1e-4 {
			t.Fatalf("after step %d the weight is %v, want %v", step+1, got, w)
		}
	}
}

func TestCrossEntropyByHand(t *testing.T) {
	s := Must(newStepper(Config{Network: scaled(2), Loss: nets.CrossEntropy, ClassWeights: []float32{1, 3}, Steps: 1}, 3, 1))
	defer s.close()
	// The pixels give their classes 1/2 and 3/4, and the third has no label.
	logits := []float32{0, 0, 0, float32(math.Log(3)), 9, -9}
	for want, classes := range map[float64][]int32{
		(math.Log(2) + 3*math.Log(4.0/3)) / 4: {0, 1, lcnb.NoData},
		0:                                     {lcnb.NoData, lcnb.NoData, lcnb.NoData},
	} {
		if got := Must(s.step(0, chips.Batch{Images: logits, Classes: classes})); !(math.Abs(got-want) < 1e-6) {
			t.Errorf("classes %v: loss %v, want %v", classes, got, want)
		}
	}
}

func TestRateWarmsUpAndDecays(t *testing.T) {
	c := Config{Steps: 100, LearningRate: 2}
	if c.rateAt(0) != 0.4 || math.Abs(c.rateAt(50)-1) > 1e-12 || c.rateAt(99) > 0.001 {
		t.Errorf("rates %v, %v, %v", c.rateAt(0), c.rateAt(50), c.rateAt(99))
	}
}

// BenchmarkTrainingAgainstBareStep compares the whole loop, with sampling from files,
// augmentation and checkpoints, to the compiled step on one batch that is already in the
// engine. They take turns, since a shared machine's speed drifts.
func BenchmarkTrainingAgainstBareStep(b *testing.B) {
	// More cells than a round holds, so that every round reads from disk.
	var sources []chips.Source
	for _, scene := range Must(datasets.MSD{Size: 2304}.Pair(b.Context())).Scenes() {
		sources = append(sources, chips.Source{Image: scene.Image, Labels: scene.Labels, Date: scene.Date})
	}
	const batch, chip, stepsPerTurn, turns = 16, 32, 64, 6
	sampler := Must(chips.New(b.Context(), sources, chips.Options{Batch: batch, Chip: chip, Augment: true}))
	s := Must(newStepper(Config{Network: engine.Network{Net: nets.FCN, Bands: 4, Size: nets.Size{Classes: 16}},
		Loss: nets.CrossEntropy, LearningRate: 0.001, ConstantRate: true, Checkpoint: filepath.Join(b.TempDir(), "checkpoint")}, batch, chip))
	defer s.close()
	fixed := Must(sampler.Batch(b.Context(), 0))
	images, classes := tensors.FromFlatDataAndDimensions(fixed.Images, s.dims...), tensors.FromFlatDataAndDimensions(fixed.Classes, s.dims[:3]...)
	var bare, whole time.Duration
	var losses []float64
	for b.Loop() {
		for range turns {
			started := time.Now()
			for step := range stepsPerTurn {
				Must(s.stepOn(len(losses)+step, images, classes))
			}
			bare += time.Since(started)
			started, s.Steps = time.Now(), len(losses)+stepsPerTurn
			losses = Must(s.loop(b.Context(), sampler, losses))
			whole += time.Since(started)
		}
	}
	pixels := float64(len(losses) * batch * chip * chip)
	b.ReportMetric(pixels/bare.Seconds(), "bare-px/s")
	b.ReportMetric(pixels/whole.Seconds(), "training-px/s")
	b.ReportMetric(100*(whole.Seconds()/bare.Seconds()-1), "%-overhead")
}
