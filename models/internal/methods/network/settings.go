package network

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/nets"
)

// Settings has the fields of models.Training, which documents them.
type Settings struct {
	Steps, Batch, Chip, Width, Depth, RefineEvery int
	LearningRate, WeightDecay, Balance            float64
	ConstantRate, NoAugment, Warp, EvenChips      bool
	PerTile, PerDate, Paired, Target              bool

	ClassWeights map[uint8]float64
	Start        *Start
	Pretrained   string
	Seed         int64
	Loss         nets.Loss
}

// Start is a fitted model that gives a fit its first weights.
type Start struct {
	Method    string
	Digest    string // Of the model's files.
	Predictor contract.Predictor
}

// or fills the zero settings from defaults.
func (s Settings) or(defaults Settings) Settings {
	s.Steps = cmp.Or(s.Steps, defaults.Steps)
	s.Batch = cmp.Or(s.Batch, defaults.Batch)
	s.Chip = cmp.Or(s.Chip, defaults.Chip)
	s.Width = cmp.Or(s.Width, defaults.Width)
	s.Depth = cmp.Or(s.Depth, defaults.Depth)
	s.Target, s.EvenChips = s.Target || defaults.Target, s.EvenChips || defaults.EvenChips
	s.LearningRate = cmp.Or(s.LearningRate, defaults.LearningRate, 0.001)
	s.WeightDecay = cmp.Or(s.WeightDecay, 0.01)
	return s
}

// maxBatchValues refuses a batch whose activations alone would take tens of gigabytes.
const maxBatchValues = 1 << 29

func (s Settings) validate(scheme *lcnb.Scheme, maxDepth int) error {
	for _, setting := range []struct {
		name          string
		value, lo, hi float64
	}{
		{"steps", float64(s.Steps), 1, 1e8},
		{"batch", float64(s.Batch), 1, 4096},
		{"chip", float64(s.Chip), 1, 2048},
		{"width", float64(s.Width), 0, 1024},
		{"depth", float64(s.Depth), 0, float64(maxDepth)},
		{"learning_rate", s.LearningRate, 0, 10},
		{"weight_decay", max(s.WeightDecay, 0), 0, 10},
		{"refine_every", float64(s.RefineEvery), 0, 1e8},
		{"balance", s.Balance, 0, 1},
	} {
		if !(setting.value >= setting.lo && setting.value <= setting.hi) {
			return fmt.Errorf("%s is %v, but must be from %.0f to %.0f", setting.name, setting.value, setting.lo, setting.hi)
		}
	}
	if s.Paired && (s.Batch%2 != 0 || s.PerDate) {
		return errors.New("paired chips need an even batch, and one network for all dates")
	}
	if s.Target && (s.Paired || s.RefineEvery > 0) {
		return errors.New("a network of the target's classes takes neither paired chips nor label refinement")
	}
	if s.Pretrained != "" && s.Start != nil {
		return errors.New("it can start from pretrained weights or from a model, but not from both")
	}
	if s.Batch*s.Chip*s.Chip*cmp.Or(s.Width, 64) > maxBatchValues {
		return fmt.Errorf("a batch of %d chips of %d px is too large for memory; lower batch, chip or width", s.Batch, s.Chip)
	}
	for code, weight := range s.ClassWeights {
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
func (s Settings) classWeights(scheme *lcnb.Scheme, pixels []int64) []float32 {
	var total float64
	for _, n := range pixels {
		total += float64(n)
	}
	weights := make([]float32, len(scheme.Classes))
	for i, class := range scheme.Classes {
		// The floor keeps a handful of stray pixels from taking over the loss.
		const rarest = 1e-3
		weight := math.Pow(max(float64(pixels[i])/total, rarest), -s.Balance)
		if own, ok := s.ClassWeights[class.Code]; ok {
			weight *= own
		}
		weights[i] = float32(weight)
	}
	return weights
}
