package dfc2020

import (
	"cmp"
	"context"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/sizes"
)

// Track1 is the first place of Track 1: clusters and an epitome are averaged, a small network smooths
// their map, and the three vote. It reasons over the scenes that it is fitted on, so fit it on those
// that you want mapped. Zero means the preset's setting.
type Track1 struct {
	// Preset is "" or [Paper].
	Preset string `json:"preset"`
	// Steps, if set, is that of the epitome and the smoother, unless they set their own.
	Steps int   `json:"steps"`
	Seed  int64 `json:"seed"`

	Clusters models.Clusters `json:"clusters"`
	Epitome  models.Epitome  `json:"epitome"`
	Smoother models.Sizes    `json:"smoother"`

	// Fine, if set, is scenes whose truth, even a few points, weighs the three votes by class. Nothing else learns from it.
	Fine []lcnb.Scene `json:"-"`
}

var track1Presets = map[string]Track1{
	"": {Smoother: models.Sizes{Steps: 400, Batch: 16, Chip: 32, Width: 32, Depth: 5, LearningRate: 0.003, Balance: 0.5}},
	Paper: {
		Clusters: models.Clusters{Restarts: 1, Rounds: 50, Samples: 4_000_000, Components: -1, BagWeight: 1, Blur: -1, Balance: -1},
		Epitome:  models.Epitome{Side: 299, Steps: 10_000, Samples: 500_000, Components: -1, Stride: 1, Balance: -1},
		Smoother: models.Sizes{Steps: 10_000, Batch: 16, Chip: 256, Width: 64, Depth: 5, LearningRate: 0.001, Balance: -1},
	},
}

// Name implements [models.Method].
func (Track1) Name() string { return "dfc2020-track1" }

// WithDefaults spells out the preset.
func (t Track1) WithDefaults() models.Method { return t.resolved() }

// WithFine sets Fine.
func (t Track1) WithFine(scenes []lcnb.Scene) models.Method {
	t.Fine = scenes
	return t
}

func (t Track1) resolved() Track1 {
	preset := track1Presets[t.Preset]
	preset.Clusters.Seed, preset.Epitome.Seed, preset.Epitome.Steps = t.Seed, t.Seed, cmp.Or(t.Steps, preset.Epitome.Steps)
	t.Clusters = fitting.OrPreset(t.Clusters, preset.Clusters).WithDefaults().(models.Clusters)
	t.Epitome = fitting.OrPreset(t.Epitome, preset.Epitome).WithDefaults().(models.Epitome)
	t.Smoother, t.Steps = sizes.Or(t.Smoother, models.Sizes{Steps: t.Steps}, preset.Smoother), 0
	return t
}

func (t Track1) smoother() models.FCN {
	return models.FCN(sizes.Training(t.resolved().Smoother, t.Seed))
}

// Fingerprint implements [models.Method].
func (t Track1) Fingerprint(task models.Task) (string, error) {
	t = t.resolved()
	return fingerprint(task, t.Preset, t.Fine, t.Clusters, t.Epitome, t.smoother())
}

// FitEnsemble returns the average of the clusters and the epitome, which are its Members.
func (t Track1) FitEnsemble(ctx context.Context, scenes ...lcnb.Scene) (*models.Model, error) {
	clusters, err := models.Fit(ctx, t.resolved().Clusters, scenes...)
	if err != nil {
		return nil, err
	}
	epitome, err := models.Fit(ctx, t.resolved().Epitome, scenes...)
	if err != nil {
		return nil, err
	}
	return models.Average(ctx, clusters, epitome)
}

// FitSmoother trains an FCN on any model's maps of up to 256 of the scenes. It sees too little to learn their specks and blocks.
func (t Track1) FitSmoother(ctx context.Context, model *models.Model, scenes ...lcnb.Scene) (*models.Model, error) {
	if model == nil {
		return nil, errNoModel
	}
	mapped, err := fitting.Each(someOf(scenes, 256), func(s *lcnb.Scene) (err error) {
		s.Labels, err = model.Predict(ctx, *s)
		return err
	})
	if err != nil {
		return nil, err
	}
	return models.Fit(ctx, t.smoother(), mapped...)
}

// Weigh returns a weight for each of the voters and each class, for [Vote]. They are all 1 unless the method has fine labels.
func (t Track1) Weigh(ctx context.Context, voters ...*models.Model) ([][]float64, error) {
	if slices.Contains(voters, nil) {
		return nil, errNoModel
	}
	if len(t.Fine) == 0 {
		var weights [][]float64
		for _, voter := range voters {
			weights = append(weights, slices.Repeat([]float64{1}, len(voter.Scheme().Target().Classes)))
		}
		return weights, nil
	}
	fitting.NoteFine(ctx, "weigh the votes", t.Fine)
	var polls []refine.Poll
	for _, scene := range someOf(t.Fine, 256) {
		votes, err := votesOn(ctx, scene, voters)
		if err != nil {
			return nil, err
		}
		polls = append(polls, refine.Poll{Votes: votes, Truth: scene.Truth})
	}
	return refine.LearnWeights(ctx, max(10, 500/len(polls)), polls...)
}

// Vote is the final ensemble.
func Vote(ctx context.Context, scene lcnb.Scene, weights [][]float64, voters ...*models.Model) (*lcnb.Probabilities, error) {
	votes, err := votesOn(ctx, scene, voters)
	if err != nil {
		return nil, err
	}
	return refine.Weighted(weights, votes...)
}

func votesOn(ctx context.Context, scene lcnb.Scene, voters []*models.Model) ([]*lcnb.Probabilities, error) {
	votes := make([]*lcnb.Probabilities, len(voters))
	for i, voter := range voters {
		if voter == nil {
			return nil, errNoModel
		}
		var err error
		if votes[i], err = voter.Stream(ctx, scene); err != nil {
			return nil, err
		}
	}
	return votes, nil
}

var voterFiles = []string{"clusters.lcnb", "epitome.lcnb", "smoother.lcnb"}

const weightsFile = "weights.json"

// Fit implements [models.Method].
func (t Track1) Fit(ctx context.Context, task models.Task) (summary models.Summary, err error) {
	ensemble, err := t.FitEnsemble(ctx, task.Scenes()...)
	if err != nil {
		return summary, err
	}
	smoother, err := t.FitSmoother(ctx, ensemble, task.Scenes()...)
	if err != nil {
		return summary, err
	}
	voters := append(ensemble.Members(), smoother)
	weights, err := t.Weigh(ctx, voters...)
	for i := 0; err == nil && i < len(voters); i++ {
		err = voters[i].Save(filepath.Join(task.Dir, voterFiles[i]))
	}
	if err != nil {
		return summary, err
	}
	return models.Summary{Loss: smoother.Losses()}, fitting.WriteJSON(task.Dir, weightsFile, weights)
}

// Open implements [models.Method].
func (Track1) Open(files fs.FS, _ *lcnb.Scheme) (models.Predictor, error) {
	p := new(track1Predictor)
	for _, name := range voterFiles {
		voter, err := models.LoadFS(files, name)
		if err != nil {
			return nil, err
		}
		p.voters = append(p.voters, voter)
	}
	return p, fitting.ReadJSON(files, weightsFile, &p.weights, func() error { return fitting.Within("its number of rows", len(p.weights), 3, 3) })
}

type track1Predictor struct {
	voters  []*models.Model
	weights [][]float64
}

func (p *track1Predictor) Predict(ctx context.Context, example models.Example) (*lcnb.Probabilities, error) {
	return Vote(ctx, example.Scene(), p.weights, p.voters...)
}
