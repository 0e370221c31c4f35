package models

import (
	"context"
	"io/fs"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/methods/kmeans"
)

// KMeans is DFC2020's unsupervised baseline. It clusters pixels by their bands alone, then pairs clusters
// with target classes, one to one, so that the most coarse labels agree (the Kuhn-Munkres algorithm).
// With no labels it maps the clusters themselves, the largest first. See [Model.NameClusters].
type KMeans struct {
	// Clusters is by default the number of target classes in the labels, or 8 with no labels.
	// One that is left without a class takes its commonest.
	Clusters int `json:"clusters"`
	// Samples is how many pixels are clustered.
	Samples int   `json:"samples"`
	Seed    int64 `json:"seed"`
}

// Name implements [Method].
func (KMeans) Name() string { return kmeans.Name }

// Describe says what the method is. See [Description].
func (k KMeans) Describe() Description { return kmeans.Method(k).Describe() }

// WithDefaults spells out the defaults.
func (k KMeans) WithDefaults() Method { return KMeans(kmeans.Method(k).Resolved()) }

// Fingerprint implements [Method].
func (k KMeans) Fingerprint(task Task) (string, error) { return kmeans.Method(k).Fingerprint(task) }

// Fit implements [Method].
func (k KMeans) Fit(ctx context.Context, task Task) (Summary, error) {
	return kmeans.Method(k).Fit(ctx, task)
}

// Open implements [Method].
func (k KMeans) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return kmeans.Method(k).Open(files, scheme)
}
