package models

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"time"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// A Model is a fitted method. It is safe for concurrent use.
type Model struct {
	header    header
	files     fs.FS
	digest    string // Of files.
	method    Method
	predictor Predictor
	took      time.Duration // To fit, if it came from Fit.
}

// Scheme is that of the labels that the model was fitted to. Its maps are in Scheme().Target().
func (m *Model) Scheme() *lcnb.Scheme { return m.header.Scheme }

// Bands names the bands that the model was fitted on, with "" for one that had no name.
func (m *Model) Bands() []string { return slices.Clone(m.header.Bands) }

// Parameters counts the trained values of one of the model's networks, if it has any.
func (m *Model) Parameters() int { return m.header.Summary.Parameters }

// Losses returns the training loss at each step, for each of the model's networks.
func (m *Model) Losses() [][]float64 { return m.header.Summary.Loss }

// Fingerprint digests all that the model's maps depend on, apart from the scenes.
func (m *Model) Fingerprint() string {
	header, _ := json.Marshal(m.header) // It was decoded from JSON.
	parts := []string{sourceVersion(), string(header), m.digest}
	if p, ok := m.predictor.(*networkPredictor); ok {
		parts = append(parts, p.graph)
	}
	return cache.Key(parts...)
}

// WithRule returns the same model with another rule for turning coarse classes into
// target classes. Nothing is trained again. The default is [lcnb.Shares] for
// networks, and [lcnb.Hard] for [Coarse].
func (m *Model) WithRule(rule lcnb.Rule) *Model {
	changed := *m
	changed.header.Rule = rule
	return &changed
}

// Branch returns the same model, mapping every scene with the networks that were trained on
// one date. Each image is still standardised as its own date. See [Training.PerDate].
func (m *Model) Branch(date string) *Model {
	changed := *m
	changed.header.Branch = &date
	return &changed
}

func (m *Model) String() string {
	h := m.header
	about := fmt.Sprintf("%s fitted on %d scenes of %d bands; %s", h.Method, h.Scenes, len(h.Bands), h.Scheme.Name)
	if h.Scenes == 1 {
		about = fmt.Sprintf("%s fitted on one scene of %d bands; %s", h.Method, len(h.Bands), h.Scheme.Name)
	}
	if target := h.Scheme.Target(); target != h.Scheme {
		about += " to " + target.Name
		if m.followsRule() {
			about += fmt.Sprintf(" by the %s rule", h.Rule)
		}
	}
	if n := len(h.Summary.Loss); n > 1 && h.Summary.Parameters > 0 {
		about += fmt.Sprintf("; %d networks of %d parameters", n, h.Summary.Parameters)
	} else if h.Summary.Parameters > 0 {
		about += fmt.Sprintf("; %d parameters", h.Summary.Parameters)
	}
	return about
}

func (m *Model) followsRule() bool {
	switch p := m.predictor.(type) {
	case *networkPredictor:
		return p.Prior == nil
	case forestPredictor, coarsePredictor:
		return true
	}
	return false
}

// Predict maps a scene in the target's classes, on its image's grid. The map streams
// to the cache tile by tile, and is recalled from there the next time.
func (m *Model) Predict(ctx context.Context, scene lcnb.Scene) (*lcnb.Labels, error) {
	p, err := m.Stream(ctx, scene)
	if err != nil {
		return nil, err
	}
	labels, err := p.Labels().Remember(ctx, fitting.Mapping(scene.Image))
	if err != nil {
		return nil, err
	}
	return labels.Named(m.header.Method + " map of " + filepath.Base(scene.Image.Name())), nil
}

// PredictChange returns the change between two dates: the difference of their maps, unless
// the method has a better way.
func (m *Model) PredictChange(ctx context.Context, pair lcnb.Pair) (*lcnb.Labels, error) {
	if predictor, ok := m.predictor.(ChangePredictor); ok {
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
	lineage.Set(change, m.made("change mapped", append(usedBefore(), usedAfter()...), before.Image, after.Image))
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

// Stream returns the probabilities of the target's classes, by the model's rule. They are
// not remembered: each read runs the model.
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

// StreamUnmapped is [Model.Stream] before any rule is applied.
func (m *Model) StreamUnmapped(ctx context.Context, scene lcnb.Scene) (*lcnb.Probabilities, error) {
	example, key, err := m.input(scene)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	example, used := watchExample(example)
	p, err := m.predictor.Predict(ctx, example)
	if err != nil {
		return nil, err
	}
	id, err := p.Fingerprint()
	if err != nil {
		return nil, err
	}
	if p, err = lcnb.ComputeProbabilities(p.Grid(), p.Scheme(), key+id, p.Read); err == nil {
		lineage.Set(p, m.made("mapped", used(), example.Image))
	}
	return p, err
}

var errNoFeatures = errors.New("it gives no features; one of fcn or clusters does")

// Features returns, lazily, what a model makes of each pixel on the way to its class: the last hidden layer
// of an [FCN], or the numbers of the likeliest "colour" and "bag" of [Clusters].
func (m *Model) Features(ctx context.Context, scene lcnb.Scene) (im *lcnb.Image, err error) {
	example, key, err := m.input(scene)
	if err != nil {
		return nil, err
	}
	example, used := watchExample(example)
	err = errNoFeatures
	if p, ok := m.predictor.(interface {
		features(context.Context, Example, string) (*lcnb.Image, error)
	}); ok {
		im, err = p.features(ctx, example, "features "+key)
	}
	if errors.Is(err, errNoFeatures) {
		return nil, fmt.Errorf("the model is of %s, and %w", m.header.Method, err)
	}
	if err == nil {
		lineage.Set(im, m.made("features", used(), example.Image))
	}
	return im, err
}

// input checks a scene, and returns a key for the model and its image.
func (m *Model) input(scene lcnb.Scene) (example Example, key string, err error) {
	if example, err = exampleOf(scene); err != nil {
		return Example{}, "", err
	}
	if err := fitting.CheckBands(example.Image, m.header.Bands, "the model was fitted on"); err != nil {
		return Example{}, "", err
	}
	if m.header.Branch != nil && len(m.Dates()) == 0 {
		return Example{}, "", fmt.Errorf("a model of %s has no branches; a network or an average of them has", m.header.Method)
	}
	imageID, err := example.Image.Fingerprint()
	example.branch = m.header.Branch
	return example, cache.Key(sourceVersion(), m.header.Method, string(m.header.Settings), m.digest, imageID), err
}
