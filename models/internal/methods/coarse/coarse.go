// Package coarse is the baseline that learns nothing, models.Coarse.
package coarse

import (
	"cmp"
	"context"
	"embed"
	"fmt"
	"image"
	"math"

	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/papers"
)

//go:embed *[^t].go
var source embed.FS

func init() { version.Register("models/internal/methods/coarse", source) }

// Name identifies the method in saved models and on the command line.
const Name = "coarse"

// Describe says what the method is.
func Describe() contract.Description {
	return contract.Description{
		Name: Name, Summary: "the coarse labels themselves; between two dates, DFC2021's NLCD difference",
		Citations: []string{papers.DFC2021Baselines}, Source: source,
		Rule: lcnb.Hard, // As the contest defines its baseline.
	}
}

// Check fails unless the task's labels can be read and are not empty. There is nothing else to fit.
func Check(ctx context.Context, task contract.Task) error {
	_, err := chips.New(ctx, chips.SourcesOf(task.Examples), chips.Options{Chip: 1})
	return cmp.Or(err, ctx.Err())
}

// A Predictor returns a scene's own labels, in its Scheme.
type Predictor struct{ Scheme *lcnb.Scheme }

// PredictsCoarseClasses implements [contract.CoarsePredictor].
func (Predictor) PredictsCoarseClasses() bool { return true }

// Predict gives each pixel's label the probability 1.
func (p Predictor) Predict(ctx context.Context, example contract.Example) (*lcnb.Probabilities, error) {
	if example.Labels == nil {
		return nil, fmt.Errorf("%s: the method coarse needs the scene's labels in order to predict", example.Image.Name())
	}
	labels, err := example.Labels.To(p.Scheme)
	if err != nil {
		return nil, err
	}
	id, err := labels.Fingerprint()
	if err != nil {
		return nil, err
	}
	index, classes := p.Scheme.Indexes(), len(p.Scheme.Classes)
	return lcnb.ComputeProbabilities(example.Image.Grid(), p.Scheme, id, func(win image.Rectangle) (*lcnb.Block[float32], error) {
		codes, err := labels.Read(win)
		if err = cmp.Or(err, ctx.Err()); err != nil {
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
