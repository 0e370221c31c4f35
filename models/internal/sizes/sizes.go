// Package sizes turns the sizes of a contest's networks into their settings.
package sizes

import (
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// Or fills each zero setting from the first of the others that has it.
func Or(s models.Sizes, others ...models.Sizes) models.Sizes {
	for _, other := range others {
		s = fitting.OrPreset(s, other)
	}
	return s
}

// Training returns the sizes as a network's settings.
func Training(s models.Sizes, seed int64) models.Training {
	return models.Training{
		Steps: s.Steps, Batch: s.Batch, Chip: s.Chip, Width: s.Width, Depth: s.Depth, LearningRate: s.LearningRate, Balance: max(s.Balance, 0), Seed: seed,
	}
}
