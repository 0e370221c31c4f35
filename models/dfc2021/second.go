package dfc2021

import (
	"cmp"
	"context"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/features"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/sizes"
)

// Second is the runner-up's method: an FCN learns from the labels that other products
// confirm, five more learn from its confident pixels and MNDWI, the surer of the two maps
// each pixel, and four steps clean the change.
//
// It uses each scene's layer "landsat" if all have one, its products "forest" and "water" as
// masks, and any other products as land cover. Zero means the preset's setting. A negative
// threshold or size turns its step off.
type Second struct {
	// Preset is "" or [Paper].
	Preset string `json:"preset"`
	// Steps, if set, is that of every network that does not set its own.
	Steps int   `json:"steps"`
	Seed  int64 `json:"seed"`

	// FCN learns from the coarse labels, and each of Folds voters from its pseudolabels.
	FCN   models.Sizes `json:"fcn"`
	Voter models.Sizes `json:"voter"`
	Folds int          `json:"folds"`
	// Confidence is the probability that a pseudolabel must exceed.
	Confidence float64 `json:"confidence"`

	// ChangeProbability is the least product of the two dates' probabilities.
	ChangeProbability float64 `json:"change_probability"`
	// FeatureChange is the least difference of the FCN's features; see [FeatureDifference].
	FeatureChange float64 `json:"feature_change"`
	// Speck, Gap and MinArea are as in [First]. Regions over MaxElongation times as long as wide are removed.
	Speck         float64 `json:"speck"`
	Gap           float64 `json:"gap"`
	MinArea       float64 `json:"min_area"`
	MaxElongation float64 `json:"max_elongation"`
	// A block of Block metres a side has no change unless its class histogram moves by the share BlockChange.
	Block       float64 `json:"block"`
	BlockChange float64 `json:"block_change"`
}

var secondPresets = map[string]Second{
	"": {
		FCN:   models.Sizes{Steps: 600, Batch: 16, Chip: 32, Width: 32, Depth: 5, LearningRate: 0.003},
		Voter: models.Sizes{Steps: 300, Batch: 16, Chip: 24, Width: 32, Depth: 5, LearningRate: 0.003},
	},
	Paper: {FCN: paperFCN, Voter: paperFCN},
}

// paperFCN has the paper's 512 px patches, and as many pixels in a batch as the baseline.
var paperFCN = sizes.Or(models.Sizes{Batch: 8, Chip: 512}, paperNetwork(64, 5))

// Name implements [models.Method].
func (Second) Name() string { return "dfc2021-second" }

// WithDefaults spells out the preset.
func (s Second) WithDefaults() models.Method { return s.resolved() }

func (s Second) resolved() Second {
	preset := secondPresets[s.Preset]
	s.FCN, s.Voter, s.Steps = sizes.Or(s.FCN, models.Sizes{Steps: s.Steps}, preset.FCN), sizes.Or(s.Voter, models.Sizes{Steps: s.Steps}, preset.Voter), 0
	s.Folds, s.Confidence = cmp.Or(s.Folds, 5), cmp.Or(s.Confidence, 0.7)
	s.ChangeProbability, s.FeatureChange = cmp.Or(s.ChangeProbability, 0.5), cmp.Or(s.FeatureChange, 0.17)
	s.Speck, s.Gap, s.MinArea, s.MaxElongation = cmp.Or(s.Speck, 2), cmp.Or(s.Gap, 4), cmp.Or(s.MinArea, 100), cmp.Or(s.MaxElongation, 8)
	s.Block, s.BlockChange = cmp.Or(s.Block, 64), cmp.Or(s.BlockChange, 0.1)
	return s
}

// Fingerprint implements [models.Method].
func (s Second) Fingerprint(task models.Task) (string, error) {
	s = s.resolved()
	if scenes := task.Scenes(); len(scenes) > 0 && haveLandsat(scenes...) { // So that a missing band is found before any training.
		if _, err := features.MNDWI(scenes[0].Layers[landsat]); err != nil {
			return "", err
		}
	}
	return fingerprint(task, s.Preset, []limit{
		{"folds", float64(s.Folds), 100}, {"confidence", s.Confidence, 1}, {"change_probability", s.ChangeProbability, 1},
		{"feature_change", s.FeatureChange, 1}, {"speck", s.Speck, 500}, {"gap", s.Gap, 500}, {"min_area", s.MinArea, 1e9},
		{"max_elongation", s.MaxElongation, 1e6}, {"block", s.Block, 1e4}, {"block_change", s.BlockChange, 1},
	}, models.FCN(sizes.Training(s.FCN, s.Seed)), models.FCN(sizes.Training(s.Voter, s.Seed)))
}

const fcnFile, votersFile = "fcn.lcnb", "voters.lcnb"

// Fit implements [models.Method].
func (s Second) Fit(ctx context.Context, task models.Task) (models.Summary, error) {
	scenes, err := RefineLabels(ctx, task.Scenes()...)
	if err != nil {
		return models.Summary{}, err
	}
	fcn, err := s.FitFCN(ctx, scenes...)
	if err != nil {
		return models.Summary{}, err
	}
	if scenes, err = s.Pseudolabels(ctx, fcn, scenes...); err != nil {
		return models.Summary{}, err
	}
	if scenes, err = WithMNDWI(ctx, scenes...); err != nil {
		return models.Summary{}, err
	}
	voters, err := s.FitVoters(ctx, scenes...)
	if err != nil {
		return models.Summary{}, err
	}
	return models.Summary{Loss: slices.Concat(fcn.Losses(), voters.Losses())},
		cmp.Or(fcn.Save(filepath.Join(task.Dir, fcnFile)), voters.Save(filepath.Join(task.Dir, votersFile)))
}

// Open implements [models.Method].
func (s Second) Open(files fs.FS, _ *lcnb.Scheme) (models.Predictor, error) {
	fcn, fcnErr := models.LoadFS(files, fcnFile)
	voters, votersErr := models.LoadFS(files, votersFile)
	return secondPredictor{s, fcn, voters}, cmp.Or(fcnErr, votersErr)
}

type secondPredictor struct {
	Second
	fcn, voters *models.Model
}

func (p secondPredictor) Predict(ctx context.Context, example models.Example) (*lcnb.Probabilities, error) {
	return FuseDecisions(ctx, p.fcn, p.voters, example.Scene())
}

func (p secondPredictor) PredictChange(ctx context.Context, before, after models.Example) (*lcnb.Labels, error) {
	earlier, earlierErr := p.Predict(ctx, before)
	later, laterErr := p.Predict(ctx, after)
	if err := cmp.Or(earlierErr, laterErr); err != nil {
		return nil, err
	}
	change, err := p.ByProbability(ctx, earlier, later)
	if err != nil {
		return nil, err
	}
	return inTurn(change,
		func(m *lcnb.Labels) (*lcnb.Labels, error) {
			return p.ByFeatures(ctx, m, p.fcn, lcnb.Pair{Before: before.Scene(), After: after.Scene()})
		},
		func(m *lcnb.Labels) (*lcnb.Labels, error) { return p.ByShape(ctx, m) },
		func(m *lcnb.Labels) (*lcnb.Labels, error) { return p.ByBlocks(m, earlier.Labels(), later.Labels()) },
	)
}
