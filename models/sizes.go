package models

import "cmp"

// Sizes are the settings of [Training] that a method made of networks has for each. Zero means the preset's.
type Sizes struct {
	Steps        int     `json:"steps"`
	Batch        int     `json:"batch"`
	Chip         int     `json:"chip"`
	Width        int     `json:"width"`
	Depth        int     `json:"depth"`
	LearningRate float64 `json:"learning_rate"`
	// Balance is none if it is negative.
	Balance float64 `json:"balance"`
}

// Or fills each zero setting from the first of the others that has it.
func (s Sizes) Or(others ...Sizes) Sizes {
	for _, o := range others {
		s = Sizes{
			cmp.Or(s.Steps, o.Steps), cmp.Or(s.Batch, o.Batch), cmp.Or(s.Chip, o.Chip), cmp.Or(s.Width, o.Width),
			cmp.Or(s.Depth, o.Depth), cmp.Or(s.LearningRate, o.LearningRate), cmp.Or(s.Balance, o.Balance),
		}
	}
	return s
}

// Training returns the sizes as a network's settings.
func (s Sizes) Training(seed int64) Training {
	return Training{
		Steps: s.Steps, Batch: s.Batch, Chip: s.Chip, Width: s.Width, Depth: s.Depth, LearningRate: s.LearningRate, Balance: max(s.Balance, 0), Seed: seed,
	}
}
