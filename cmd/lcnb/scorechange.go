package main

import (
	"context"
	"errors"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

// scoreStrengths ranks the pixels of all the strengths together.
func (r truthReader) scoreStrengths(ctx context.Context, strengths []*lcnb.Image, files []*listedFile) (pooled *score.Strength, err error) {
	for i, strength := range strengths {
		truth, assumed, err := r.open(files[i].partner.path, strength.Grid(), lcnb.ChangeMask)
		if err != nil {
			return nil, err
		}
		scores, err := score.MeasureStrength(ctx, strength, truth)
		if err == nil && pooled != nil { // One at a time, since each holds a histogram.
			scores, err = score.PoolStrength(pooled, scores)
		}
		if err != nil {
			return nil, suggestScheme(err, assumed)
		}
		pooled = scores
	}
	return pooled, nil
}

// marksOnlyChange reports whether the truths store no scheme, and are masks that mark some change. Read as
// from-to codes, their 1 would mean a change from the first class to the second.
func (r truthReader) marksOnlyChange(ctx context.Context, files []*listedFile) (marks bool, err error) {
	for _, file := range files {
		truth, assumed, err := r.open(file.partner.path, file.grid, lcnb.ChangeMask)
		if err != nil || !assumed {
			return false, nil // Scoring reports the error.
		}
		for tile := range truth.Grid().Tiles(512) {
			block, err := truth.Read(tile)
			if err != nil || ctx.Err() != nil {
				return false, ctx.Err()
			}
			marks = marks || slices.Contains(block.Pix, 1)
		}
	}
	return marks, nil
}

// openMap takes a map that stores no scheme for a mask, if other flags show that change is being scored.
func openMap(path string, scheme *lcnb.Scheme, ofChange bool) (*lcnb.Labels, error) {
	m, err := lcnb.OpenLabels(path, scheme)
	if ofChange && errors.Is(err, lcnb.ErrNoScheme) {
		return lcnb.OpenLabels(path, lcnb.ChangeMask)
	}
	return m, nameSchemeFlag(err, "pred-scheme")
}
