package auto

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/appearance"
	"github.com/lcnb-go/landcover/models/internal/priors"
)

// bothDates returns two examples' maps on the grid of the first.
func (p *predictor) bothDates(ctx context.Context, one, other contract.Example) (first, second *lcnb.Probabilities, err error) {
	first, firstErr := p.Predict(ctx, one)
	second, secondErr := p.Predict(ctx, other)
	if err = cmp.Or(firstErr, secondErr); err == nil {
		second, err = second.Align(first.Grid())
	}
	return first, second, err
}

func (p *predictor) PredictChange(ctx context.Context, before, after contract.Example) (*lcnb.Labels, error) {
	both, err := p.PredictSeries(ctx, []contract.Example{before, after})
	if errors.Is(err, contract.ErrNoSeries) {
		return p.changeOfMaps(ctx, before, after)
	} else if err != nil {
		return nil, err
	}
	return lcnb.Change(both[0].Labels(), both[1].Labels())
}

// changeOfMaps goes by the two maps alone.
func (p *predictor) changeOfMaps(ctx context.Context, before, after contract.Example) (*lcnb.Labels, error) {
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
		d, err := appearance.Compare(first, second, win)
		if err != nil {
			return nil, err
		}
		codes := lcnb.NewBlock[uint8](win, 1, lcnb.NoChange)
		for i, evidence := range d.Evidence.Pix {
			x, y := win.Min.X+i%win.Dx(), win.Min.Y+i/win.Dx()
			switch lost, gained := appearance.Likeliest(d.Before.At(x, y)), appearance.Likeliest(d.After.At(x, y)); {
			case lost < 0 || gained < 0:
				codes.Pix[i] = lcnb.NoData
			case lost != gained && float64(evidence) > p.Evidence:
				codes.Pix[i] = uint8(lost*d.Before.Depth + gained)
			}
		}
		return codes, nil
	})
}

// priorWithOtherDate mixes an example's prior with the map of another date, except where the maps or the coarse labels
// suggest change. So ground in shadow or in autumn colours takes its class from the date that shows it clearly.
func (p *predictor) priorWithOtherDate(ctx context.Context, example, partner contract.Example) (*lcnb.Probabilities, error) {
	own, other, err := p.bothDates(ctx, example, partner)
	if err != nil {
		return nil, err
	}
	prior, priorErr := priors.Of(ctx, example, p.Scheme, p.Prior)
	otherPrior, otherErr := priors.Of(ctx, partner, p.Scheme, p.Prior)
	if err = cmp.Or(priorErr, otherErr); err == nil {
		otherPrior, err = otherPrior.Align(prior.Grid())
	}
	if err != nil {
		return nil, err
	}
	return lcnb.ComputeProbabilities(prior.Grid(), prior.Scheme(), "prior with the other date", func(win image.Rectangle) (*lcnb.Block[float32], error) {
		d, mapsErr := appearance.Compare(own, other, win)
		beliefs, ownErr := prior.Read(win)
		others, otherErr := otherPrior.Read(win)
		if err := cmp.Or(mapsErr, ownErr, otherErr); err != nil {
			return nil, err
		}
		for i, evidence := range d.Evidence.Pix {
			x, y := win.Min.X+i%win.Dx(), win.Min.Y+i/win.Dx()
			belief := beliefs.At(x, y)
			var priorShift float32 // The total variation distance between the two priors.
			for class, share := range others.At(x, y) {
				priorShift += max(0, share-belief[class])
			}
			if weight := otherDateWeight * (1 - max(evidence, priorShift)/changeCutoff); weight > 0 { // False for nodata, where it is NaN.
				for class, hint := range d.After.At(x, y) {
					belief[class] += weight * (hint - belief[class])
				}
			}
		}
		return beliefs, nil
	})
}
