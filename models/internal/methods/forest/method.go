// Package forest is the random forest, models.Forest.
package forest

import (
	"cmp"
	"context"
	"embed"
	"fmt"
	"image"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/papers"
)

//go:embed *[^t].go *[^t]est.go
var source embed.FS

func init() { version.Register("models/internal/methods/forest", source) }

// Name identifies the method in saved models and on the command line.
const Name = "forest"

// Method has the fields of models.Forest, which documents them.
type Method struct {
	Forests, Trees, Depth, MinLeaf int
	Balanced, Samples, Draw        int
	Seed                           int64
}

// Describe says what the method is.
func (Method) Describe() contract.Description {
	return contract.Description{
		Name: Name, Summary: "a random forest on the bands",
		Citations: []string{papers.DFC2020Outcome}, Source: source,
	}
}

// Resolved replaces each zero setting by its default.
func (m Method) Resolved() Method {
	m.Forests, m.Trees, m.Depth, m.MinLeaf = cmp.Or(m.Forests, 1), cmp.Or(m.Trees, 100), cmp.Or(m.Depth, 60), cmp.Or(m.MinLeaf, 20)
	m.Samples = cmp.Or(m.Samples, 100_000)
	return m
}

// Fingerprint checks the settings.
func (m Method) Fingerprint(contract.Task) (string, error) {
	m = m.Resolved()
	return "", cmp.Or(fitting.Within("forests", m.Forests, 1, 1000), fitting.Within("trees", m.Trees, 1, 10000), fitting.Within("depth", m.Depth, 1, 1000),
		fitting.Within("min_leaf", m.MinLeaf, 1, fitting.MaxSamples), fitting.Within("balanced", m.Balanced, 0, m.Forests),
		fitting.Within("samples", m.Samples, 1, fitting.MaxSamples), fitting.Within("draw", m.Draw, 0, fitting.MaxSamples))
}

const treesFile = "trees.bin"

// Fit grows the forests on a sample of labelled pixels.
func (m Method) Fit(ctx context.Context, task contract.Task) (contract.Summary, error) {
	m = m.Resolved()
	sample, err := chips.Gather(ctx, chips.SourcesOf(task.Examples), m.Samples, 1, m.Seed)
	if err != nil {
		return contract.Summary{}, err
	}
	table := NewTable(sample.Pixels, sample.Classes, len(contract.Scheme(task).Classes))
	advance, end := fitting.Track(ctx, "Growing forests", m.Forests)
	defer end()
	var encoded []byte
	for i := range m.Forests {
		trees, err := table.Grow(ctx, Options{
			Trees: m.Trees, Depth: m.Depth, MinLeaf: max(1, min(m.MinLeaf, sample.Count/500, cmp.Or(m.Draw, m.Samples)/500)), Draw: cmp.Or(m.Draw, m.Samples),
			Balanced: i < m.Balanced, Seed: uint64(m.Seed)<<16 + uint64(i),
		})
		if err != nil {
			return contract.Summary{}, err
		}
		encoded = append(encoded, trees.Encode()...)
		advance(i + 1)
	}
	return contract.Summary{}, os.WriteFile(filepath.Join(task.Dir, treesFile), encoded, 0o666)
}

// Open reads what Fit wrote.
func (Method) Open(files fs.FS, scheme *lcnb.Scheme) (contract.Predictor, error) {
	encoded, err := fs.ReadFile(files, treesFile)
	p := predictor{scheme: scheme}
	if err == nil {
		p.trees, p.bands, err = Decode(encoded, len(scheme.Classes))
	}
	if err != nil {
		return nil, fmt.Errorf("is damaged: %s: %w", treesFile, err)
	}
	return p, nil
}

type predictor struct {
	trees  Forest
	bands  int // That the trees read.
	scheme *lcnb.Scheme
}

func (predictor) PredictsCoarseClasses() bool { return true }

func (p predictor) Predict(ctx context.Context, example contract.Example) (*lcnb.Probabilities, error) {
	if got := len(example.Image.Bands()); got < p.bands {
		return nil, fmt.Errorf("the model is damaged: its trees read %d bands, not %d", p.bands, got)
	}
	return lcnb.ComputeProbabilities(example.Image.Grid(), p.scheme, "", func(win image.Rectangle) (*lcnb.Block[float32], error) {
		pixels, err := example.Image.Read(win)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		classes := len(p.scheme.Classes)
		return fitting.Normalize(pixels, &lcnb.Block[float32]{Pix: p.trees.Predict(pixels.Pix, pixels.Depth, classes), Rect: win, Depth: classes}), nil
	})
}
