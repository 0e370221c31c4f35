package refine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/internal/derive"
)

// Weighted is soft voting with a weight for each vote and class, in the order of both.
func Weighted(weights [][]float64, votes ...*lcnb.Probabilities) (*lcnb.Probabilities, error) {
	if _, err := alike(votes...); err != nil {
		return nil, err
	}
	classes := len(votes[0].Scheme().Classes)
	unusable := func(row []float64) bool {
		return len(row) != classes || !(slices.Min(row) > 0) || slices.Max(row) > 1e9
	}
	if len(weights) != len(votes) || slices.ContainsFunc(weights, unusable) {
		return nil, fmt.Errorf("%d votes need as many rows of %d positive weights", len(votes), classes)
	}
	return fuse(fmt.Sprint("weighted ", weights), votes, func(in [][]float32, out []float32) {
		var sum float32
		for i, vote := range in {
			for class := 0; class < classes && !isNoData(vote); class++ {
				weighed := float32(weights[i][class]) * vote[class]
				out[class], sum = out[class]+weighed, sum+weighed
			}
		}
		for class := range out {
			out[class] /= sum // NaN if none had data.
		}
	})
}

// A Poll is the votes on a scene that has some fine labels.
type Poll struct {
	Votes []*lcnb.Probabilities
	Truth *lcnb.Truth
}

// LearnWeights returns the weights for [Weighted] under which the true classes are likeliest, with every class
// counting the same, as in average accuracy. It reads up to perClass pixels of each class from each
// poll, evenly spread. The fewer those are, the closer the weights stay to 1.
func LearnWeights(ctx context.Context, perClass int, polls ...Poll) ([][]float64, error) {
	var byClass [][][]float32
	for _, poll := range polls {
		samples, err := poll.sample(ctx, perClass)
		if err != nil {
			return nil, err
		}
		if byClass == nil {
			byClass = make([][][]float32, len(samples))
		}
		if len(poll.Votes) != len(polls[0].Votes) || !poll.Votes[0].Scheme().Equal(polls[0].Votes[0].Scheme()) {
			return nil, errors.New("every poll must have as many votes, in one scheme")
		}
		for class := range samples {
			byClass[class] = append(byClass[class], samples[class]...)
		}
	}
	if len(slices.Concat(byClass...)) == 0 {
		return nil, errors.New("no pixel has both a fine label and a vote")
	}
	weights := slices.Repeat([]float64{1}, len(polls[0].Votes)*len(byClass))
	for range 1000 {
		for i, slope := range surprise(byClass, weights) {
			weights[i] *= math.Exp(-2 * slope)
		}
	}
	return slices.Collect(slices.Chunk(weights, len(byClass))), nil
}

// surprise returns the gradient, by the weights' logarithms, of the mean over classes of
// the negative log-likelihood, and of a pull of those logarithms to 0.
func surprise(byClass [][][]float32, weights []float64) (gradient []float64) {
	const floor, pull = 1e-3, 0.004
	for _, weight := range weights {
		gradient = append(gradient, pull*math.Log(weight))
	}
	classes, weighed := len(byClass), make([]float64, len(weights))
	for class, samples := range byClass {
		// A class with a handful of pixels must not count as much as a well-sampled one.
		share := 1 / float64(classes*(len(samples)+5))
		for _, votes := range samples {
			for i, p := range votes {
				weighed[i] = weights[i] * (float64(p) + floor)
			}
			floats.AddScaled(gradient, share/floats.Sum(weighed), weighed)
			var right float64
			for i := class; i < len(weighed); i += classes {
				right += weighed[i]
			}
			for i := class; i < len(weighed); i += classes {
				gradient[i] -= share * weighed[i] / right
			}
		}
	}
	return gradient
}

// sample returns, for each class, the joined votes at some of its pixels.
func (p Poll) sample(ctx context.Context, perClass int) ([][][]float32, error) {
	votes, err := alike(p.Votes...)
	if err = cmp.Or(err, derive.Present(p.Truth)); err != nil {
		return nil, err
	}
	grid, scheme := votes[0].Grid(), votes[0].Scheme()
	truth, err := p.Truth.To(scheme)
	if err == nil {
		truth, err = truth.Align(grid)
	}
	if err != nil {
		return nil, err
	}
	var total, seen [256]int
	for tile := range grid.Tiles(patchSide) {
		codes, err := truth.Read(tile)
		if err != nil {
			return nil, err
		}
		for _, code := range codes.Pix {
			total[code]++
		}
	}
	byClass, index := make([][][]float32, len(scheme.Classes)), scheme.Indexes()
	for tile := range grid.Tiles(patchSide) {
		codes, err := truth.Read(tile)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		var blocks []*lcnb.Block[float32]
		for i, code := range codes.Pix {
			if seen[code]++; code == lcnb.NoData || seen[code]*perClass/total[code] == (seen[code]-1)*perClass/total[code] {
				continue
			}
			if blocks == nil {
				if blocks, err = derive.Read(tile, votes...); err != nil {
					return nil, err
				}
			}
			var joined []float32
			for _, block := range blocks {
				joined = append(joined, block.Pix[i*block.Depth:(i+1)*block.Depth]...)
			}
			if !slices.ContainsFunc(joined, func(v float32) bool { return v != v }) {
				byClass[index[code]] = append(byClass[index[code]], joined)
			}
		}
	}
	return byClass, nil
}
