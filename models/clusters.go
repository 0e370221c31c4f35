package models

import (
	"context"
	"io/fs"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/methods/clusters"
)

// Clusters is the neighbourhood-informed clustering of DFC2020's first place in Track 1. It clusters
// pixels by colour and windows by their mix of colours, and learns by variational EM which colours each
// target class has, against the prior that the coarse labels give by their scheme's shares.
//
// It maps a scene with that scene's prior, if it has labels. Its losses are the negated EM bound.
// Zero means the default, which "lcnb methods" prints, and a negative value turns an option off.
type Clusters struct {
	Colours int `json:"colours"`
	Bags    int `json:"bags"`
	// Each of Restarts fits takes Rounds rounds, on about Samples pixels, and their maps are averaged.
	Restarts int `json:"restarts"`
	Rounds   int `json:"rounds"`
	Samples  int `json:"samples"`
	// Components is how many principal components stand for the bands.
	Components int `json:"components"`
	// BagWeight is how much each of the 25 bags that cover a pixel says about its colour.
	BagWeight float64 `json:"bag_weight"`
	// Smoothing, PatchWeight and Blur are those of [refine.PriorOptions], but Blur is in coarse cells.
	Smoothing   float64 `json:"smoothing"`
	PatchWeight float64 `json:"patch_weight"`
	Blur        float64 `json:"blur"`
	// Balance favours rare classes in the map: each is weighed by its expected share to the power -Balance.
	Balance float64 `json:"balance"`
	Seed    int64   `json:"seed"`
}

// Name implements [Method].
func (Clusters) Name() string { return clusters.Name }

// Describe says what the method is. See [Description].
func (c Clusters) Describe() Description { return clusters.Method(c).Describe() }

// WithDefaults spells out the defaults.
func (c Clusters) WithDefaults() Method { return Clusters(clusters.Method(c).Resolved()) }

// Fingerprint implements [Method].
func (c Clusters) Fingerprint(task Task) (string, error) { return clusters.Method(c).Fingerprint(task) }

// Fit implements [Method].
func (c Clusters) Fit(ctx context.Context, task Task) (Summary, error) {
	return clusters.Method(c).Fit(ctx, task)
}

// Open implements [Method].
func (c Clusters) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return clusters.Method(c).Open(files, scheme)
}
