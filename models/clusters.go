package models

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io/fs"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/clustering"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// Clusters is the neighbourhood-informed clustering of DFC2020's first place in Track 1. It clusters
// pixels by colour and windows by their mix of colours, and learns by variational EM which colours each
// target class has, against the prior that the coarse labels give by their scheme's shares.
//
// It maps a scene with that scene's prior, if it has labels. Its losses are the negated EM bound.
// Zero means the default, which "lcnb methods" prints, and a negative value turns an option off.
type Clusters struct {
	Colours int `json:"colours"`
	Bags    int `json:"bags"`
	// Each of Restarts fits takes Rounds rounds, on about Samples pixels, and their maps are averaged.
	Restarts int `json:"restarts"`
	Rounds   int `json:"rounds"`
	Samples  int `json:"samples"`
	// Components is how many principal components stand for the bands.
	Components int `json:"components"`
	// BagWeight is how much each of the 25 bags that cover a pixel says about its colour.
	BagWeight float64 `json:"bag_weight"`
	// Smoothing, PatchWeight and Blur are those of [refine.PriorOptions], but Blur is in coarse cells.
	Smoothing   float64 `json:"smoothing"`
	PatchWeight float64 `json:"patch_weight"`
	Blur        float64 `json:"blur"`
	// Balance favours rare classes in the map: each is weighed by its expected share to the power -Balance.
	Balance float64 `json:"balance"`
	Seed    int64   `json:"seed"`
}

// Name implements [Method].
func (Clusters) Name() string { return "clusters" }

// WithDefaults spells out the defaults.
func (c Clusters) WithDefaults() Method {
	c.Colours, c.Bags, c.Restarts, c.Rounds = cmp.Or(c.Colours, 32), cmp.Or(c.Bags, 32), cmp.Or(c.Restarts, 3), cmp.Or(c.Rounds, 15)
	c.Samples, c.Components, c.BagWeight = cmp.Or(c.Samples, 80_000), cmp.Or(c.Components, 8), cmp.Or(c.BagWeight, 0.1)
	c.Smoothing, c.PatchWeight, c.Blur = cmp.Or(c.Smoothing, 0.05), cmp.Or(c.PatchWeight, 0.1), cmp.Or(c.Blur, 1)
	c.Balance = cmp.Or(c.Balance, 0.5)
	return c
}

// Fingerprint implements [Method].
func (c Clusters) Fingerprint(Task) (string, error) {
	c = c.WithDefaults().(Clusters)
	return version.Named("refine"), cmp.Or(fitting.Within("colours", c.Colours, 1, 256), fitting.Within("bags", c.Bags, 1, 256),
		fitting.Within("restarts", c.Restarts, 1, 100), fitting.Within("rounds", c.Rounds, 1, 10000), fitting.Within("samples", c.Samples, 1, maxSamples/10),
		fitting.Within("bag_weight", max(c.BagWeight, 0), 0, 1), fitting.Within("smoothing", max(c.Smoothing, 0), 0, 1000),
		fitting.Within("patch_weight", max(c.PatchWeight, 0), 0, 1000), fitting.Within("blur", max(c.Blur, 0), 0, 100),
		fitting.Within("balance", max(c.Balance, 0), 0, 1))
}

const (
	clustersFile = "clusters.json"
	clusterChip  = 16
	clusterTile  = 128
)

type clustersPredictor struct {
	spectra
	Prior refine.PriorOptions `json:"prior"`
	// Background is the mean prior, for scenes with no labels.
	Background []float32          `json:"background"`
	Weights    []float32          `json:"weights"`
	Restarts   []clustering.Model `json:"restarts"`

	scheme *lcnb.Scheme
}

// priorOptions measures the labels' cells, and finds which target classes they can hold.
func (c Clusters) priorOptions(ctx context.Context, task Task) (refine.PriorOptions, error) {
	blur, err := cellsInPixels(ctx, task, max(c.Blur, 0))
	if err != nil {
		return refine.PriorOptions{}, err
	}
	o := refine.PriorOptions{Smoothing: max(c.Smoothing, 0), PatchWeight: max(c.PatchWeight, 0), Blur: blur}
	sample, err := chips.Gather(ctx, sourcesOf(task.Examples), 20000, 1, c.Seed)
	if err != nil {
		return refine.PriorOptions{}, err
	}
	target, shares := task.scheme().Target(), task.scheme().Shares()
	expected := make([]float64, len(target.Classes))
	named := make([]bool, len(target.Classes))
	for _, class := range sample.Classes {
		floats.Add(expected, shares[class])
		if most := floats.MaxIdx(shares[class]); shares[class][most] > 0.5 {
			named[most] = true
		}
	}
	// Smoothing would give a class that is not there, such as snow, every cluster that no other wants.
	for i, class := range target.Classes {
		if named[i] || expected[i] > floats.Sum(expected)/1000 {
			o.Classes = append(o.Classes, class.Code)
		}
	}
	if o.Classes == nil {
		return o, fmt.Errorf("%s: has no class with a counterpart in %s", task.Examples[0].Labels.Name(), target.Name)
	}
	return o, nil
}

// Fit implements [Method].
func (c Clusters) Fit(ctx context.Context, task Task) (summary Summary, err error) {
	c = c.WithDefaults().(Clusters)
	var p clustersPredictor
	if p.Prior, err = c.priorOptions(ctx, task); err != nil {
		return Summary{}, err
	}
	sources := sourcesOf(task.Examples)
	if err := givePriors(sources, p.Prior); err != nil {
		return Summary{}, err
	}
	sample, err := chips.Gather(ctx, sources, max(1, c.Samples/clusterChip/clusterChip), clusterChip, c.Seed)
	if err != nil {
		return Summary{}, err
	}
	if p.spectra, err = learnSpectra(sample, c.Components); err != nil {
		return Summary{}, err
	}
	classes := len(task.scheme().Target().Classes)
	p.Background = meanPrior(sample.Priors, classes)
	p.Weights = rarityWeights(p.Background, c.Balance)
	data := clustering.Chips{Pixels: sample.Pixels, Priors: sample.Priors, Side: clusterChip, Bands: p.depth(), Classes: classes}
	advance, end := fitting.Track(ctx, "Clustering", c.Restarts*c.Rounds)
	defer end()
	for i := range c.Restarts {
		var losses []float64
		options := clustering.Options{Colours: c.Colours, Bags: c.Bags, Rounds: c.Rounds, Pull: max(c.BagWeight, 0), LeastVariance: leastVariance, Seed: uint64(c.Seed)<<16 + uint64(i)}
		m, err := clustering.Fit(ctx, data, options, func(bound float64) {
			losses = append(losses, -bound)
			advance(i*c.Rounds + len(losses))
		})
		if err != nil {
			return Summary{}, err
		}
		p.Restarts, summary.Loss = append(p.Restarts, m), append(summary.Loss, losses)
	}
	return summary, fitting.WriteJSON(task.Dir, clustersFile, p)
}

func meanPrior(priors []float32, classes int) []float32 {
	sums := make([]float64, classes)
	for i, p := range priors {
		if p == p {
			sums[i%classes] += float64(p)
		}
	}
	mean := make([]float32, classes)
	for i, sum := range sums {
		mean[i] = float32(sum / floats.Sum(sums))
	}
	return mean
}

func rarityWeights(shares []float32, balance float64) (weights []float32) {
	for _, share := range shares {
		const rarest = 0.005 // So that a class that is hardly there does not take over.
		weights = append(weights, float32(math.Pow(max(float64(share), rarest), -max(balance, 0))))
	}
	return weights
}

// Open implements [Method].
func (Clusters) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	p := &clustersPredictor{scheme: scheme}
	return p, fitting.ReadJSON(files, clustersFile, p, func() error {
		classes := len(scheme.Target().Classes)
		if len(p.Restarts) == 0 || len(p.Background) != classes || len(p.Weights) != classes {
			return errors.New("it has no clusters for the model's classes")
		}
		err := p.validate()
		for i := 0; err == nil && i < len(p.Restarts); i++ {
			err = p.Restarts[i].Validate(p.depth(), classes)
		}
		return err
	})
}

func (p *clustersPredictor) Predict(ctx context.Context, example Example) (*lcnb.Probabilities, error) {
	id, compute, err := p.mapper(ctx, example, len(p.Background), func(chip clustering.Chips, out []float32) {
		for _, m := range p.Restarts {
			for i, v := range m.Infer(chip).Classes {
				out[i] += float32(v) * p.Weights[i%chip.Classes]
			}
		}
	}, withNoDataOf)
	if err != nil {
		return nil, err
	}
	return lcnb.ComputeProbabilities(example.Image.Grid(), p.scheme.Target(), id, compute)
}

// features gives the first restart's likeliest colour and bag, numbered from 1.
func (p *clustersPredictor) features(ctx context.Context, example Example, key string) (*lcnb.Image, error) {
	id, compute, err := p.mapper(ctx, example, 2, func(chip clustering.Chips, out []float32) {
		posteriors, area := p.Restarts[0].Infer(chip), chip.Side*chip.Side
		colours, bags := len(posteriors.Colours)/area, len(posteriors.Bags)/area
		for i := range area {
			own := posteriors.Colours[i*colours : (i+1)*colours]
			out[2*i], out[2*i+1] = float32(1+slices.Index(own, slices.Max(own))), float32(1+floats.MaxIdx(posteriors.Bags[i*bags:(i+1)*bags]))
			if chips.IsNoData(chip.Pixels[i*chip.Bands:]) {
				out[2*i] = float32(math.NaN())
			}
		}
	}, func(_, out *lcnb.Block[float32]) *lcnb.Block[float32] { return out })
	if err != nil {
		return nil, err
	}
	return lcnb.ComputeImage(example.Image.Grid(), []string{"colour", "bag"}, key+id, compute)
}

// mapper infers on a tile for each core, with all the context that can matter.
func (p *clustersPredictor) mapper(ctx context.Context, example Example, depth int, infer func(chip clustering.Chips, out []float32),
	finish func(pixels, out *lcnb.Block[float32]) *lcnb.Block[float32],
) (id string, compute reader, err error) {
	read, date, err := p.readerOf(ctx, example)
	if err != nil {
		return "", nil, err
	}
	readPrior, id, err := p.priorOf(ctx, example)
	return date + id, func(win image.Rectangle) (*lcnb.Block[float32], error) {
		pixels, pixelsErr := read(win.Inset(-clustering.Reach))
		priors, priorsErr := readPrior(win.Inset(-clustering.Reach))
		if err := cmp.Or(pixelsErr, priorsErr); err != nil {
			return nil, err
		}
		out := lcnb.NewBlock[float32](win, depth, 0)
		tiles := slices.Collect((lcnb.Grid{Width: win.Dx(), Height: win.Dy()}).Tiles(clusterTile))
		parallel.For(len(tiles), func(i int) {
			side := max(tiles[i].Dx(), tiles[i].Dy())
			core := image.Rect(0, 0, side, side).Add(win.Min).Add(tiles[i].Min)
			whole := core.Inset(-clustering.Reach)
			chip, prior := lcnb.NewBlock(whole, pixels.Depth, float32(math.NaN())), lcnb.NewBlock[float32](whole, priors.Depth, 1)
			chip.Paste(pixels)
			prior.Paste(priors)
			result, kept := lcnb.NewBlock[float32](whole, depth, 0), lcnb.NewBlock[float32](tiles[i].Add(win.Min), depth, 0)
			if ctx.Err() == nil {
				infer(clustering.Chips{Pixels: chip.Pix, Priors: prior.Pix, Side: whole.Dx(), Bands: chip.Depth, Classes: prior.Depth}, result.Pix)
			}
			kept.Paste(result)
			out.Paste(kept)
		})
		return finish(pixels, out), ctx.Err()
	}, err
}

func (p *clustersPredictor) priorOf(ctx context.Context, example Example) (read reader, id string, err error) {
	prior, err := priorOf(ctx, example, p.scheme, p.Prior)
	if prior == nil {
		return func(win image.Rectangle) (*lcnb.Block[float32], error) {
			return &lcnb.Block[float32]{Pix: slices.Repeat(p.Background, win.Dx()*win.Dy()), Rect: win, Depth: len(p.Background)}, nil
		}, "", err
	}
	id, err = prior.Fingerprint()
	return prior.Read, id, err
}
