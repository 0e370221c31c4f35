package models

import (
	"context"
	"io/fs"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/encoder"
	"github.com/lcnb-go/landcover/models/internal/methods/auto"
)

// Auto is the default method. It describes each pixel by the features of a pretrained [Encoder] and by its colour and
// texture, trains a few small classifiers on those, and smooths their mean along the image's edges. How they are trained
// depends on the labels:
//
//   - Where a label names its cell's commonest class, they learn to make that class the commonest in the cell.
//   - Where labels stand for mixtures, as NLCD's do, clusters of colour are classed first, and teach them.
//   - Points and polygons are learnt pixel by pixel.
//   - With no labels, it finds clusters for you to name. See [Model.NameClusters].
//
// Given a tile at several dates, it distrusts old labels where the imagery has changed, as a [Detector] finds it, and
// carries what one date has learnt to the others. A date's labels may be left blank.
//
// It maps a scene with that scene's coarse labels, if it has any. [Model.PredictChange] and [Model.PredictSeries] keep only
// change that the imagery and the maps both show. Zero means the default.
type Auto struct {
	// Clusters is the k of k-means. For mixtures it is 32 by default, and k-means is run Restarts times on each of
	// three sets of features. With no labels it is 12. Samples is about how many pixels of each date are used.
	Clusters int `json:"clusters"`
	Restarts int `json:"restarts"`
	Samples  int `json:"samples"`
	// Evidence is the threshold, up to 1, on the evidence of change, which grows with the imagery's change, the maps'
	// confidence and the changed area's width. A negative one keeps every difference of the two maps.
	Evidence float64 `json:"evidence"`
	Seed     int64   `json:"seed"`

	// Encoder is a name or a folder, as in [Encoder]; "none", for colour and texture alone; or "bands", for embeddings
	// among the image's own bands. By default it is "bands" if the image seems to hold embeddings, or else $LCNB_ENCODER,
	// or else "facebook/dinov2-small". If that last cannot be had, it is "none", and a note says so.
	Encoder string `json:"encoder"`
	// PixelsPerToken is as in [Encoder]. By default it is 8, or from 4 to 16 to suit the size of the labels' cells.
	PixelsPerToken int `json:"pixels_per_token"`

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

func (a Auto) prepare(ctx context.Context, task Task) (Method, error) {
	chosen, err := auto.Method(a).ChooseEncoder(ctx, task)
	return Auto(chosen), err
}

func (a Auto) openEncoder() (*encoder.Encoder, error) { return auto.Method(a).OpenEncoder() }

// filesFormat keeps an earlier release from mapping without the heads, or without the rule for change.
func (Auto) filesFormat() int { return 4 }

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
