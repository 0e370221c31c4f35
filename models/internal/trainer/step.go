package trainer

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gomlx/compute/dtypes"
	"github.com/gomlx/compute/shapes"
	. "github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/core/tensors"
	"github.com/gomlx/gomlx/ml/model"
	"github.com/gomlx/gomlx/ml/train"

	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/nets"
)

// labelClasses counts the labels' classes, which the network gives too unless there are Shares.
func (c Config) labelClasses() int { return cmp.Or(len(c.Shares), c.Network.Size.Classes) }

// totalLoss adds any regularisers that the network's layers declared. The prior is nil unless there are Shares.
func (c Config) totalLoss(images, logits, prior, classes, classWeights *Node) *Node {
	g := images.Graph()
	// NoData matches no class, and so gives a row of zeros.
	positions := Iota(g, shapes.Make(dtypes.Int32, append(slices.Clone(classes.Shape().Dimensions), c.labelClasses())...), 3)
	labels := ConvertDType(Equal(positions, InsertAxes(classes, -1)), dtypes.Float32)
	weights := Mul(labels, Reshape(classWeights, 1, 1, 1, -1))
	batch := nets.Batch{Images: images, Logits: logits, Labels: labels, Weights: ReduceSum(weights, -1), Prior: prior}
	if c.Shares != nil {
		batch.Shares = ConvertDType(Const(g, c.Shares), dtypes.Float32)
	}
	loss := c.Loss(batch)
	if loss == nil || !loss.IsScalar() {
		panic("the loss must return a scalar; Batch.Mean averages a loss per pixel")
	}
	train.AddMainLoss(loss)
	return train.TotalLoss(g)
}

func (c Config) classWeights() []float32 {
	if c.ClassWeights == nil {
		return slices.Repeat([]float32{1}, c.labelClasses())
	}
	return c.ClassWeights
}

// Trace builds the network and the loss without compiling them.
func (c Config) Trace() (*engine.Trace, error) {
	return c.Network.Trace(c.Seed, true, func(images, logits *Node) {
		classes := Parameter(images.Graph(), "classes", shapes.Make(dtypes.Int32, images.Shape().Dimensions[:3]...))
		classWeights := Parameter(images.Graph(), "weights", shapes.Make(dtypes.Float32, c.labelClasses()))
		var prior *Node
		if c.Shares != nil {
			prior = Parameter(images.Graph(), "prior", logits.Shape())
		}
		Identity(c.totalLoss(images, logits, prior, classes, classWeights)) // Shows in the trace which node is the loss.
	})
}

// stepper is one compiled training step and the variables that it updates.
type stepper struct {
	Config
	store *model.Store
	exec  *model.Exec
	dims  []int // Of a batch of images.

	teacher *teacher

	key   string           // Equal for steppers that can stand in for each other; "" if none can.
	fresh engine.Variables // As they were before any step.
}

func newStepper(c Config, batch, chip int) (*stepper, error) {
	backend, err := engine.Open()
	if err != nil {
		return nil, err
	}
	s := &stepper{Config: c, store: model.NewStore(), dims: []int{batch, chip, chip, c.Network.Bands}}
	if c.Shares != nil {
		s.dims[3] += c.Network.Size.Classes
	}
	if err := s.store.SetRNGStateFromSeed(c.Seed); err != nil {
		return nil, err
	}
	s.exec, err = model.NewExec(backend, s.store, func(root *model.Scope, images, classes, classWeights, rate, count *Node) *Node {
		g := images.Graph()
		s.store.SetTraining(g, true)
		var prior *Node
		if c.Shares != nil {
			images, prior = SliceAxis(images, -1, AxisRangeFromStart(c.Network.Bands)), SliceAxis(images, -1, AxisRangeToEnd(c.Network.Bands))
		}
		loss := c.totalLoss(images, c.Network.Logits(root, images), prior, classes, classWeights)
		adamW(root, loss, rate, count, c.WeightDecay)
		train.ExecPerStepUpdateGraphFn(g)
		return loss
	})
	if err != nil {
		return nil, err
	}
	scalar := shapes.Make(dtypes.Float32)
	if _, err := s.exec.Compile(shapes.Make(dtypes.Float32, s.dims...), shapes.Make(dtypes.Int32, s.dims[:3]...),
		shapes.Make(dtypes.Float32, c.labelClasses()), scalar, scalar); err != nil {
		return nil, fmt.Errorf("cannot compile the training step: %w", err)
	}
	return s, s.store.InitializeVariables(backend, nil)
}

func (s *stepper) close() {
	s.exec.Finalize()
	s.store.Finalize()
}

func (s *stepper) step(step int, batch chips.Batch) (float64, error) {
	images := tensors.FromFlatDataAndDimensions(batch.Images, s.dims...)
	classes := tensors.FromFlatDataAndDimensions(batch.Classes, s.dims[:3]...)
	defer engine.Free(images, classes)
	return s.stepOn(step, images, classes)
}

func (s *stepper) stepOn(step int, images, classes *tensors.Tensor) (float64, error) {
	classWeights := tensors.FromValue(s.classWeights())
	defer engine.Free(classWeights)
	loss, err := s.exec.Call1(images, classes, classWeights, float32(s.rateAt(step)), float32(step+1))
	if err != nil {
		return 0, err
	}
	defer engine.Free(loss)
	return float64(tensors.ToScalar[float32](loss)), nil
}
