package models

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
