package models

import (
	"context"
	"io/fs"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/methods/auto"
)

// Auto is the default method. It clusters pixels by colour and texture many times over, infers each cluster's
// classes from the coarse labels, and smooths the mean of those maps along the image's edges. Where a tile has two
// dates, each date's map is used to improve the other's, and [Model.PredictChange] keeps only change with strong evidence.
//
// It maps a scene with that scene's coarse labels, if it has any. Zero means the default.
type Auto struct {
	// Clusters is the k of k-means, which is run Restarts times on each of three sets of features.
	// Samples is how many pixels of each date are used.
	Clusters int `json:"clusters"`
	Restarts int `json:"restarts"`
	Samples  int `json:"samples"`
	// Evidence is the threshold, up to 1, on the evidence of change, which grows with the maps' confidence and the
	// changed area's width. A negative one keeps every difference of the two maps.
	Evidence float64 `json:"evidence"`
	Seed     int64   `json:"seed"`

	// Fine, if set, is scenes whose truth is learnt from too. A few points will do. They need no coarse labels.
	Fine []lcnb.Scene `json:"-"`
	// EstimateShares replaces the scheme's table of shares by one counted in Fine, which then needs coarse
	// labels. It suits fine labels that cover whole areas or lie at random.
	EstimateShares bool `json:"estimate_shares"`
}

// Name implements [Method].
func (Auto) Name() string { return auto.Name }

// Describe says what the method is. See [Description].
func (a Auto) Describe() Description { return auto.Method(a).Describe() }

// WithDefaults spells out the defaults.
func (a Auto) WithDefaults() Method { return Auto(auto.Method(a).Resolved()) }

// WithFine sets Fine.
func (a Auto) WithFine(scenes []lcnb.Scene) Method {
	a.Fine = scenes
	return a
}

// Fingerprint implements [Method].
func (a Auto) Fingerprint(task Task) (string, error) { return auto.Method(a).Fingerprint(task) }

// Fit implements [Method].
func (a Auto) Fit(ctx context.Context, task Task) (Summary, error) {
	return auto.Method(a).Fit(ctx, task)
}

// Open implements [Method].
func (a Auto) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return auto.Method(a).Open(files, scheme)
}
