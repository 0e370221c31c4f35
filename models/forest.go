package models

import (
	"context"
	"io/fs"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/methods/forest"
)

// Forest is a random forest on each pixel's bands, or several that vote softly. Stack [features] onto
// the image to give it more. Zero means the default, which "lcnb methods" prints.
//
// [features]: github.com/lcnb-go/landcover/lcnb/features
type Forest struct {
	// Each of Forests has Trees trees of at most Depth levels, with at least MinLeaf pixels in a leaf.
	// That is lowered to a five-hundredth of a forest's pixels, so that a few points still split.
	Forests int `json:"forests"`
	Trees   int `json:"trees"`
	Depth   int `json:"depth"`
	MinLeaf int `json:"min_leaf"`
	// Balanced is how many of the forests weigh each class inversely to its number of pixels.
	Balanced int `json:"balanced"`
	// Samples is how many pixels are read. Each forest draws Draw of those, by default all.
	Samples int   `json:"samples"`
	Draw    int   `json:"draw"`
	Seed    int64 `json:"seed"`
}

// Name implements [Method].
func (Forest) Name() string { return forest.Name }

// Describe says what the method is. See [Description].
func (f Forest) Describe() Description { return forest.Method(f).Describe() }

// WithDefaults spells out the defaults.
func (f Forest) WithDefaults() Method { return Forest(forest.Method(f).Resolved()) }

// Fingerprint implements [Method].
func (f Forest) Fingerprint(task Task) (string, error) { return forest.Method(f).Fingerprint(task) }

// Fit implements [Method].
func (f Forest) Fit(ctx context.Context, task Task) (Summary, error) {
	return forest.Method(f).Fit(ctx, task)
}

// Open implements [Method].
func (f Forest) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return forest.Method(f).Open(files, scheme)
}
