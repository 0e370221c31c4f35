package dfc2021

import (
	"cmp"
	"context"
	"fmt"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

// A Stage is a method cut short, or with one part alone: a row of an ablation.
type Stage struct {
	Name string
	// Change returns the stage's change map of a pair.
	Change func(lcnb.Pair) (*lcnb.Labels, error)
}

// stages gathers an ablation. It keeps its first error, and then does nothing.
type stages struct {
	ctx  context.Context
	list []Stage
	err  error
}

func try[T any](s *stages, work func() (T, error)) (result T) {
	if s.err == nil {
		result, s.err = work()
	}
	return result
}

func (s *stages) add(name string, change func(lcnb.Pair) (*lcnb.Labels, error)) {
	s.list = append(s.list, Stage{name, func(pair lcnb.Pair) (*lcnb.Labels, error) {
		labels, err := change(pair)
		if err != nil {
			return nil, err
		}
		return labels.Named(name), nil
	}})
}

func (s *stages) addModel(name string, model *models.Model) {
	s.add(name, func(pair lcnb.Pair) (*lcnb.Labels, error) { return model.PredictChange(s.ctx, pair) })
}

// then adds the last stage followed by one more step.
func (s *stages) then(name string, step func(*lcnb.Labels, lcnb.Pair) (*lcnb.Labels, error)) {
	last := s.list[len(s.list)-1]
	s.add(name, func(pair lcnb.Pair) (*lcnb.Labels, error) {
		change, err := last.Change(pair)
		if err != nil {
			return nil, err
		}
		return step(change, pair)
	})
}

// Ablation fits the rows of the paper's Table IV, but for its U-Nets. The last is the whole method.
func (f First) Ablation(ctx context.Context, scenes ...lcnb.Scene) ([]Stage, error) {
	rows := &stages{ctx: ctx}
	rows.addModel("Siamese SkipFCN on NLCD", try(rows, func() (*models.Model, error) { return f.FitSiamese(ctx, scenes...) }))
	if haveLandsat(scenes...) {
		scenes = try(rows, func() ([]lcnb.Scene, error) { return f.LandsatLabels(ctx, scenes...) })
		rows.addModel("Siamese SkipFCN on Landsat-LRL", try(rows, func() (*models.Model, error) { return f.FitSiamese(ctx, scenes...) }))
	}
	scenes = try(rows, func() ([]lcnb.Scene, error) { return f.AerialLabels(ctx, scenes...) })
	rounds := try(rows, func() ([]Round, error) { return f.Iterate(ctx, scenes...) })
	if rows.err != nil {
		return nil, rows.err
	}
	for i, name := range []string{"HRNet", "DeepLabv3+", "SkipFCN"} {
		rows.addModel(name+", round 1", rounds[0].Model.Members()[i])
	}
	for i, round := range rounds {
		rows.addModel(fmt.Sprint("Fusion, round ", i+1), round.Model)
	}
	rows.add("+ cross-detection", func(pair lcnb.Pair) (*lcnb.Labels, error) { return CrossDetect(ctx, rounds[len(rounds)-1].Model, pair) })
	rows.then("+ shadow removal", func(m *lcnb.Labels, pair lcnb.Pair) (*lcnb.Labels, error) { return f.RemoveShadows(ctx, m, pair) })
	rows.then("+ NDVI restriction", func(m *lcnb.Labels, pair lcnb.Pair) (*lcnb.Labels, error) { return f.RestrictByNDVI(ctx, m, pair) })
	rows.then("+ morphology", func(m *lcnb.Labels, _ lcnb.Pair) (*lcnb.Labels, error) { return f.Tidy(ctx, m) })
	return rows.list, nil
}

// Ablation fits the columns of the paper's Table V, and adds its post-processing one step at a
// time. The last is the whole method. Only the voters are five networks; the other rows are one.
func (s Second) Ablation(ctx context.Context, scenes ...lcnb.Scene) ([]Stage, error) {
	rows := &stages{ctx: ctx}
	refined := try(rows, func() ([]lcnb.Scene, error) { return RefineLabels(ctx, scenes...) })
	fcn := try(rows, func() (*models.Model, error) { return s.FitFCN(ctx, refined...) })
	rows.addModel("NLCD-FCN", fcn)
	pseudo := try(rows, func() ([]lcnb.Scene, error) { return s.Pseudolabels(ctx, fcn, refined...) })
	votersName := "Pseudo-FCN"
	if haveLandsat(scenes...) {
		one := s
		one.Folds = 1
		rows.addModel("Pseudo-FCN", try(rows, func() (*models.Model, error) { return one.FitVoters(ctx, pseudo...) }))
		refined = try(rows, func() ([]lcnb.Scene, error) { return WithMNDWI(ctx, refined...) })
		rows.addWithMNDWI("NLCD-MNDWI-FCN", try(rows, func() (*models.Model, error) { return s.FitFCN(ctx, refined...) }))
		pseudo, votersName = try(rows, func() ([]lcnb.Scene, error) { return WithMNDWI(ctx, pseudo...) }), "Pseudo-MNDWI-FCN"
	}
	voters := try(rows, func() (*models.Model, error) { return s.FitVoters(ctx, pseudo...) })
	if rows.err != nil {
		return nil, rows.err
	}
	rows.addWithMNDWI(votersName, voters)
	fused := func(use func(before, after *lcnb.Probabilities) (*lcnb.Labels, error), pair lcnb.Pair) (*lcnb.Labels, error) {
		before, beforeErr := FuseDecisions(ctx, fcn, voters, pair.Before)
		after, afterErr := FuseDecisions(ctx, fcn, voters, pair.After)
		if err := cmp.Or(beforeErr, afterErr); err != nil {
			return nil, err
		}
		return use(before, after)
	}
	rows.add("FCN-fusion", func(pair lcnb.Pair) (*lcnb.Labels, error) {
		return fused(func(before, after *lcnb.Probabilities) (*lcnb.Labels, error) {
			return lcnb.Change(before.Labels(), after.Labels())
		}, pair)
	})
	rows.add("+ change probability", func(pair lcnb.Pair) (*lcnb.Labels, error) {
		return fused(func(before, after *lcnb.Probabilities) (*lcnb.Labels, error) {
			return s.ByProbability(ctx, before, after)
		}, pair)
	})
	rows.then("+ change vectors", func(change *lcnb.Labels, pair lcnb.Pair) (*lcnb.Labels, error) {
		return s.ByFeatures(ctx, change, fcn, pair)
	})
	rows.then("+ shapes", func(change *lcnb.Labels, _ lcnb.Pair) (*lcnb.Labels, error) { return s.ByShape(ctx, change) })
	rows.then("+ blocks", func(change *lcnb.Labels, pair lcnb.Pair) (*lcnb.Labels, error) {
		return fused(func(before, after *lcnb.Probabilities) (*lcnb.Labels, error) {
			return s.ByBlocks(change, before.Labels(), after.Labels())
		}, pair)
	})
	return rows.list, nil
}

// addWithMNDWI is addModel for a model that may have learnt from MNDWI.
func (s *stages) addWithMNDWI(name string, model *models.Model) {
	s.add(name, func(pair lcnb.Pair) (*lcnb.Labels, error) {
		if pair.Before.Image == nil || len(model.Bands()) == len(pair.Before.Image.Bands()) {
			return model.PredictChange(s.ctx, pair)
		}
		dates, err := WithMNDWI(s.ctx, pair.Scenes()...)
		if err != nil {
			return nil, err
		}
		return model.PredictChange(s.ctx, lcnb.Pair{Before: dates[0], After: dates[1]})
	})
}
