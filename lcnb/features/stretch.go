package features

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"
	"slices"
	"sync"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/internal/derive"
)

// A Range is a span of a band's values.
type Range struct {
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

func (r Range) validate() error {
	if !(r.Low < r.High) || math.IsInf(r.High-r.Low, 0) {
		return fmt.Errorf("a range must rise, and not run from %v to %v", r.Low, r.High)
	}
	return nil
}

// place is 0 up to Low and 1 from High.
func (r Range) place(v float32) float32 {
	return float32(max(0, min(1, (float64(v)-r.Low)/(r.High-r.Low))))
}

// RangeOf returns the range that leaves a percentage of a band's values below it and as many above.
// It reads up to 32 of the images, and keeps a regular sample of each. A constant band gets a range of one unit.
func RangeOf(ctx context.Context, band string, percent float64, images ...*lcnb.Image) (Range, error) {
	if err := cmp.Or(derive.Present(images...), checkPercent(percent)); err != nil {
		return Range{}, err
	}
	var sample []float32
	for i := 0; i < len(images); i += 1 + len(images)/32 {
		one, err := images[i].Select(band)
		if err != nil {
			return Range{}, err
		}
		values, err := sortedSample(ctx, one)
		if err != nil {
			return Range{}, err
		}
		sample = append(sample, values...)
	}
	if len(sample) == 0 {
		return Range{0, 1}, nil
	}
	slices.Sort(sample)
	skipped := int(math.Round(percent / 100 * float64(len(sample)-1)))
	r := Range{float64(sample[skipped]), float64(sample[len(sample)-1-skipped])}
	if r.High <= r.Low {
		r.High = r.Low + max(1, math.Abs(r.Low)/1e6)
	}
	return r, nil
}

func checkPercent(percent float64) error {
	if !(percent >= 0 && percent < 50) {
		return fmt.Errorf("the percentage to leave at each end must be from 0 to under 50, not %v", percent)
	}
	return nil
}

// Stretch spreads each band linearly from 0 to 1 over its [RangeOf], and clips the rest. Its first read finds the ranges.
func Stretch(ctx context.Context, im *lcnb.Image, percent float64) (*lcnb.Image, error) {
	if err := cmp.Or(derive.Present(im), checkPercent(percent)); err != nil {
		return nil, err
	}
	measure := sync.OnceValues(func() (ranges []Range, err error) {
		numbered, err := im.WithBands(make([]string, len(im.Bands())), nil)
		for i := 0; err == nil && i < len(im.Bands()); i++ {
			ranges = append(ranges, Range{})
			ranges[i], err = RangeOf(ctx, fmt.Sprint(i+1), percent, numbered)
		}
		return ranges, err
	})
	return derived("stretched", im.Bands(), fmt.Sprint(percent), im, func(win image.Rectangle) (*lcnb.Block[float32], error) {
		ranges, err := measure()
		if err != nil {
			return nil, err
		}
		block, err := im.Read(win)
		for i := 0; err == nil && i < len(block.Pix); i++ {
			block.Pix[i] = ranges[i%block.Depth].place(block.Pix[i])
		}
		return block, err
	})
}
