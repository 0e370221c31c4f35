package models

import (
	"context"
	"fmt"
	"image"
	"io/fs"
	"math"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
)

// Coarse learns nothing: its map is the scene's own coarse labels, in the target's
// classes. Its change between two dates is DFC2021's "NLCD difference".
type Coarse struct{}

// Name implements [Method].
func (Coarse) Name() string { return "coarse" }

// Fingerprint implements [Method].
func (Coarse) Fingerprint(Task) (string, error) { return "", nil }

// Fit implements [Method]. It only checks that the labels can be read and are not empty.
func (Coarse) Fit(ctx context.Context, task Task) (Summary, error) {
	_, err := chips.New(ctx, sourcesOf(task.Examples), chips.Options{Chip: 1})
	return Summary{}, err
}

// Open implements [Method].
func (Coarse) Open(_ fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return coarsePredictor{scheme}, nil
}

type coarsePredictor struct{ scheme *lcnb.Scheme }

func (p coarsePredictor) Predict(_ context.Context, example Example) (*lcnb.Probabilities, error) {
	if example.Labels == nil {
		return nil, fmt.Errorf("%s: the method coarse needs the scene's labels in order to predict", example.Image.Name())
	}
	labels, err := example.Labels.To(p.scheme)
	if err != nil {
		return nil, err
	}
	id, err := labels.Fingerprint()
	if err != nil {
		return nil, err
	}
	index, classes := p.scheme.Indexes(), len(p.scheme.Classes)
	return lcnb.ComputeProbabilities(example.Image.Grid(), p.scheme, id, func(win image.Rectangle) (*lcnb.Block[float32], error) {
		codes, err := labels.Read(win)
		if err != nil {
			return nil, err
		}
		pixels, err := example.Image.Read(win)
		if err != nil {
			return nil, err
		}
		oneHot := lcnb.NewBlock(win, classes, float32(math.NaN()))
		for i, code := range codes.Pix {
			if code != lcnb.NoData && !chips.IsNoData(pixels.Pix[i*pixels.Depth:]) {
				clear(oneHot.Pix[i*classes : (i+1)*classes])
				oneHot.Pix[i*classes+index[code]] = 1
			}
		}
		return oneHot, nil
	})
}
