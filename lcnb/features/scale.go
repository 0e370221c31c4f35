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

// Rescale spreads a band between 0 at its least value and 1 at a percentile of its values,
// which at 100 is the greatest. A constant band becomes 0.
//
// Its first read finds those in a regular sample of the image, of up to a million pixels.
func Rescale(ctx context.Context, im *lcnb.Image, band string, percentile float64) (*lcnb.Image, error) {
	if !(percentile > 0 && percentile <= 100) {
		return nil, fmt.Errorf("a percentile must be above 0 and at most 100, not %v", percentile)
	}
	return scaled(ctx, im, "rescaled", band, percentile, func(least, top float32) (zero, unit float32) { return least, top - least })
}

// Relative divides a band by its median, which is found as for [Rescale].
func Relative(ctx context.Context, im *lcnb.Image, band string) (*lcnb.Image, error) {
	return scaled(ctx, im, "relative", band, 50, func(_, median float32) (zero, unit float32) { return 0, median })
}

// scaled puts off measuring until a pixel is wanted, so that recalling what was made from it stays quick.
func scaled(ctx context.Context, im *lcnb.Image, step, band string, percentile float64, scale func(least, at float32) (zero, unit float32)) (*lcnb.Image, error) {
	one, err := ofBands(im, step+" "+band, []string{band}, func(pixel []float32, at []int) float32 { return pixel[at[0]] })
	if err != nil {
		return nil, err
	}
	id, err := one.Fingerprint()
	if err != nil {
		return nil, err
	}
	var zero, unit float32
	measured := sync.OnceValue(func() error {
		sample, err := sortedSample(ctx, one)
		if len(sample) > 0 {
			zero, unit = scale(sample[0], sample[int(math.Round(percentile/100*float64(len(sample)-1)))])
		}
		return err
	})
	result, err := lcnb.ComputeImage(im.Grid(), one.Bands(), fmt.Sprint(step, percentile, id), func(win image.Rectangle) (*lcnb.Block[float32], error) {
		block, err := one.Read(win)
		if err = cmp.Or(err, measured()); err != nil {
			return nil, err
		}
		for i, v := range block.Pix {
			block.Pix[i] = (v - zero) / cmp.Or(unit, 1)
		}
		return block, nil
	})
	if err != nil {
		return nil, err
	}
	return derive.From[*lcnb.Image](fmt.Sprint("scale by percentile ", percentile), one)(result.Named(one.Name()), nil)
}

// sortedSample takes every so many pixels of every so many rows of one band, nodata aside.
func sortedSample(ctx context.Context, band *lcnb.Image) (sample []float32, err error) {
	grid := band.Grid()
	step := 1 + int(math.Sqrt(float64(grid.Width)*float64(grid.Height)))/1024
	for tile := range grid.Tiles(max(1, 512/step) * step) {
		block, err := band.Read(tile)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		for y := tile.Min.Y; y < tile.Max.Y; y += step {
			for x := tile.Min.X; x < tile.Max.X; x += step {
				if v := block.At(x, y)[0]; !math.IsNaN(float64(v)) {
					sample = append(sample, v)
				}
			}
		}
	}
	slices.Sort(sample)
	return sample, nil
}
