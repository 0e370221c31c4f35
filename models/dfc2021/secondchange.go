package dfc2021

import (
	"cmp"
	"context"
	"math"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/features"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// ByProbability is [refine.ProbableChange] without the two transitions that the paper holds
// impossible: impervious to water becomes low vegetation to water, and impervious to tree no change.
func (s Second) ByProbability(ctx context.Context, before, after *lcnb.Probabilities) (*lcnb.Labels, error) {
	change, err := refine.ProbableChange(before, after, s.resolved().ChangeProbability)
	if err != nil || !inContestClasses(ctx, change.Scheme(), "the rule on impossible transitions") {
		return change, err
	}
	return refine.Recode(change, map[uint8]uint8{
		transition(impervious, water): transition(lowVegetation, water),
		transition(impervious, tree):  lcnb.NoChange,
	})
}

// FeatureDifference is change vector analysis on an FCN's last hidden layer, equations 7 and
// 8 of the paper: the distance between the two dates' features. It is 0 at the tile's least
// distance and 1 at its 99th percentile. The paper takes the greatest, which one swimming pool can set.
func FeatureDifference(ctx context.Context, fcn *models.Model, pair lcnb.Pair) (*lcnb.Image, error) {
	before, beforeErr := fcn.Features(ctx, pair.Before)
	after, afterErr := fcn.Features(ctx, pair.After)
	if err := cmp.Or(beforeErr, afterErr); err != nil {
		return nil, err
	}
	distance, err := features.Distance(before, after)
	if err != nil {
		return nil, err
	}
	if distance, err = distance.Remember(ctx, "Comparing the features of "+pair.Before.Tile); err != nil {
		return nil, err
	}
	return features.Rescale(ctx, distance, "distance", 99)
}

// ByFeatures undoes change wherever the [FeatureDifference] is small.
func (s Second) ByFeatures(ctx context.Context, change *lcnb.Labels, fcn *models.Model, pair lcnb.Pair) (*lcnb.Labels, error) {
	if err := checkChange(change, pair); err != nil || s.FeatureChange < 0 {
		return change, err
	}
	difference, err := FeatureDifference(ctx, fcn, pair)
	if err != nil {
		return nil, err
	}
	return vetoBelow(change, difference, s.resolved().FeatureChange)
}

func vetoBelow(change *lcnb.Labels, evidence *lcnb.Image, limit float64) (*lcnb.Labels, error) {
	weak, err := refine.Below([]float64{limit}, evidence)
	if err != nil {
		return nil, err
	}
	return refine.Veto(change, weak)
}

// ByShape opens and closes the change, then removes its small regions and its long, narrow ones.
func (s Second) ByShape(ctx context.Context, change *lcnb.Labels) (*lcnb.Labels, error) {
	s = s.resolved()
	return byShape(ctx, change, s.Speck, s.Gap, s.MinArea, s.MaxElongation)
}

// ByBlocks undoes all change in each block whose class histogram barely differs between the two dates' maps.
func (s Second) ByBlocks(change, before, after *lcnb.Labels) (*lcnb.Labels, error) {
	if s = s.resolved(); checkChange(change) != nil || s.Block < 0 || s.BlockChange < 0 {
		return change, checkChange(change)
	}
	side := max(1, min(4096, int(math.Round(s.Block/fitting.MetresPerPixel(change.Grid())))))
	difference, err := refine.BlockDifference(before, after, side)
	if err != nil {
		return nil, err
	}
	return vetoBelow(change, difference, s.BlockChange)
}
