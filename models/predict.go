package models

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"

	"github.com/lcnb-go/landcover/internal/dates"
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// Predict maps a scene in the target's classes, on its image's grid. The map streams
// to the cache tile by tile, and is recalled from there the next time. If the map lacks a class that
// the scene's labels have, a note says so.
func (m *Model) Predict(ctx context.Context, scene lcnb.Scene) (*lcnb.Labels, error) {
	p, err := m.Stream(ctx, scene)
	if err != nil {
		return nil, err
	}
	labels, err := p.Labels().Remember(ctx, fitting.Mapping(scene.Image))
	if err != nil {
		return nil, err
	}
	noteMissingClasses(ctx, labels, scene)
	return labels.Named(m.mapName(scene)), nil
}

func (m *Model) mapName(scene lcnb.Scene) string {
	return m.header.Method + " map of " + filepath.Base(scene.Image.Name())
}

// PredictChange returns the change between two dates: the difference of their maps, unless
// the method has a better way.
func (m *Model) PredictChange(ctx context.Context, pair lcnb.Pair) (*lcnb.Labels, error) {
	ctx = asStep(m.noteIfBackwards(ctx, pair))
	if predictor, ok := m.predictor.(ChangePredictor); ok && !m.header.Unlabelled {
		return m.changeBy(ctx, predictor, pair)
	}
	before, err := m.Predict(ctx, pair.Before)
	if err != nil {
		return nil, err
	}
	after, err := m.Predict(ctx, pair.After)
	if err != nil {
		return nil, err
	}
	return lcnb.Change(before, after)
}

type orderCheckedKey struct{}

// noteIfBackwards tells of a pair whose dates are swapped. The context that it returns keeps a method's inner models from repeating that.
func (m *Model) noteIfBackwards(ctx context.Context, pair lcnb.Pair) context.Context {
	if ctx.Value(orderCheckedKey{}) != nil || m.header.Branch != nil {
		return ctx
	}
	if order, err := dates.Order(pair.Before.Date, pair.After.Date, math.NaN()); err == nil && order.Reversed {
		fitting.Note(ctx, "the change from %q to %q runs backwards in time, so loss is mapped as gain; lcnb.OrderPair puts the earlier date first", pair.Before.Date, pair.After.Date)
	}
	return context.WithValue(ctx, orderCheckedKey{}, true)
}

func (m *Model) changeBy(ctx context.Context, predictor ChangePredictor, pair lcnb.Pair) (*lcnb.Labels, error) {
	before, beforeKey, beforeErr := m.input(pair.Before)
	after, afterKey, afterErr := m.input(pair.After)
	if err := cmp.Or(beforeErr, afterErr); err != nil {
		return nil, err
	}
	before, usedBefore := watchExample(before)
	after, usedAfter := watchExample(after)
	change, err := predictor.PredictChange(ctx, before, after)
	if err != nil {
		return nil, err
	}
	id, err := change.Fingerprint()
	if err == nil { // A predictor's fingerprint need not tell one model from another.
		change, err = lcnb.ComputeLabels(change.Grid(), change.Scheme(), beforeKey+afterKey+id, change.Read)
	}
	if err == nil {
		change, err = change.Named(m.header.Method+" change of "+pair.Before.Tile).Remember(ctx, "Mapping the change of "+pair.Before.Tile)
	}
	if err != nil {
		return nil, err
	}
	lineage.Set(change, m.made("change mapped", append(usedBefore(), usedAfter()...), before.Image, after.Image).From(lineage.SourcesOf(pair)))
	return change, nil
}

// Probabilities is [Model.Predict] before any rule is applied: for a network, the
// probability of each coarse class. It stores four bytes a class and pixel.
func (m *Model) Probabilities(ctx context.Context, scene lcnb.Scene) (*lcnb.Probabilities, error) {
	p, err := m.StreamUnmapped(ctx, scene)
	if err != nil {
		return nil, err
	}
	return p.Remember(ctx, fitting.Mapping(scene.Image))
}

// Stream is another name for [Model.TargetProbabilities].
func (m *Model) Stream(ctx context.Context, scene lcnb.Scene) (*lcnb.Probabilities, error) {
	p, err := m.StreamUnmapped(ctx, scene)
	if err != nil {
		return nil, err
	}
	if rule := m.header.Rule; rule != "" && rule != lcnb.Shares && !p.Scheme().Equal(m.Scheme()) {
		lcnb.ReporterOf(ctx).Note(fmt.Sprintf("%s gives the target's classes itself, so the %s rule has no effect", m.header.Method, rule))
	}
	return p.To(m.Scheme().Target(), m.header.Rule)
}

// StreamUnmapped is [Model.TargetProbabilities] before any rule is applied.
func (m *Model) StreamUnmapped(ctx context.Context, scene lcnb.Scene) (*lcnb.Probabilities, error) {
	example, key, err := m.input(scene)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	example, used := watchExample(example)
	p, err := m.predictor.Predict(asStep(ctx), example)
	if err != nil {
		return nil, err
	}
	id, err := p.Fingerprint()
	if err != nil {
		return nil, err
	}
	scheme := p.Scheme()
	if m.header.Unlabelled && scheme.Equal(m.Scheme()) {
		scheme = m.Scheme() // It has the clusters' names.
	}
	if p, err = lcnb.ComputeProbabilities(p.Grid(), scheme, key+id, p.Read); err == nil {
		lineage.Set(p, m.made("mapped", used(), example.Image).From(lineage.SourcesOf(scene)))
	}
	return p, err
}

// Features returns, lazily, what a model computes for each pixel before it chooses a class: the last hidden layer
// of an [FCN], or the numbers of the likeliest "colour" and "bag" of [Clusters].
func (m *Model) Features(ctx context.Context, scene lcnb.Scene) (im *lcnb.Image, err error) {
	example, key, err := m.input(scene)
	if err != nil {
		return nil, err
	}
	example, used := watchExample(example)
	err = contract.ErrNoFeatures
	if p, ok := m.predictor.(contract.FeaturePredictor); ok {
		im, err = p.PredictFeatures(ctx, example, "features "+key)
	}
	if errors.Is(err, contract.ErrNoFeatures) {
		return nil, fmt.Errorf("the model is of %s, and %w", m.header.Method, err)
	}
	if err == nil {
		lineage.Set(im, m.made("features", used(), example.Image).From(lineage.SourcesOf(scene)))
	}
	return im, err
}
