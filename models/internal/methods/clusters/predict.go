package clusters

import (
	"cmp"
	"context"
	"errors"
	"image"
	"io/fs"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/priors"
	"github.com/lcnb-go/landcover/models/internal/spectra"
)

type predictor struct {
	spectra.Transform
	Prior refine.PriorOptions `json:"prior"`
	// Background is the mean prior, for scenes with no labels.
	Background []float32 `json:"background"`
	Weights    []float32 `json:"weights"`
	Restarts   []Model   `json:"restarts"`

	scheme *lcnb.Scheme
}

// Open reads what Fit wrote.
func (Method) Open(files fs.FS, scheme *lcnb.Scheme) (contract.Predictor, error) {
	p := &predictor{scheme: scheme}
	return p, fitting.ReadJSON(files, savedFile, p, func() error {
		classes := len(scheme.Target().Classes)
		if len(p.Restarts) == 0 || len(p.Background) != classes || len(p.Weights) != classes {
			return errors.New("it has no clusters for the model's classes")
		}
		err := p.Validate()
		for i := 0; err == nil && i < len(p.Restarts); i++ {
			err = p.Restarts[i].Validate(p.Depth(), classes)
		}
		return err
	})
}

func (p *predictor) Predict(ctx context.Context, example contract.Example) (*lcnb.Probabilities, error) {
	id, compute, err := p.mapper(ctx, example, len(p.Background), func(chip Chips, out []float32) {
		for _, m := range p.Restarts {
			for i, v := range m.Infer(chip).Classes {
				out[i] += float32(v) * p.Weights[i%chip.Classes]
			}
		}
	}, fitting.Normalize)
	if err != nil {
		return nil, err
	}
	return lcnb.ComputeProbabilities(example.Image.Grid(), p.scheme.Target(), id, compute)
}

// PredictFeatures gives the first restart's likeliest colour and bag, numbered from 1.
func (p *predictor) PredictFeatures(ctx context.Context, example contract.Example, key string) (*lcnb.Image, error) {
	id, compute, err := p.mapper(ctx, example, 2, func(chip Chips, out []float32) {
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

// mapper returns a function that computes a window: it runs infer on tiles in parallel, each with a margin of Reach.
func (p *predictor) mapper(ctx context.Context, example contract.Example, depth int, infer func(chip Chips, out []float32),
	finish func(pixels, out *lcnb.Block[float32]) *lcnb.Block[float32],
) (id string, compute spectra.Reader, err error) {
	read, date, err := p.ReaderOf(ctx, example)
	if err != nil {
		return "", nil, err
	}
	readPrior, id, err := p.priorOf(ctx, example)
	return date + id, func(win image.Rectangle) (*lcnb.Block[float32], error) {
		pixels, pixelsErr := read(win.Inset(-Reach))
		beliefs, priorsErr := readPrior(win.Inset(-Reach))
		if err := cmp.Or(pixelsErr, priorsErr); err != nil {
			return nil, err
		}
		out := lcnb.NewBlock[float32](win, depth, 0)
		tiles := slices.Collect((lcnb.Grid{Width: win.Dx(), Height: win.Dy()}).Tiles(tileSide))
		parallel.For(len(tiles), func(i int) {
			side := max(tiles[i].Dx(), tiles[i].Dy())
			core := image.Rect(0, 0, side, side).Add(win.Min).Add(tiles[i].Min)
			whole := core.Inset(-Reach)
			chip, prior := lcnb.NewBlock(whole, pixels.Depth, float32(math.NaN())), lcnb.NewBlock[float32](whole, beliefs.Depth, 1)
			chip.Paste(pixels)
			prior.Paste(beliefs)
			result, kept := lcnb.NewBlock[float32](whole, depth, 0), lcnb.NewBlock[float32](tiles[i].Add(win.Min), depth, 0)
			if ctx.Err() == nil {
				infer(Chips{Pixels: chip.Pix, Priors: prior.Pix, Side: whole.Dx(), Bands: chip.Depth, Classes: prior.Depth}, result.Pix)
			}
			kept.Paste(result)
			out.Paste(kept)
		})
		return finish(pixels, out), ctx.Err()
	}, err
}

func (p *predictor) priorOf(ctx context.Context, example contract.Example) (read spectra.Reader, id string, err error) {
	prior, err := priors.Of(ctx, example, p.scheme, p.Prior)
	if prior == nil {
		return func(win image.Rectangle) (*lcnb.Block[float32], error) {
			return &lcnb.Block[float32]{Pix: slices.Repeat(p.Background, win.Dx()*win.Dy()), Rect: win, Depth: len(p.Background)}, nil
		}, "", err
	}
	id, err = prior.Fingerprint()
	return prior.Read, id, err
}
