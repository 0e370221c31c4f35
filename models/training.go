package models

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/nets"
)

// Training holds the settings of every network method. Zero means the method's
// default, which "lcnb methods" prints.
type Training struct {
	// Steps is how many batches each network is trained on, whatever the amount of data.
	Steps int `json:"steps"`
	// A batch holds Batch chips of Chip x Chip pixels.
	Batch int `json:"batch"`
	Chip  int `json:"chip"`

	// Width and Depth size the network; see [nets.FCN] and [nets.UNet].
	Width int `json:"width"`
	Depth int `json:"depth"`

	// LearningRate is AdamW's. It warms up and then falls along a cosine, unless
	// ConstantRate is set.
	LearningRate float64 `json:"learning_rate"`
	ConstantRate bool    `json:"constant_rate"`
	// WeightDecay is AdamW's. A negative value means none.
	WeightDecay float64 `json:"weight_decay"`

	// NoAugment turns off the random flips and quarter turns.
	NoAugment bool `json:"no_augment"`

	// Warp turns half of the chips by any angle, and stretches and shears half by up to a fifth.
	Warp bool `json:"warp"`

	// RefineEvery turns on label refinement. After every so many steps the network is copied, and until the
	// next copy, each label that it maps as another target class is ignored.
	RefineEvery int `json:"refine_every"`

	// Balance weighs each class by its frequency to the power -Balance: 0 leaves the
	// classes as they come, and 1 makes them count equally.
	Balance float64 `json:"balance"`
	// EvenChips centres about as many chips on each class, so that a rare one is in every batch.
	EvenChips bool `json:"even_chips"`
	// ClassWeights multiplies the weights of the label codes that it lists.
	ClassWeights map[uint8]float64 `json:"class_weights"`

	// PerTile and PerDate train a separate network for each [lcnb.Scene.Tile] and for
	// each [lcnb.Scene.Date]. Images are standardised by date either way.
	PerTile bool `json:"per_tile"`
	PerDate bool `json:"per_date"`

	// Paired draws each chip at two dates of its tile, for a loss such as [nets.Siamese]: the
	// second half of a batch shows the ground of the first. Batch must then be even.
	Paired bool `json:"paired"`

	// Target makes the network give the target's classes, not the labels', and gives its loss
	// [nets.Batch.Prior] and [nets.Batch.Shares]. It is always so for [QR], [RQ] and [LSR].
	Target bool `json:"target"`

	// Start, if set, gives the first weights: it must be a fit of the same network.
	Start *Model `json:"-"`

	// Pretrained gives the network's [nets.ResNet] its first weights, from a safetensors file in the naming
	// of timm and torchvision, or by a name on Hugging Face such as "timm/resnet18.a1_in1k". The bands
	// red, green and blue get their own filters, and every other band the mean of those.
	Pretrained string `json:"pretrained"`

	// Seed fixes the first weights and the order of the chips.
	Seed int64 `json:"seed"`

	// Loss replaces [nets.CrossEntropy]. Editing it trains again.
	Loss nets.Loss `json:"-"`
}

// or fills the zero settings from defaults.
func (t Training) or(defaults Training) Training {
	t.Steps = cmp.Or(t.Steps, defaults.Steps)
	t.Batch = cmp.Or(t.Batch, defaults.Batch)
	t.Chip = cmp.Or(t.Chip, defaults.Chip)
	t.Width = cmp.Or(t.Width, defaults.Width)
	t.Depth = cmp.Or(t.Depth, defaults.Depth)
	t.Target = t.Target || defaults.Target
	t.LearningRate = cmp.Or(t.LearningRate, defaults.LearningRate, 0.001)
	t.WeightDecay = cmp.Or(t.WeightDecay, 0.01)
	return t
}

// maxBatchValues refuses a batch whose activations alone would take tens of gigabytes.
const maxBatchValues = 1 << 29

func (t Training) validate(scheme *lcnb.Scheme, maxDepth int) error {
	for _, setting := range []struct {
		name          string
		value, lo, hi float64
	}{
		{"steps", float64(t.Steps), 1, 1e8},
		{"batch", float64(t.Batch), 1, 4096},
		{"chip", float64(t.Chip), 1, 2048},
		{"width", float64(t.Width), 0, 1024},
		{"depth", float64(t.Depth), 0, float64(maxDepth)},
		{"learning_rate", t.LearningRate, 0, 10},
		{"weight_decay", max(t.WeightDecay, 0), 0, 10},
		{"refine_every", float64(t.RefineEvery), 0, 1e8},
		{"balance", t.Balance, 0, 1},
	} {
		if !(setting.value >= setting.lo && setting.value <= setting.hi) {
			return fmt.Errorf("%s is %v, but must be from %.0f to %.0f", setting.name, setting.value, setting.lo, setting.hi)
		}
	}
	if t.Paired && (t.Batch%2 != 0 || t.PerDate) {
		return errors.New("paired chips need an even batch, and one network for all dates")
	}
	if t.Target && (t.Paired || t.RefineEvery > 0) {
		return errors.New("a network of the target's classes takes neither paired chips nor label refinement")
	}
	if t.Pretrained != "" && t.Start != nil {
		return errors.New("it can start from pretrained weights or from a model, but not from both")
	}
	if t.Batch*t.Chip*t.Chip*cmp.Or(t.Width, 64) > maxBatchValues {
		return fmt.Errorf("a batch of %d chips of %d px is too large for memory; lower batch, chip or width", t.Batch, t.Chip)
	}
	for code, weight := range t.ClassWeights {
		if scheme.Indexes()[code] < 0 {
			return fmt.Errorf("class_weights names the code %d, which the scheme %s lacks", code, scheme.Name)
		}
		if !(weight >= 0) || math.IsInf(weight, 0) {
			return fmt.Errorf("class_weights gives the code %d the weight %v; it must be 0 or more", code, weight)
		}
	}
	return nil
}

// classWeights returns a weight for each class of the scheme, given its pixel count.
func (t Training) classWeights(scheme *lcnb.Scheme, pixels []int64) []float32 {
	var total float64
	for _, n := range pixels {
		total += float64(n)
	}
	weights := make([]float32, len(scheme.Classes))
	for i, class := range scheme.Classes {
		// The floor keeps a handful of stray pixels from taking over the loss.
		const rarest = 1e-3
		weight := math.Pow(max(float64(pixels[i])/total, rarest), -t.Balance)
		if own, ok := t.ClassWeights[class.Code]; ok {
			weight *= own
		}
		weights[i] = float32(weight)
	}
	return weights
}
