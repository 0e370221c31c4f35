package models

import (
	"context"

	"github.com/lcnb-go/landcover/lcnb"
)

// FitPredict fits a method to one scene and maps that scene: [Fit], then [Model.Predict].
// It shares their cache, so a later Fit with the same arguments trains nothing.
func FitPredict(ctx context.Context, method Method, scene lcnb.Scene) (*lcnb.Labels, error) {
	model, err := Fit(ctx, method, scene)
	if err != nil {
		return nil, err
	}
	return model.Predict(ctx, scene)
}
