package network

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/priors"
	"github.com/lcnb-go/landcover/models/internal/tiler"
)

// meanOutput averages a network's probabilities over labelled pixels.
func meanOutput(ctx context.Context, network *tiler.Tiler, sources []chips.Source, dates map[string]chips.Stats, seed int64) ([]float32, error) {
	const count, side = 256, 24
	sample, err := chips.Gather(ctx, sources, count, side, seed)
	if err != nil {
		return nil, err
	}
	size := len(sample.Pixels) / sample.Count
	for i, date := range sample.Dates {
		dates[date].Standardize(sample.Pixels[i*size:][:size])
	}
	outputs, err := network.Batch(sample.Pixels, sample.Count, side, side)
	if err != nil {
		return nil, err
	}
	classes := len(outputs) / len(sample.Classes)
	for i, class := range sample.Classes {
		if class == lcnb.NoData {
			clear(outputs[i*classes:][:classes])
		}
	}
	return priors.Mean(outputs, classes), nil
}

// posterior returns output x prior / mean output, normalised. It adds the same small floor to each term as [nets.QR] does.
func posterior(outputs, prior *lcnb.Probabilities, mean []float32) (*lcnb.Probabilities, error) {
	const floor = 1e-4
	outputsID, outputsErr := outputs.Fingerprint()
	priorID, priorErr := prior.Fingerprint()
	if err := cmp.Or(outputsErr, priorErr); err != nil {
		return nil, err
	}
	return lcnb.ComputeProbabilities(outputs.Grid(), outputs.Scheme(), fmt.Sprint("posterior", outputsID, priorID), func(win image.Rectangle) (*lcnb.Block[float32], error) {
		q, outputsErr := outputs.Read(win)
		p, priorErr := prior.Read(win)
		if err := cmp.Or(outputsErr, priorErr); err != nil {
			return nil, err
		}
		for i, belief := range p.Pix {
			q.Pix[i] = (q.Pix[i] + floor) * (belief + floor) / (mean[i%q.Depth] + floor)
		}
		for pixel := range slices.Chunk(q.Pix, q.Depth) {
			var sum float32
			for _, v := range pixel {
				sum += v
			}
			for class := range pixel {
				pixel[class] /= sum
			}
		}
		return q, nil
	})
}
