// Package priors turns a task's coarse labels into priors: for each pixel, the probability of each target class
// before the image is looked at.
package priors

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// SampleSize is how many pixels are enough to estimate the bands' statistics, or to find which classes occur.
const SampleSize = 20_000

// BlurInPixels converts a prior's blur from cells of the task's coarse labels to pixels of its images.
func BlurInPixels(ctx context.Context, task contract.Task, cells float64) (int, error) {
	var all []*lcnb.Labels
	for _, example := range task.Examples {
		all = append(all, example.Labels)
	}
	cell, err := refine.CellSize(ctx, all...)
	return min(256, int(cells*float64(cell-1))), err
}

// OptionsFor returns options with a blur of so many cells, and with only the target classes that the task's labels
// support. Smoothing would otherwise give an absent class, such as snow, every cluster that no other class explains.
func OptionsFor(ctx context.Context, task contract.Task, blurInCells float64, seed int64) (o refine.PriorOptions, err error) {
	if o.Blur, err = BlurInPixels(ctx, task, blurInCells); err != nil {
		return o, err
	}
	sample, err := chips.Gather(ctx, chips.SourcesOf(task.Examples), SampleSize, 1, seed)
	if err != nil {
		return o, err
	}
	target, shares := contract.Scheme(task).Target(), contract.Scheme(task).Shares()
	expected := make([]float64, len(target.Classes))
	isMajority := make([]bool, len(target.Classes)) // Of some coarse class that occurs.
	for _, class := range sample.Classes {
		floats.Add(expected, shares[class])
		if most := floats.MaxIdx(shares[class]); shares[class][most] > 0.5 {
			isMajority[most] = true
		}
	}
	for i, class := range target.Classes {
		if isMajority[i] || expected[i] > floats.Sum(expected)/1000 {
			o.Classes = append(o.Classes, class.Code)
		}
	}
	if o.Classes == nil {
		return o, NoTargetClass(task)
	}
	return o, nil
}

// NoTargetClass is the error for labels none of whose classes has a share in any target class.
func NoTargetClass(task contract.Task) error {
	return fmt.Errorf("%s: has no class with a counterpart in %s", task.Examples[0].Labels.Name(), contract.Scheme(task).Target().Name)
}

// Attach sets each source's prior from its labels.
func Attach(sources []chips.Source, options refine.PriorOptions) (err error) {
	for i := 0; err == nil && i < len(sources); i++ {
		sources[i].Prior, err = refine.Prior(sources[i].Labels, options)
	}
	return err
}

// Of returns an example's prior, or nil if it has no labels. Scheme is the model's, which holds the shares
// that it was fitted with.
func Of(ctx context.Context, example contract.Example, scheme *lcnb.Scheme, options refine.PriorOptions) (*lcnb.Probabilities, error) {
	if example.Labels == nil {
		fitting.Note(ctx, "%s: has no coarse labels, so it is mapped from its image alone", example.Image.Name())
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

// Mean averages rows of probabilities, leaving out nodata.
func Mean(rows []float32, classes int) []float32 {
	sums := make([]float64, classes)
	for i, p := range rows {
		if p == p {
			sums[i%classes] += float64(p)
		}
	}
	mean := make([]float32, classes)
	for i, sum := range sums {
		mean[i] = float32(sum / floats.Sum(sums))
	}
	return mean
}

// RarityWeights returns each class's share raised to the power -balance, which favours rare classes.
func RarityWeights(shares []float32, balance float64) (weights []float32) {
	for _, share := range shares {
		const rarest = 0.005 // So that a class that is hardly there does not take over.
		weights = append(weights, float32(math.Pow(max(float64(share), rarest), -max(balance, 0))))
	}
	return weights
}
