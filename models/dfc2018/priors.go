package dfc2018

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

// sampleOfMaps returns a model's probabilities for every sixteenth pixel of up to 16 windows of each of up to 4 scenes.
func sampleOfMaps(ctx context.Context, model *models.Model, scenes []lcnb.Scene) (rows [][]float64, err error) {
	for i := 0; i < len(scenes); i += 1 + len(scenes)/5 {
		p, err := model.StreamUnmapped(ctx, scenes[i])
		if err != nil {
			return nil, err
		}
		tiles := slices.Collect(p.Grid().Tiles(256))
		for j := 0; j < len(tiles); j += 1 + len(tiles)/17 {
			block, err := p.Read(tiles[j])
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
			for at := 0; at < len(block.Pix); at += 16 * block.Depth {
				row := make([]float64, block.Depth)
				for class := range row {
					row[class] = float64(block.Pix[at+class])
				}
				if !floats.HasNaN(row) {
					rows = append(rows, row)
				}
			}
		}
	}
	return rows, nil
}

// priorWeights returns how much commoner each class is among some probabilities than it was in training, by the EM of
// Saerens, Latinne and Decaestecker (2002). It reads no label. The weights stay within a factor of five, so that no class is lost.
func priorWeights(rows [][]float64, trained []float64) []float64 {
	weights, weighed := slices.Repeat([]float64{1}, len(trained)), make([]float64, len(trained))
	for round := 0; round < 30 && len(rows) > 0; round++ {
		shares := make([]float64, len(trained))
		for _, row := range rows {
			floats.AddScaled(shares, 1/floats.Dot(row, weights), floats.MulTo(weighed, row, weights))
		}
		for class, share := range trained {
			if share > 0 {
				weights[class] = max(0.2, min(5, shares[class]/float64(len(rows))*floats.Sum(trained)/share))
			}
		}
	}
	return weights
}

// trainedShares returns each class's weight in training, from a sample of the labels.
func trainedShares(sample []uint8, classes int, balance float64) []float64 {
	shares := make([]float64, classes)
	for _, class := range sample {
		shares[class]++
	}
	for class, count := range shares {
		if count > 0 {
			shares[class] = math.Pow(count, 1-max(balance, 0))
		}
	}
	return shares
}
