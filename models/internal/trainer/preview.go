package trainer

import (
	"context"
	"image"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/internal/tiler"
)

// previewer maps one cell with a copy of the weights, so that watching a fit cannot change it.
type previewer struct {
	ctx     context.Context
	stepper *stepper
	sampler *chips.Sampler
	tiler   *tiler.Tiler // Made on first use.
}

func (p *previewer) draw() (*lcnb.Image, *lcnb.Labels, error) {
	weights, err := engine.Export(p.stepper.store, engine.InNet)
	if err != nil {
		return nil, nil, err
	}
	if p.tiler == nil {
		p.tiler, err = tiler.New(p.stepper.Network, weights)
	} else {
		err = p.tiler.Load(weights)
	}
	if err != nil {
		return nil, nil, err
	}
	cell := p.sampler.Varied
	im, err := cell.Image.Crop(cell.Window)
	if err != nil {
		return nil, nil, err
	}
	block, err := p.tiler.Map(p.ctx, im, p.sampler.Stats[cell.Date], tiler.Context{Window: p.stepper.Window}, im.Grid().Bounds())
	if err != nil {
		return nil, nil, err
	}
	scheme := cell.Labels.Scheme()
	if p.stepper.Shares != nil {
		scheme = scheme.Target()
	}
	probabilities, err := lcnb.ComputeProbabilities(im.Grid(), scheme, "preview", func(win image.Rectangle) (*lcnb.Block[float32], error) {
		part := lcnb.NewBlock[float32](win, block.Depth, 0)
		part.Paste(block)
		return part, nil
	})
	if err == nil && p.stepper.Shares == nil {
		probabilities, err = probabilities.To(scheme.Target(), lcnb.Shares)
	}
	if err != nil {
		return nil, nil, err
	}
	return im, probabilities.Labels(), nil
}

func (p *previewer) close() {
	if p.tiler != nil {
		p.tiler.Close()
	}
}
