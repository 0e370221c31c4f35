package models

import (
	"context"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// cellsInPixels converts a prior's blur from the cells of the task's labels.
func cellsInPixels(ctx context.Context, task Task, cells float64) (int, error) {
	var all []*lcnb.Labels
	for _, example := range task.Examples {
		all = append(all, example.Labels)
	}
	cell, err := refine.CellSize(ctx, all...)
	return min(256, int(cells*float64(cell-1))), err
}

func givePriors(sources []chips.Source, options refine.PriorOptions) (err error) {
	for i := 0; err == nil && i < len(sources); i++ {
		sources[i].Prior, err = refine.Prior(sources[i].Labels, options)
	}
	return err
}

// priorOf goes by a model's scheme, which holds the shares that it was fitted with. It returns nil for a scene with no labels.
func priorOf(ctx context.Context, example Example, scheme *lcnb.Scheme, options refine.PriorOptions) (*lcnb.Probabilities, error) {
	if example.Labels == nil {
		fitting.Note(ctx, "%s: has no coarse labels, so it is mapped by its looks alone", example.Image.Name())
		return nil, nil
	}
	labels, err := example.Labels.To(scheme)
	if err == nil {
		labels, err = labels.WithScheme(scheme)
	}
	if err != nil {
		return nil, err
	}
	return refine.Prior(labels, options)
}
