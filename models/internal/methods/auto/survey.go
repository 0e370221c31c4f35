package auto

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/cells"
	"github.com/lcnb-go/landcover/models/internal/unlabelled"
)

// A labelKind is what a date's labels say, which decides how they are learnt from.
type labelKind int

const (
	commonest labelKind = iota // Each names the commonest class of its cell.
	mixtures                   // Each stands for a mixture of classes, by the scheme's shares.
	sparse                     // They are points or polygons, each of its pixels' own class.
	absent
)

// survey finds where the labels are, what kind they are of, and how large their cells are.
func (f *fitter) survey(ctx context.Context) error {
	var withCells []block
	for _, date := range f.dates() {
		d := f.byDate[date]
		// Dates of the same tiles get the same blocks, so that comparing them encodes no more than learning from them does.
		f.random = rand.New(rand.NewPCG(uint64(f.settings.Seed), 0))
		blocks, err := labelledBlocks(ctx, d.examples, mostSurveyedBlocks, f.random)
		if err != nil {
			return err
		}
		coarse := f.sortLabels(d, blocks)
		if d.sampled, err = f.blocksToSample(ctx, d, coarse); err != nil {
			return err
		}
		if len(d.sampled) == 0 {
			delete(f.byDate, date) // If another date has labels, this one will be mapped as that.
		} else if d.kind != absent {
			withCells = append(withCells, coarse...)
		}
	}
	if len(f.byDate) == 0 {
		return chips.NoLabels(chips.SourcesOf(f.task.Examples))
	}
	return f.measureCells(ctx, withCells)
}

// sortLabels sets a date's kind and its drawn blocks, and returns the other blocks.
func (f *fitter) sortLabels(d *dateSet, blocks []block) (coarse []block) {
	if f.task.Unlabelled {
		d.kind = absent
		return blocks
	}
	// Shares that are estimated for labels that each name one class do not change what those mean.
	if hasMixtures(contract.Scheme(f.task)) {
		d.kind = mixtures
	}
	// A wide patch of a mixture is no polygon of one class, however little of the image it covers.
	if all := shapeOf(blocks); all.isDrawn() && (d.kind != mixtures || all.isNarrow()) {
		d.kind, d.drawn = sparse, blocks
		return nil
	}
	byExample := map[*contract.Example]shape{}
	for i := range blocks {
		byExample[blocks[i].Example] = byExample[blocks[i].Example].with(&blocks[i])
	}
	for i := range blocks {
		if own := byExample[blocks[i].Example]; own.isDrawn() && own.isNarrow() {
			d.drawn = append(d.drawn, blocks[i])
		} else {
			coarse = append(coarse, blocks[i])
		}
	}
	if coarse == nil {
		d.kind = sparse
	}
	return coarse
}

// hasMixtures reports whether some of a scheme's classes stand for mixtures, and are not simply named after the target
// class that is commonest in them. NLCD's four developed classes are such.
func hasMixtures(scheme *lcnb.Scheme) bool {
	mixed, namesakes := false, make([]int, len(scheme.Target().Classes))
	for _, shares := range scheme.Shares() {
		if class := largestShare(shares); class >= 0 {
			namesakes[class]++
			mixed = mixed || floats.Max(shares) < 0.99
		}
	}
	return mixed && slices.ContainsFunc(namesakes, func(count int) bool { return count != 1 })
}

// largestShare returns the class with the greatest share, or -1 for a label that has no counterpart in the target.
func largestShare(shares []float64) int {
	if floats.Sum(shares) == 0 {
		return -1
	}
	return floats.MaxIdx(shares)
}

// blocksToSample returns none if the date has no pixel with both a label and an image.
func (f *fitter) blocksToSample(ctx context.Context, d *dateSet, coarse []block) ([]block, error) {
	if d.kind != sparse {
		return withImage(ctx, coarse, mostSampledBlocks)
	}
	labelled, err := withImage(ctx, d.drawn, 1)
	if err != nil || len(labelled) == 0 {
		return nil, err
	}
	// Points show only a little of the images, whose classes' shares are estimated from all parts.
	examples, err := f.labelledAllOver(d.examples)
	if err != nil {
		return nil, err
	}
	anywhere, err := labelledBlocks(ctx, examples, mostSurveyedBlocks, f.random)
	if err == nil {
		anywhere, err = withImage(ctx, anywhere, mostSampledBlocks)
	}
	if len(anywhere) == 0 {
		return labelled, err
	}
	return anywhere, err
}

// labelledAllOver gives examples stand-in labels, so that any of their pixels may be sampled.
func (f *fitter) labelledAllOver(examples []contract.Example) (_ []contract.Example, err error) {
	examples = slices.Clone(examples)
	for i := 0; err == nil && i < len(examples); i++ {
		examples[i].Labels, err = unlabelled.StandIn(examples[i].Image, f.Scheme)
	}
	return examples, err
}

// measureCells looks around the blocks whose labels have the most edges.
func (f *fitter) measureCells(ctx context.Context, blocks []block) (err error) {
	if len(blocks) == 0 {
		return nil
	}
	slices.SortStableFunc(blocks, func(a, b block) int { return cmp.Compare(b.borders, a.borders) })
	windows := make([]*lcnb.Labels, min(len(blocks), 8))
	for i := range windows {
		labels := blocks[i].Labels
		if windows[i], err = labels.Crop(blocks[i].Inset(-blockSide).Intersect(labels.Grid().Bounds())); err != nil {
			return err
		}
	}
	f.cell, err = cells.Size(ctx, windows...)
	f.Prior.Blur = int(f.cellSide())
	return err
}
