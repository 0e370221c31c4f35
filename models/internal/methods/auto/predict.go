package auto

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io/fs"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/appearance"
	"github.com/lcnb-go/landcover/models/internal/priors"
)

const savedFile = "auto.json"

// A predictor has clusters, learners or both, for each date.
type predictor struct {
	Prior     refine.PriorOptions               `json:"prior"`
	Clusters  map[string]*appearance.Classifier `json:"dates,omitempty"`
	Learners  map[string]*learner               `json:"learners,omitempty"`
	Embedding *embedding                        `json:"embedding,omitempty"`
	// Scheme is that of the labels, with the shares that the fit used.
	Scheme   *lcnb.Scheme `json:"scheme"`
	Evidence float64      `json:"evidence"`
	// Change is nil in a model that finds change from its two maps alone, as those before format 4 do.
	Change *changeRule `json:"change,omitempty"`
}

// Open reads what Fit wrote.
func (Method) Open(files fs.FS, scheme *lcnb.Scheme) (contract.Predictor, error) {
	p := new(predictor)
	return p, fitting.ReadJSON(files, savedFile, p, func() error { return p.validate(scheme.Target()) })
}

func (p *predictor) validate(target *lcnb.Scheme) (err error) {
	if len(p.Clusters)+len(p.Learners) == 0 || p.Scheme.Validate() != nil || !p.Scheme.Target().Equal(target) {
		return errors.New("it has no clusters or heads for the model's classes")
	}
	if p.Embedding != nil {
		err = p.Embedding.validate()
	}
	if p.Change != nil {
		err = cmp.Or(err, p.Change.validate(len(target.Classes)))
	}
	for _, classifier := range p.Clusters {
		err = cmp.Or(err, classifier.Validate(len(target.Classes)))
	}
	for _, l := range p.Learners {
		err = cmp.Or(err, l.validate(p.Embedding, len(target.Classes)))
	}
	return err
}

// dateOf returns the example's own date, or else the one that it most resembles.
func (p *predictor) dateOf(ctx context.Context, example contract.Example) (_ string, err error) {
	stats := map[string]chips.Stats{}
	for date, classifier := range p.Clusters {
		stats[date] = chips.Stats{Mean: classifier.Mean, Std: classifier.Std}
	}
	for date, l := range p.Learners {
		stats[date] = l.Bands
	}
	return chips.ClosestDate(ctx, example, stats)
}

func (p *predictor) Predict(ctx context.Context, example contract.Example) (*lcnb.Probabilities, error) {
	date, err := p.dateOf(ctx, example)
	if err != nil {
		return nil, err
	}
	m := mapping{learner: p.Learners[date], layers: layers{spectral: example.Image}, classes: len(p.Scheme.Target().Classes)}
	classifier := p.Clusters[date]
	if m.learner != nil {
		m.layers, err = m.layersOf(ctx, p.Embedding, example.Image)
	}
	var prior *lcnb.Probabilities
	if err == nil && (classifier != nil || m.PriorPower != 0) {
		prior, err = priors.Of(ctx, example, p.Scheme, p.Prior)
	}
	imageID, imageErr := example.Image.Fingerprint()
	if err := cmp.Or(err, imageErr); err != nil {
		return nil, err
	}
	var priorID string
	if prior != nil {
		if priorID, err = prior.Fingerprint(); err != nil {
			return nil, err
		}
	}
	compute := func(read func(image.Rectangle) (*lcnb.Block[float32], error)) (*lcnb.Probabilities, error) {
		return lcnb.ComputeProbabilities(example.Image.Grid(), p.Scheme.Target(), fmt.Sprintf("%q %s %s", date, imageID, priorID), read)
	}
	if classifier != nil {
		m.clusters, err = compute(func(win image.Rectangle) (*lcnb.Block[float32], error) {
			return classifier.Map(ctx, m.spectral, prior, win)
		})
	}
	if err != nil || m.learner == nil || len(m.Heads) == 0 {
		return m.clusters, err
	}
	if m.PriorPower != 0 {
		m.prior = prior
	}
	return compute(func(win image.Rectangle) (*lcnb.Block[float32], error) { return m.read(ctx, win) })
}
