package score

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
)

// Evaluate maps each scene with predict, compares the map with the scene's truth, and pools the
// pixels as [Pool] does. Predict is usually a model's method of that name:
//
//	report, err := score.Evaluate(ctx, model.Predict, scenes...)
//
// Predict is given each scene without its truth. Scenes that have no truth are left out, with
// a note, and it is an error if none has one.
func Evaluate(ctx context.Context, predict func(context.Context, lcnb.Scene) (*lcnb.Labels, error), scenes ...lcnb.Scene) (*Report, error) {
	if predict == nil {
		return nil, errors.New("the function that maps the scenes is nil")
	}
	lacksTruth := func(scene lcnb.Scene) bool { return scene.Truth == nil }
	return poolOver(ctx, scenes, "scenes", lacksTruth, func(scene lcnb.Scene) (*Report, error) {
		truth := scene.Truth
		scene.Truth = nil
		mapped, err := predict(ctx, scene)
		if err != nil {
			return nil, err
		}
		return Compare(ctx, mapped, truth)
	})
}

// EvaluateChange is [Evaluate] for change maps, such as those of a model's PredictChange. It scores
// the pairs that have a truth at both dates. The report's Change holds DFC2021's scores.
func EvaluateChange(ctx context.Context, predict func(context.Context, lcnb.Pair) (*lcnb.Labels, error), pairs ...lcnb.Pair) (*Report, error) {
	if predict == nil {
		return nil, errors.New("the function that maps the change is nil")
	}
	lacksTruth := func(pair lcnb.Pair) bool { return pair.Before.Truth == nil || pair.After.Truth == nil }
	return poolOver(ctx, pairs, "pairs", lacksTruth, func(pair lcnb.Pair) (*Report, error) {
		before, after := pair.Before.Truth, pair.After.Truth
		pair.Before.Truth, pair.After.Truth = nil, nil
		change, err := predict(ctx, pair)
		if err != nil {
			return nil, err
		}
		if change == nil || change.Scheme().ChangeOf == nil {
			return nil, fmt.Errorf("the result for tile %q is not a change map; lcnb.Change makes one from two maps", pair.Before.Tile)
		}
		before, beforeErr := before.To(change.Scheme().ChangeOf)
		after, afterErr := after.To(change.Scheme().ChangeOf)
		if err := cmp.Or(beforeErr, afterErr); err != nil {
			return nil, err
		}
		truth, err := lcnb.TrueChange(before, after)
		if err != nil {
			return nil, err
		}
		return Compare(ctx, change, truth)
	})
}

// poolOver pools the scores of the scenes or pairs that have a truth. A single score keeps its map's name.
func poolOver[T any](ctx context.Context, all []T, noun string, lacksTruth func(T) bool, compare func(T) (*Report, error)) (*Report, error) {
	scored := slices.DeleteFunc(slices.Clone(all), lacksTruth)
	if len(scored) == 0 {
		return nil, fmt.Errorf("none of the %d %s has a truth to score against", len(all), noun)
	}
	if len(scored) < len(all) {
		lcnb.ReporterOf(ctx).Note(fmt.Sprintf("the score leaves out %d of %d %s, which lack a truth", len(all)-len(scored), len(all), noun))
	}
	reports := make([]*Report, len(scored))
	for i, item := range scored {
		var err error
		if reports[i], err = compare(item); err != nil {
			return nil, err
		}
	}
	if len(reports) == 1 {
		return reports[0], nil
	}
	return Pool(reports...)
}
