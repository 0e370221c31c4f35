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

type predictor struct {
	Prior refine.PriorOptions               `json:"prior"`
	Dates map[string]*appearance.Classifier `json:"dates"`
	// Scheme is that of the labels, with the shares that the fit used.
	Scheme   *lcnb.Scheme `json:"scheme"`
	Evidence float64      `json:"evidence"`
}

// Open reads what Fit wrote.
func (Method) Open(files fs.FS, scheme *lcnb.Scheme) (contract.Predictor, error) {
	p := new(predictor)
	return p, fitting.ReadJSON(files, savedFile, p, func() error {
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
func (p *predictor) dateOf(ctx context.Context, example contract.Example) (string, error) {
	stats := map[string]chips.Stats{}
	for date, classifier := range p.Dates {
		stats[date] = chips.Stats{Mean: classifier.Mean, Std: classifier.Std}
	}
	return chips.ClosestDate(ctx, example, stats)
}

func (p *predictor) Predict(ctx context.Context, example contract.Example) (*lcnb.Probabilities, error) {
	date, dateErr := p.dateOf(ctx, example)
	prior, priorErr := priors.Of(ctx, example, p.Scheme, p.Prior)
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
