package models

import (
	"github.com/lcnb-go/landcover/models/internal/methods/network"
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

// recipe returns an architecture with these settings, and with its defaults for those that are zero.
func (t Training) recipe(architecture network.Architecture) network.Recipe {
	settings := network.Settings{
		Steps: t.Steps, Batch: t.Batch, Chip: t.Chip, Width: t.Width, Depth: t.Depth, RefineEvery: t.RefineEvery,
		LearningRate: t.LearningRate, WeightDecay: t.WeightDecay, Balance: t.Balance,
		ConstantRate: t.ConstantRate, NoAugment: t.NoAugment, Warp: t.Warp, EvenChips: t.EvenChips,
		PerTile: t.PerTile, PerDate: t.PerDate, Paired: t.Paired, Target: t.Target,
		ClassWeights: t.ClassWeights, Pretrained: t.Pretrained, Seed: t.Seed, Loss: t.Loss,
	}
	if m := t.Start; m != nil {
		settings.Start = &network.Start{Method: m.header.Method, Digest: m.digest, Predictor: m.predictor}
	}
	return architecture.With(settings)
}

func (t Training) withDefaultsOf(architecture network.Architecture) Training {
	r := t.recipe(architecture)
	t.Steps, t.Batch, t.Chip, t.Width, t.Depth = r.Steps, r.Batch, r.Chip, r.Width, r.Depth
	t.LearningRate, t.WeightDecay, t.Target, t.EvenChips = r.LearningRate, r.WeightDecay, r.Target, r.EvenChips
	return t
}

func (t Training) describe(architecture network.Architecture) Description {
	description := architecture.Describe()
	if t.Start != nil {
		description.Start = append(description.Start, t.Start)
	}
	return description
}
