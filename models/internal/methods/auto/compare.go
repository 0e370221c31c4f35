package auto

import (
	"context"
	"errors"
	"image"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/detect"
	"github.com/lcnb-go/landcover/models/internal/encoder"
)

// A shown image comes with the colours in which the encoder sees it.
type shown struct {
	*lcnb.Image
	colors encoder.Colors
}

// compare measures change on the grid of one image, from the same run of the encoder as maps them. The sample may be nil.
// It returns nil if the images have no ground in common.
func (p *predictor) compare(ctx context.Context, one, other shown, sample []image.Rectangle) (*detect.Comparison, error) {
	aligned, err := other.Align(one.Grid())
	if err != nil {
		return nil, nil //nolint:nilerr // Two scenes of one name that do not overlap are no pair.
	}
	o := detect.Options{Method: detect.Auto, Colors: [2]encoder.Colors{one.colors, other.colors}, Sample: sample}
	if e := p.Embedding; e != nil && e.Bands == nil {
		o.Tokens = e.Options
		if o.Encoder, err = e.open(ctx); err != nil {
			return nil, err
		}
	}
	c, err := detect.Compare(ctx, one.Image, aligned, o)
	if errors.Is(err, detect.ErrNoOverlap) {
		return nil, nil
	}
	return c, err
}

// firstWithData merges strengths on one grid, leaving out those that are nil. It returns nil if all are.
func firstWithData(strengths []*lcnb.Image) (*lcnb.Image, error) {
	if strengths = slices.DeleteFunc(strengths, func(im *lcnb.Image) bool { return im == nil }); len(strengths) < 2 {
		return append(strengths, nil)[0], nil
	}
	identity := "first with data"
	for _, strength := range strengths {
		id, err := strength.Fingerprint()
		if identity += id; err != nil {
			return nil, err
		}
	}
	return lcnb.ComputeImage(strengths[0].Grid(), []string{"strength"}, identity, func(win image.Rectangle) (*lcnb.Block[float32], error) {
		out := lcnb.NewBlock(win, 1, float32(math.NaN()))
		for _, strength := range strengths {
			values, err := strength.Read(win)
			if err != nil {
				return nil, err
			}
			for i, v := range out.Pix {
				if v != v {
					out.Pix[i] = values.Pix[i]
				}
			}
		}
		return out, nil
	})
}
