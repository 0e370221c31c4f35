package dfc2020

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// Track2 is the first place of Track 2: forty random forests learn from mended coarse labels, any fine
// ones, and 36 features, and twenty more that see no texture mask the water. Zero means the preset's setting.
type Track2 struct {
	// Preset is "" or [Paper].
	Preset string `json:"preset"`
	Seed   int64  `json:"seed"`

	// Forests make the map. Half as many mask the water, and a tenth as many judge the samples.
	Forests models.Forest `json:"forests"`
	// Confidence is the probability that a label made from savanna must exceed. A negative one keeps them all.
	Confidence float64 `json:"confidence"`

	// Fine, if set, is other scenes, whose truth the forests learn from too. A fine pixel counts as a coarse one does, so a few points do little.
	Fine []lcnb.Scene `json:"-"`
}

var track2Presets = map[string]models.Forest{
	"":    {Forests: 40, Trees: 10, Depth: 60, MinLeaf: 100, Samples: 400_000, Draw: 50_000},
	Paper: {Forests: 40, Trees: 10, Depth: 60, MinLeaf: 1000, Samples: 40_000_000},
}

// Name implements [models.Method].
func (Track2) Name() string { return "dfc2020-track2" }

// WithDefaults spells out the preset.
func (t Track2) WithDefaults() models.Method { return t.resolved() }

// WithFine sets Fine.
func (t Track2) WithFine(scenes []lcnb.Scene) models.Method {
	t.Fine = scenes
	return t
}

func (t Track2) resolved() Track2 {
	t.Forests = fitting.OrPreset(t.Forests, track2Presets[t.Preset])
	t.Forests.Balanced, t.Forests.Seed = cmp.Or(t.Forests.Balanced, t.Forests.Forests/2), cmp.Or(t.Forests.Seed, t.Seed)
	t.Confidence = cmp.Or(t.Confidence, 0.5)
	return t
}

// forests returns a share of the forests.
func (t Track2) forests(divisor int) models.Forest {
	f := t.resolved().Forests
	f.Forests, f.Balanced = (f.Forests+divisor-1)/divisor, max(f.Balanced, 0)/divisor
	return f
}

// Fingerprint implements [models.Method].
func (t Track2) Fingerprint(task models.Task) (string, error) {
	if err := fitting.Within("confidence", max(t.Confidence, 0), 0, 1); err != nil {
		return "", err
	}
	return fingerprint(task, t.Preset, t.Fine, t.forests(1))
}

// FineSamples returns the method's Fine scenes with their truth as their labels, in the target's classes.
// The preset [Paper] leaves out wetlands and grassland, as the team did.
func (t Track2) FineSamples(ctx context.Context, target *lcnb.Scheme) ([]lcnb.Scene, error) {
	if len(t.Fine) == 0 {
		return nil, nil
	}
	fitting.NoteFine(ctx, "are learnt from", t.Fine)
	return fitting.Each(t.Fine, func(s *lcnb.Scene) (err error) {
		if s.Labels, err = refine.Coarsen(s.Truth, 1); err == nil {
			s.Labels, err = s.Labels.To(target)
		}
		if err == nil && t.Preset == Paper {
			s.Labels, err = refine.Recode(s.Labels, map[uint8]uint8{codeOf(target, "wetland"): lcnb.NoData, codeOf(target, "grass"): lcnb.NoData})
		}
		return err
	})
}

// FitForests trains the forests on some features of the scenes.
func (t Track2) FitForests(ctx context.Context, f Features, scenes ...lcnb.Scene) (*models.Model, error) {
	return fitOn(ctx, t.forests(1), f, scenes)
}

// FitWater trains the forests of the water mask, which see no textures, since waves have some.
func (t Track2) FitWater(ctx context.Context, f Features, scenes ...lcnb.Scene) (*models.Model, error) {
	return fitOn(ctx, t.forests(2), f.Spectral(), scenes)
}

func fitOn(ctx context.Context, forests models.Forest, f Features, scenes []lcnb.Scene) (*models.Model, error) {
	scenes, err := f.Of(scenes...)
	if err != nil {
		return nil, err
	}
	return models.Fit(ctx, forests, scenes...)
}

// Classify returns the forests' probabilities for a scene. If water is not nil, those forests decide where they find water.
func Classify(ctx context.Context, scene lcnb.Scene, f Features, forests, water *models.Model) (*lcnb.Probabilities, error) {
	if forests == nil {
		return nil, errNoModel
	}
	described, err := f.Of(scene)
	if err != nil {
		return nil, err
	}
	p, err := forests.Stream(ctx, described[0])
	if err != nil || water == nil {
		return p, err
	}
	mask, err := Classify(ctx, scene, f.Spectral(), water, nil)
	if err != nil {
		return nil, err
	}
	return refine.Override(p, mask, codeOf(p.Scheme(), "water"))
}

const featuresFile, forestsFile, waterFile = "features.json", "forests.lcnb", "water.lcnb"

// Fit implements [models.Method].
func (t Track2) Fit(ctx context.Context, task models.Task) (summary models.Summary, err error) {
	f, err := ChooseFeatures(ctx, task.Scenes()...)
	if err != nil {
		return summary, err
	}
	coarse, err := t.RefineSamples(ctx, f, task.Scenes()...)
	if err != nil {
		return summary, err
	}
	target := coarse[0].Labels.Scheme()
	fine, err := t.FineSamples(ctx, target)
	if err != nil {
		return summary, err
	}
	if len(fine) > 0 && t.Preset != Paper { // A sample comes from 256 patches, which might otherwise all be coarse.
		coarse, fine = someOf(coarse, 192), someOf(fine, 64)
	}
	samples := slices.Concat(coarse, fine)
	forests, err := t.FitForests(ctx, f, samples...)
	if err != nil {
		return summary, err
	}
	if err := cmp.Or(forests.Save(filepath.Join(task.Dir, forestsFile)), fitting.WriteJSON(task.Dir, featuresFile, f)); err != nil {
		return summary, err
	}
	if codeOf(target, "water") == lcnb.NoData {
		fitting.Note(ctx, "the scheme %s has no water, so the water mask is left out", target.Name)
		return summary, nil
	}
	water, err := t.FitWater(ctx, f, samples...)
	if err != nil {
		return summary, err
	}
	return summary, water.Save(filepath.Join(task.Dir, waterFile))
}

// Open implements [models.Method].
func (Track2) Open(files fs.FS, _ *lcnb.Scheme) (_ models.Predictor, err error) {
	p := new(track2Predictor)
	if p.forests, err = models.LoadFS(files, forestsFile); err != nil {
		return nil, err
	}
	if p.water, err = models.LoadFS(files, waterFile); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return p, fitting.ReadJSON(files, featuresFile, &p.features, func() error { return nil })
}

type track2Predictor struct {
	features       Features
	forests, water *models.Model
}

func (p *track2Predictor) Predict(ctx context.Context, example models.Example) (*lcnb.Probabilities, error) {
	return Classify(ctx, example.Scene(), p.features, p.forests, p.water)
}
