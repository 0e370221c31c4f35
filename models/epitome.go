package models

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"io/fs"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/epitome"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// Epitome is the epitomic model of DFC2020's first place in Track 1. It learns a small image in which every
// patch of the scenes has a likeness, and labels that image so that each coarse class gets its shares of
// the target classes. A patch is then labelled as its likenesses are.
//
// Zero means the default, which "lcnb methods" prints.
type Epitome struct {
	// Side is that of the epitome, and Patch that of its windows, in pixels.
	Side  int `json:"side"`
	Patch int `json:"patch"`
	// Steps counts batches of 512 patches, drawn from Samples.
	Steps   int `json:"steps"`
	Samples int `json:"samples"`
	// Rounds is how many rounds of EM find the labels.
	Rounds int `json:"rounds"`
	// Components is how many principal components stand for the bands. A negative value keeps the bands.
	Components int `json:"components"`
	// Temperature divides a patch's log-likelihood, which spreads it over more likenesses. By default it grows with the patch's area.
	Temperature float64 `json:"temperature"`
	// Balance is as in [Clusters].
	Balance float64 `json:"balance"`
	// Stride is the distance between the patches that a map is made of.
	Stride int   `json:"stride"`
	Seed   int64 `json:"seed"`
}

// Name implements [Method].
func (Epitome) Name() string { return "epitome" }

// WithDefaults spells out the defaults.
func (e Epitome) WithDefaults() Method {
	e.Side, e.Patch, e.Steps, e.Samples = cmp.Or(e.Side, 46), cmp.Or(e.Patch, 7), cmp.Or(e.Steps, 60), cmp.Or(e.Samples, 20_000)
	e.Rounds, e.Components, e.Temperature = cmp.Or(e.Rounds, 30), cmp.Or(e.Components, 6), cmp.Or(e.Temperature, float64(8*e.Patch*e.Patch)/49)
	e.Stride, e.Balance = cmp.Or(e.Stride, min(3, e.Patch)), cmp.Or(e.Balance, 0.5)
	return e
}

// Fingerprint implements [Method].
func (e Epitome) Fingerprint(Task) (string, error) {
	e = e.WithDefaults().(Epitome)
	return "", cmp.Or(fitting.Within("patch", e.Patch, 1, 15), fitting.Within("side", e.Side, e.Patch, 512), fitting.Within("steps", e.Steps, 1, 1e7),
		fitting.Within("samples", e.Samples, 1, maxSamples/50), fitting.Within("rounds", e.Rounds, 1, 10000),
		fitting.Within("temperature", e.Temperature, 0.01, 10000), fitting.Within("stride", e.Stride, 1, e.Patch),
		fitting.Within("balance", max(e.Balance, 0), 0, 1))
}

const epitomeFile = "epitome.json"

type epitomePredictor struct {
	spectra
	Epitome *epitome.Epitome `json:"epitome"`
	Stride  int              `json:"stride"`
	Weights []float32        `json:"weights"`

	target   *lcnb.Scheme
	labeller func() func(context.Context, []float32) ([]float32, error)
}

// Fit implements [Method].
func (e Epitome) Fit(ctx context.Context, task Task) (Summary, error) {
	e = e.WithDefaults().(Epitome)
	sample, err := chips.Gather(ctx, sourcesOf(task.Examples), e.Samples, e.Patch, e.Seed)
	if err != nil {
		return Summary{}, err
	}
	p := epitomePredictor{Stride: e.Stride}
	if p.spectra, err = learnSpectra(sample, e.Components); err != nil {
		return Summary{}, err
	}
	var losses []float64
	advance, end := fitting.Track(ctx, "Learning the epitome", e.Steps)
	options := epitome.Options{Side: e.Side, Patch: e.Patch, Steps: e.Steps, Temperature: e.Temperature, LeastVariance: leastVariance, Seed: uint64(e.Seed)}
	p.Epitome, err = epitome.Fit(ctx, sample.Pixels, p.depth(), options, func(likelihood float64) {
		losses = append(losses, -likelihood)
		advance(len(losses))
	})
	if end(); err != nil {
		return Summary{}, err
	}
	shares := sharesOfPresent(sample.Classes, task.scheme())
	if shares == nil {
		return Summary{}, fmt.Errorf("%s: has no class with a counterpart in %s", task.Examples[0].Labels.Name(), task.scheme().Target().Name)
	}
	advance, end = fitting.Track(ctx, "Labelling the epitome", sample.Count)
	defer end()
	counts, err := p.Epitome.Count(ctx, sample.Pixels, sample.Classes, shares.RawMatrix().Rows, advance)
	if err != nil {
		return Summary{}, err
	}
	advance(sample.Count)
	expected := make([]float32, shares.RawMatrix().Cols)
	for _, class := range sample.Classes {
		for i := 0; class != lcnb.NoData && i < len(expected); i++ {
			expected[i] += float32(shares.At(int(class), i))
		}
	}
	p.Weights = rarityWeights(meanPrior(expected, len(expected)), e.Balance)
	return Summary{Loss: [][]float64{losses, p.Epitome.Embed(counts, shares, e.Rounds)}}, fitting.WriteJSON(task.Dir, epitomeFile, p)
}

// sharesOfPresent returns the shares of the classes that occur and have any, and renumbers them to match.
func sharesOfPresent(classes []uint8, scheme *lcnb.Scheme) *mat.Dense {
	var occurs [256]bool
	for _, class := range classes {
		occurs[class] = true
	}
	var rows []float64
	renumbered, columns := slices.Repeat([]uint8{lcnb.NoData}, 256), len(scheme.Target().Classes)
	for class, shares := range scheme.Shares() {
		if occurs[class] && slices.Max(shares) > 0 {
			renumbered[class], rows = uint8(len(rows)/columns), append(rows, shares...)
		}
	}
	for i, class := range classes {
		classes[i] = renumbered[class]
	}
	if rows == nil {
		return nil
	}
	return mat.NewDense(len(rows)/columns, columns, rows)
}

// Open implements [Method].
func (Epitome) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	p := &epitomePredictor{target: scheme.Target(), Epitome: new(epitome.Epitome)}
	p.labeller = sync.OnceValue(p.Epitome.Labeller)
	read := p.Epitome
	return p, fitting.ReadJSON(files, epitomeFile, p, func() error {
		p.Epitome = read // In case the file has null there.
		if err := p.validate(); err != nil {
			return err
		}
		return cmp.Or(read.Validate(p.depth(), len(p.target.Classes)), fitting.Within("stride", p.Stride, 1, read.Patch),
			fitting.Within("its number of weights", len(p.Weights), len(p.target.Classes), len(p.target.Classes)))
	})
}

func (p *epitomePredictor) Predict(ctx context.Context, example Example) (*lcnb.Probabilities, error) {
	read, date, err := p.readerOf(ctx, example)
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
		return withNoDataOf(pixels, out), nil
	})
}

// patchesOver lists the patches that meet a window, on a lattice that is fixed to the image.
func (p *epitomePredictor) patchesOver(win image.Rectangle) (patches []image.Rectangle) {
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
func (p *epitomePredictor) vote(ctx context.Context, pixels *lcnb.Block[float32], patches []image.Rectangle, out *lcnb.Block[float32]) error {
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

// Epitome returns what a model of [Epitome] learnt: its means, as an image in the bands' units, and its labels.
func (m *Model) Epitome() (*lcnb.Image, *lcnb.Probabilities, error) {
	p, ok := m.predictor.(*epitomePredictor)
	if !ok {
		return nil, nil, fmt.Errorf("a model of %s has no epitome", m.header.Method)
	}
	grid := lcnb.Grid{Width: p.Epitome.Side, Height: p.Epitome.Side}
	means, meansErr := lcnb.NewImage(grid, m.Bands(), p.restore(p.Epitome.Means))
	labels, labelsErr := lcnb.NewImage(grid, make([]string, len(p.target.Classes)), p.Epitome.Labels)
	if err := cmp.Or(meansErr, labelsErr); err != nil {
		return nil, nil, err
	}
	embedding, err := lcnb.ComputeProbabilities(grid, p.target, "epitome "+m.digest, labels.Read)
	return means.Named("epitome"), embedding, err
}
