package dfc2018

import (
	"cmp"
	"context"
	"errors"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/sizes"
	"github.com/lcnb-go/landcover/models/nets"
)

// Base is the second team's two base classifiers, with the topics that they see.
type Base struct {
	Topics       Topics
	CNN, Shallow *models.Model
}

// sixteen merges the two grasses and the two kinds of building, if both have labels, and leaves out crosswalks and cars.
func sixteen(ctx context.Context, scenes []lcnb.Scene) ([]lcnb.Scene, error) {
	table := map[uint8]uint8{crosswalks: lcnb.NoData, cars: lcnb.NoData}
	for from, to := range map[uint8]uint8{stressedGrass: healthyGrass, residential: nonResidential} {
		if _, err := examplesOf(ctx, scenes, to, 1, 1); err == nil {
			table[from] = to
		} else if !errors.Is(err, ErrLacking) {
			return nil, err
		}
	}
	return fitting.Each(scenes, func(s *lcnb.Scene) (err error) {
		s.Labels, err = refine.Recode(s.Labels, table)
		return err
	})
}

func (b Base) inputs(ctx context.Context, scenes ...lcnb.Scene) ([]lcnb.Scene, error) {
	return withSensors(ctx, scenes, func(s Sensors) (*lcnb.Image, error) {
		mixtures, err := b.Topics.Of(ctx, s)
		if err != nil {
			return nil, err
		}
		return stack(s.Cube, s.Photo, s.Intensity, s.Height, mixtures)
	})
}

func (b Base) cnn() nets.Net { return nets.SpatialSpectral(len(b.Topics.Model[0])) }

// FitBase learns the topics and trains both networks: on sixteen classes if the scheme is the contest's.
func (m Second) FitBase(ctx context.Context, scenes ...lcnb.Scene) (b Base, err error) {
	m = m.resolved()
	if b.Topics, err = m.FitTopics(ctx, scenes...); err != nil {
		return b, err
	}
	if scenes, err = b.inputs(ctx, scenes...); err == nil && scenes[0].Labels.Scheme().Equal(lcnb.DFC2018) {
		scenes, err = sixteen(ctx, scenes)
	}
	if err == nil {
		b.CNN, err = models.Fit(fitting.Naming(ctx, "the CNN"), models.Network{Net: b.cnn(), Training: sizes.Training(m.CNN, m.Seed)}, scenes...)
	}
	if err == nil {
		b.Shallow, err = models.Fit(fitting.Naming(ctx, "the shallow network"), models.Network{Net: nets.Shallow, Training: sizes.Training(m.Shallow, m.Seed)}, scenes...)
	}
	return b, err
}

// Maps returns each network's map, and the fused one: the CNN's, with the shallow network's grass, turf,
// trees and water laid over it. In another scheme than the contest's, their probabilities are averaged.
func (b Base) Maps(ctx context.Context, scene lcnb.Scene) (cnn, shallow, fused *lcnb.Labels, err error) {
	if b.CNN == nil || b.Shallow == nil {
		return nil, nil, nil, errors.New("the base classifiers are not fitted")
	}
	scenes, err := b.inputs(ctx, scene)
	if err != nil {
		return nil, nil, nil, err
	}
	c := new(chain)
	cnn, shallow = c.labels(b.CNN.Predict(ctx, scenes[0])), c.labels(b.Shallow.Predict(ctx, scenes[0]))
	if b.CNN.Scheme().Equal(lcnb.DFC2018) {
		fused, err = c.result(refine.Overlay(cnn, shallow, healthyGrass, artificialTurf, evergreenTrees, deciduousTrees, water))
		return cnn, shallow, fused, err
	}
	both, err := models.Average(ctx, b.CNN, b.Shallow)
	if err = cmp.Or(c.err, err); err == nil {
		fused, err = both.Predict(ctx, scenes[0])
	}
	return cnn, shallow, fused, err
}
