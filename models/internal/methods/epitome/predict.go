package epitome

import (
	"cmp"
	"context"
	"image"
	"io/fs"
	"slices"
	"sync"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/spectra"
)

// A Predictor maps with a fitted epitome. Its exported fields are saved.
type Predictor struct {
	spectra.Transform
	Epitome *Epitome  `json:"epitome"`
	Stride  int       `json:"stride"`
	Weights []float32 `json:"weights"`

	target   *lcnb.Scheme
	labeller func() func(context.Context, []float32) ([]float32, error)
}

// Open reads what Fit wrote.
func (Method) Open(files fs.FS, scheme *lcnb.Scheme) (contract.Predictor, error) {
	p := &Predictor{target: scheme.Target(), Epitome: new(Epitome)}
	p.labeller = sync.OnceValue(p.Epitome.Labeller)
	read := p.Epitome
	return p, fitting.ReadJSON(files, savedFile, p, func() error {
		p.Epitome = read // In case the file has null there.
		if err := p.Validate(); err != nil {
			return err
		}
		return cmp.Or(read.Validate(p.Depth(), len(p.target.Classes)), fitting.Within("stride", p.Stride, 1, read.Patch),
			fitting.Within("its number of weights", len(p.Weights), len(p.target.Classes), len(p.target.Classes)))
	})
}

// Predict labels each patch as the epitome's windows that resemble it are labelled, and averages the patches.
func (p *Predictor) Predict(ctx context.Context, example contract.Example) (*lcnb.Probabilities, error) {
	read, date, err := p.ReaderOf(ctx, example)
	if err != nil {
		return nil, err
	}
	return lcnb.ComputeProbabilities(example.Image.Grid(), p.target, date, func(win image.Rectangle) (*lcnb.Block[float32], error) {
		pixels, err := read(win.Inset(-p.Epitome.Patch))
		if err != nil {
			return nil, err
		}
		out := lcnb.NewBlock[float32](win, len(p.target.Classes), 0)
		for patches := range slices.Chunk(p.patchesOver(win), 8192) {
			if err := p.vote(ctx, pixels, patches, out); err != nil {
				return nil, err
			}
		}
		return fitting.Normalize(pixels, out), nil
	})
}

// patchesOver lists the patches that meet a window, at multiples of the stride from the image's corner.
func (p *Predictor) patchesOver(win image.Rectangle) (patches []image.Rectangle) {
	side := p.Epitome.Patch
	first := func(edge int) int { return (edge+p.Stride-1)/p.Stride*p.Stride - side + 1 }
	for y := first(win.Min.Y); y < win.Max.Y; y += p.Stride {
		for x := first(win.Min.X); x < win.Max.X; x += p.Stride {
			patches = append(patches, image.Rect(x, y, x+side, y+side))
		}
	}
	return patches
}

// vote adds each patch's labels to the pixels that it covers.
func (p *Predictor) vote(ctx context.Context, pixels *lcnb.Block[float32], patches []image.Rectangle, out *lcnb.Block[float32]) error {
	area := p.Epitome.Patch * p.Epitome.Patch
	cut := make([]float32, len(patches)*area*pixels.Depth)
	for i, patch := range patches {
		(&lcnb.Block[float32]{Pix: cut[i*area*pixels.Depth:], Rect: patch, Depth: pixels.Depth}).Paste(pixels)
	}
	mixed, err := p.labeller()(ctx, cut)
	if err != nil {
		return err
	}
	for i, patch := range patches {
		labels, within := &lcnb.Block[float32]{Pix: mixed[i*area*out.Depth:], Rect: patch, Depth: out.Depth}, patch.Intersect(out.Rect)
		for y := within.Min.Y; y < within.Max.Y; y++ {
			for x := within.Min.X; x < within.Max.X; x++ {
				sums := out.At(x, y)
				for class, v := range labels.At(x, y) {
					sums[class] += v * p.Weights[class]
				}
			}
		}
	}
	return nil
}

// Images returns the epitome's means, in the given bands, and its labels. Key identifies the model.
func (p *Predictor) Images(bands []string, key string) (*lcnb.Image, *lcnb.Probabilities, error) {
	grid := lcnb.Grid{Width: p.Epitome.Side, Height: p.Epitome.Side}
	means, meansErr := lcnb.NewImage(grid, bands, p.Invert(p.Epitome.Means))
	labels, labelsErr := lcnb.NewImage(grid, make([]string, len(p.target.Classes)), p.Epitome.Labels)
	if err := cmp.Or(meansErr, labelsErr); err != nil {
		return nil, nil, err
	}
	embedding, err := lcnb.ComputeProbabilities(grid, p.target, "epitome "+key, labels.Read)
	return means.Named("epitome"), embedding, err
}
