package models

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/forest"
)

// Forest is a random forest on each pixel's bands, or several that vote softly. Stack [features] onto
// the image to give it more. Zero means the default, which "lcnb methods" prints.
//
// [features]: github.com/lcnb-go/landcover/lcnb/features
type Forest struct {
	// Each of Forests has Trees trees of at most Depth levels, with at least MinLeaf pixels in a leaf.
	// That is lowered to a five-hundredth of a forest's pixels, so that a few points still split.
	Forests int `json:"forests"`
	Trees   int `json:"trees"`
	Depth   int `json:"depth"`
	MinLeaf int `json:"min_leaf"`
	// Balanced is how many of the forests weigh each class inversely to its number of pixels.
	Balanced int `json:"balanced"`
	// Samples is how many pixels are read. Each forest draws Draw of those, by default all.
	Samples int   `json:"samples"`
	Draw    int   `json:"draw"`
	Seed    int64 `json:"seed"`
}

// Name implements [Method].
func (Forest) Name() string { return "forest" }

// WithDefaults spells out the defaults.
func (f Forest) WithDefaults() Method {
	f.Forests, f.Trees, f.Depth, f.MinLeaf = cmp.Or(f.Forests, 1), cmp.Or(f.Trees, 100), cmp.Or(f.Depth, 60), cmp.Or(f.MinLeaf, 20)
	f.Samples = cmp.Or(f.Samples, 100_000)
	return f
}

// Fingerprint implements [Method].
func (f Forest) Fingerprint(Task) (string, error) {
	f = f.WithDefaults().(Forest)
	return "", cmp.Or(fitting.Within("forests", f.Forests, 1, 1000), fitting.Within("trees", f.Trees, 1, 10000), fitting.Within("depth", f.Depth, 1, 1000),
		fitting.Within("min_leaf", f.MinLeaf, 1, maxSamples), fitting.Within("balanced", f.Balanced, 0, f.Forests),
		fitting.Within("samples", f.Samples, 1, maxSamples), fitting.Within("draw", f.Draw, 0, maxSamples))
}

const treesFile = "trees.bin"

// Fit implements [Method].
func (f Forest) Fit(ctx context.Context, task Task) (Summary, error) {
	f = f.WithDefaults().(Forest)
	sample, err := chips.Gather(ctx, sourcesOf(task.Examples), f.Samples, 1, f.Seed)
	if err != nil {
		return Summary{}, err
	}
	table := forest.NewTable(sample.Pixels, sample.Classes, len(task.scheme().Classes))
	advance, end := fitting.Track(ctx, "Growing forests", f.Forests)
	defer end()
	var encoded []byte
	for i := range f.Forests {
		trees, err := table.Grow(ctx, forest.Options{
			Trees: f.Trees, Depth: f.Depth, MinLeaf: max(1, min(f.MinLeaf, sample.Count/500, cmp.Or(f.Draw, f.Samples)/500)), Draw: cmp.Or(f.Draw, f.Samples),
			Balanced: i < f.Balanced, Seed: uint64(f.Seed)<<16 + uint64(i),
		})
		if err != nil {
			return Summary{}, err
		}
		encoded = append(encoded, trees.Encode()...)
		advance(i + 1)
	}
	return Summary{}, os.WriteFile(filepath.Join(task.Dir, treesFile), encoded, 0o666)
}

// Open implements [Method].
func (Forest) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	encoded, err := fs.ReadFile(files, treesFile)
	p := forestPredictor{scheme: scheme}
	if err == nil {
		p.trees, p.bands, err = forest.Decode(encoded, len(scheme.Classes))
	}
	if err != nil {
		return nil, fmt.Errorf("is damaged: %s: %w", treesFile, err)
	}
	return p, nil
}

type forestPredictor struct {
	trees  forest.Forest
	bands  int // That the trees read.
	scheme *lcnb.Scheme
}

func (p forestPredictor) Predict(ctx context.Context, example Example) (*lcnb.Probabilities, error) {
	if got := len(example.Image.Bands()); got < p.bands {
		return nil, fmt.Errorf("the model is damaged: its trees read %d bands, not %d", p.bands, got)
	}
	return lcnb.ComputeProbabilities(example.Image.Grid(), p.scheme, "", func(win image.Rectangle) (*lcnb.Block[float32], error) {
		pixels, err := example.Image.Read(win)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		classes := len(p.scheme.Classes)
		return withNoDataOf(pixels, &lcnb.Block[float32]{Pix: p.trees.Predict(pixels.Pix, pixels.Depth, classes), Rect: win, Depth: classes}), nil
	})
}
