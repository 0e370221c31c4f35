package models

import (
	"context"
	"fmt"
	"image"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
)

// A Model is a fitted method. It is safe for concurrent use.
type Model struct {
	header    header
	files     fs.FS
	digest    string // Of files.
	predictor Predictor
}

// Scheme is that of the labels that the model was fitted to. Its maps are in Scheme().Target().
func (m *Model) Scheme() *lcnb.Scheme { return m.header.Scheme }

// Bands names the bands that the model was fitted on, with "" for one that had no name.
func (m *Model) Bands() []string { return slices.Clone(m.header.Bands) }

// Parameters counts the trained values of one of the model's networks, if it has any.
func (m *Model) Parameters() int { return m.header.Summary.Parameters }

// Losses returns the training loss at each step, for each of the model's networks.
func (m *Model) Losses() [][]float64 { return m.header.Summary.Loss }

// WithRule returns the same model with another rule for turning coarse classes into
// target classes. Nothing is trained again. The default is [lcnb.Shares] for
// networks, and [lcnb.Hard] for [Coarse].
func (m *Model) WithRule(rule lcnb.Rule) *Model {
	changed := *m
	changed.header.Rule = rule
	return &changed
}

func (m *Model) String() string {
	h := m.header
	about := fmt.Sprintf("%s fitted on %d scenes of %d bands; %s", h.Method, h.Scenes, len(h.Bands), h.Scheme.Name)
	if h.Scenes == 1 {
		about = fmt.Sprintf("%s fitted on one scene of %d bands; %s", h.Method, len(h.Bands), h.Scheme.Name)
	}
	if target := h.Scheme.Target(); target != h.Scheme {
		about += fmt.Sprintf(" to %s by the %s rule", target.Name, h.Rule)
	}
	if n := len(h.Summary.Loss); n > 1 {
		about += fmt.Sprintf("; %d networks of %d parameters", n, h.Summary.Parameters)
	} else if n == 1 {
		about += fmt.Sprintf("; %d parameters", h.Summary.Parameters)
	}
	return about
}

// Predict maps a scene in the target's classes, on its image's grid. The map streams
// to the cache tile by tile, and is recalled from there the next time.
func (m *Model) Predict(ctx context.Context, scene lcnb.Scene) (*lcnb.Labels, error) {
	path, err := m.remember(ctx, scene, "map", func(p *lcnb.Probabilities) (saver, error) {
		p, err := p.To(m.Scheme().Target(), m.header.Rule)
		if err != nil {
			return nil, err
		}
		return p.Labels(), nil
	})
	if err != nil {
		return nil, err
	}
	labels, err := lcnb.OpenLabels(path, nil)
	if err != nil {
		return nil, err
	}
	return labels.Named(m.header.Method + " map of " + filepath.Base(scene.Image.Name())), nil
}

// PredictChange maps both dates and returns the change between them.
func (m *Model) PredictChange(ctx context.Context, pair lcnb.Pair) (*lcnb.Labels, error) {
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

// Probabilities is [Model.Predict] before any rule is applied: for a network, the
// probability of each coarse class. It stores four bytes a class and pixel.
func (m *Model) Probabilities(ctx context.Context, scene lcnb.Scene) (*lcnb.Probabilities, error) {
	path, err := m.remember(ctx, scene, "probabilities", func(p *lcnb.Probabilities) (saver, error) { return p, nil })
	if err != nil {
		return nil, err
	}
	return lcnb.OpenProbabilities(path)
}

type saver interface {
	Fingerprint() (string, error)
	Save(ctx context.Context, path string) error
}

// remember returns the file in the cache that holds finish of the scene's probabilities.
func (m *Model) remember(ctx context.Context, scene lcnb.Scene, kind string, finish func(*lcnb.Probabilities) (saver, error)) (string, error) {
	example, err := exampleOf(scene)
	if err != nil {
		return "", err
	}
	if err := checkBands(example.Image, m.header.Bands, "the model was fitted on"); err != nil {
		return "", err
	}
	probabilities, err := m.predictor.Predict(ctx, example)
	if err != nil {
		return "", err
	}
	progress := lcnb.Progress{Task: "Mapping " + filepath.Base(example.Image.Name())}
	if probabilities, err = reporting(ctx, probabilities, &progress); err != nil {
		return "", err
	}
	result, err := finish(probabilities)
	if err != nil {
		return "", err
	}
	id, err := result.Fingerprint()
	if err != nil {
		return "", err
	}
	imageID, err := example.Image.Fingerprint()
	if err != nil {
		return "", err
	}
	key := cache.Key(kind, sourceVersion(), m.header.Method, string(m.header.Settings), m.digest, imageID, id)
	about := fmt.Sprintf("%s by %s of %s", kind, m.header.Method, example.Image.Name())
	dir, err := cache.Remember(ctx, key, about, func(dir string) error {
		defer func() {
			progress.Ended = true
			lcnb.ReporterOf(ctx).Progress(progress)
		}()
		lcnb.ReporterOf(ctx).Progress(progress)
		return result.Save(ctx, filepath.Join(dir, kind+".tif"))
	})
	return filepath.Join(dir, kind+".tif"), err
}

// reporting counts pixels into progress as they are computed.
func reporting(ctx context.Context, p *lcnb.Probabilities, progress *lcnb.Progress) (*lcnb.Probabilities, error) {
	id, err := p.Fingerprint()
	if err != nil {
		return nil, err
	}
	progress.Total = p.Grid().Width * p.Grid().Height
	return lcnb.ComputeProbabilities(p.Grid(), p.Scheme(), id, func(win image.Rectangle) (*lcnb.Block[float32], error) {
		block, err := p.Read(win)
		if err == nil {
			progress.Done += win.Dx() * win.Dy()
			lcnb.ReporterOf(ctx).Progress(*progress)
		}
		return block, err
	})
}
