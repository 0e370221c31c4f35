package models

import (
	"cmp"
	"context"
	"fmt"
	"image"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/looks"
)

// bothDates returns two examples' maps on the grid of the first.
func (p *autoPredictor) bothDates(ctx context.Context, one, other Example) (first, second *lcnb.Probabilities, err error) {
	first, firstErr := p.Predict(ctx, one)
	second, secondErr := p.Predict(ctx, other)
	if err = cmp.Or(firstErr, secondErr); err == nil {
		second, err = second.Align(first.Grid())
	}
	return first, second, err
}

func (p *autoPredictor) PredictChange(ctx context.Context, before, after Example) (*lcnb.Labels, error) {
	first, second, err := p.bothDates(ctx, before, after)
	if err != nil {
		return nil, err
	}
	scheme, schemeErr := lcnb.ChangeScheme(first.Scheme())
	firstID, firstErr := first.Fingerprint()
	secondID, secondErr := second.Fingerprint()
	if err := cmp.Or(schemeErr, firstErr, secondErr); err != nil {
		return nil, err
	}
	return lcnb.ComputeLabels(first.Grid(), scheme, fmt.Sprint("auto change ", firstID, secondID), func(win image.Rectangle) (*lcnb.Block[uint8], error) {
		d, err := looks.Compare(first, second, win)
		if err != nil {
			return nil, err
		}
		codes := lcnb.NewBlock[uint8](win, 1, lcnb.NoChange)
		for i, evidence := range d.Evidence.Pix {
			x, y := win.Min.X+i%win.Dx(), win.Min.Y+i/win.Dx()
			switch lost, gained := looks.Likeliest(d.Before.At(x, y)), looks.Likeliest(d.After.At(x, y)); {
			case lost < 0 || gained < 0:
				codes.Pix[i] = lcnb.NoData
			case lost != gained && float64(evidence) > p.Evidence:
				codes.Pix[i] = uint8(lost*d.Before.Depth + gained)
			}
		}
		return codes, nil
	})
}

// hinted mixes an example's prior with the map of another date, except where the maps or the coarse labels say
// that the ground has changed. So a shadow or an autumn leaf learns its class from the date that shows it plainly.
func (p *autoPredictor) hinted(ctx context.Context, example, partner Example) (*lcnb.Probabilities, error) {
	own, other, err := p.bothDates(ctx, example, partner)
	if err != nil {
		return nil, err
	}
	prior, priorErr := priorOf(ctx, example, p.Scheme, p.Prior)
	otherPrior, otherErr := priorOf(ctx, partner, p.Scheme, p.Prior)
	if err = cmp.Or(priorErr, otherErr); err == nil {
		otherPrior, err = otherPrior.Align(prior.Grid())
	}
	if err != nil {
		return nil, err
	}
	const trust, changed = 0.8, 0.3
	return lcnb.ComputeProbabilities(prior.Grid(), prior.Scheme(), "hinted prior", func(win image.Rectangle) (*lcnb.Block[float32], error) {
		d, mapsErr := looks.Compare(own, other, win)
		beliefs, ownErr := prior.Read(win)
		others, otherErr := otherPrior.Read(win)
		if err := cmp.Or(mapsErr, ownErr, otherErr); err != nil {
			return nil, err
		}
		for i, evidence := range d.Evidence.Pix {
			x, y := win.Min.X+i%win.Dx(), win.Min.Y+i/win.Dx()
			belief := beliefs.At(x, y)
			var moved float32
			for class, share := range others.At(x, y) {
				moved += max(0, share-belief[class])
			}
			if weight := trust * (1 - max(evidence, moved)/changed); weight > 0 { // Not so for nodata.
				for class, hint := range d.After.At(x, y) {
					belief[class] += weight * (hint - belief[class])
				}
			}
		}
		return beliefs, nil
	})
}
