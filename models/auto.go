package models

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io/fs"
	"maps"
	"slices"

	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/looks"
)

// Auto is the default method. It clusters pixels by colour and texture many times over, infers each cluster's
// classes from the coarse labels, and smooths the mean of those maps along the image's edges. Two dates of one
// tile teach each other, and [Model.PredictChange] keeps only the change that both are sure of.
//
// It maps a scene with that scene's coarse labels, if it has any. Zero means the default.
type Auto struct {
	// Each of three sets of features is sorted Restarts times into so many Clusters, going by Samples pixels of each date.
	Clusters int `json:"clusters"`
	Restarts int `json:"restarts"`
	Samples  int `json:"samples"`
	// Evidence, up to 1, is how sure and how wide a change must be. A negative one keeps every difference of the two maps.
	Evidence float64 `json:"evidence"`
	Seed     int64   `json:"seed"`

	// Fine, if set, is scenes whose truth is learnt from too. A few points will do. They need no coarse labels.
	Fine []lcnb.Scene `json:"-"`
	// EstimateShares replaces the scheme's table of shares by one counted in Fine, which then needs coarse
	// labels. It suits fine labels that cover whole areas or lie at random.
	EstimateShares bool `json:"estimate_shares"`
}

// Name implements [Method].
func (Auto) Name() string { return "auto" }

// WithDefaults spells out the defaults.
func (a Auto) WithDefaults() Method {
	a.Clusters, a.Restarts, a.Samples = cmp.Or(a.Clusters, 32), cmp.Or(a.Restarts, 6), cmp.Or(a.Samples, 100_000)
	a.Evidence = cmp.Or(a.Evidence, 0.35)
	return a
}

// WithFine sets Fine.
func (a Auto) WithFine(scenes []lcnb.Scene) Method {
	a.Fine = scenes
	return a
}

// Fingerprint implements [Method].
func (a Auto) Fingerprint(Task) (string, error) {
	a = a.WithDefaults().(Auto)
	if a.EstimateShares && len(a.Fine) == 0 {
		return "", errors.New("estimate_shares needs fine labels to count")
	}
	fine, err := fitting.IdentifyFine(a.Fine)
	return version.Named("refine", "features") + fine, cmp.Or(err, fitting.Within("clusters", a.Clusters, 2, 1024),
		fitting.Within("evidence", max(a.Evidence, 0), 0, 1), fitting.Within("restarts", a.Restarts, 1, 100), fitting.Within("samples", a.Samples, 100, maxSamples/10))
}

const autoFile = "auto.json"

type autoPredictor struct {
	Prior refine.PriorOptions          `json:"prior"`
	Dates map[string]*looks.Classifier `json:"dates"`
	// Scheme is that of the labels, with the shares that the fit went by.
	Scheme   *lcnb.Scheme `json:"scheme"`
	Evidence float64      `json:"evidence"`
}

// Open implements [Method].
func (Auto) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	p := new(autoPredictor)
	return p, fitting.ReadJSON(files, autoFile, p, func() error {
		if len(p.Dates) == 0 || p.Scheme.Validate() != nil || !p.Scheme.Target().Equal(scheme.Target()) {
			return errors.New("it has no clusters for the model's classes")
		}
		for _, classifier := range p.Dates {
			if err := classifier.Validate(len(scheme.Target().Classes)); err != nil {
				return err
			}
		}
		return nil
	})
}

// dateOf returns the example's own date, or else the one that it most resembles.
func (p *autoPredictor) dateOf(ctx context.Context, example Example) (string, error) {
	var choices []choice
	for _, date := range slices.Sorted(maps.Keys(p.Dates)) {
		own := p.Dates[date]
		if got := len(example.Image.Bands()); got != len(own.Mean) {
			return "", fmt.Errorf("the model is damaged: it has statistics of %d bands, not %d", len(own.Mean), got)
		}
		choices = append(choices, choice{date: date, stats: chips.Stats{Mean: own.Mean, Std: own.Std}})
	}
	chosen, err := closestDate(ctx, example, choices)
	return chosen.date, err
}

func (p *autoPredictor) Predict(ctx context.Context, example Example) (*lcnb.Probabilities, error) {
	date, dateErr := p.dateOf(ctx, example)
	prior, priorErr := priorOf(ctx, example, p.Scheme, p.Prior)
	imageID, imageErr := example.Image.Fingerprint()
	if err := cmp.Or(dateErr, priorErr, imageErr); err != nil {
		return nil, err
	}
	var priorID string
	if prior != nil {
		if priorID, priorErr = prior.Fingerprint(); priorErr != nil {
			return nil, priorErr
		}
	}
	classifier := p.Dates[date]
	return lcnb.ComputeProbabilities(example.Image.Grid(), p.Scheme.Target(), fmt.Sprintf("%q %s %s", date, imageID, priorID),
		func(win image.Rectangle) (*lcnb.Block[float32], error) {
			return classifier.Map(ctx, example.Image, prior, win)
		})
}
