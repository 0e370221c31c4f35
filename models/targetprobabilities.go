package models

import (
	"context"

	"github.com/lcnb-go/landcover/lcnb"
)

// TargetProbabilities returns the probability of each target class at each pixel, by the model's
// rule. [Model.Predict] gives the most probable of them, and [Model.Probabilities] gives those
// of the coarse classes. Each read runs the model: call Remember on the result to store it.
//
// [Model.Stream] is another name for it.
func (m *Model) TargetProbabilities(ctx context.Context, scene lcnb.Scene) (*lcnb.Probabilities, error) {
	return m.Stream(ctx, scene)
}
