package features

import (
	"cmp"
	"context"
	"image"
	"math"
	"slices"
	"sync"

	"github.com/lcnb-go/landcover/lcnb"
)

// Rescale spreads a band between 0 at its least value in the image and 1 at its greatest.
// A constant band becomes 0. Its first read goes over the whole image.
func Rescale(ctx context.Context, im *lcnb.Image, band string) (*lcnb.Image, error) {
	return scaled(im, "rescaled", band, func(at int) (zero, unit float32, err error) {
		lo, hi := float32(math.Inf(1)), float32(math.Inf(-1))
		err = eachValue(ctx, im, at, 1, func(v float32) { lo, hi = min(lo, v), max(hi, v) })
		return lo, hi - lo, err
	})
}

// Relative divides a band by its median, which its first read finds from a regular sample
// of up to a million pixels.
func Relative(ctx context.Context, im *lcnb.Image, band string) (*lcnb.Image, error) {
	return scaled(im, "relative", band, func(at int) (zero, unit float32, err error) {
		var sample []float32
		step := 1 + int(math.Sqrt(float64(im.Grid().Width)*float64(im.Grid().Height)))/1024
		err = eachValue(ctx, im, at, step, func(v float32) { sample = append(sample, v) })
		if slices.Sort(sample); len(sample) > 0 {
			unit = sample[len(sample)/2]
		}
		return 0, unit, err
	})
}

// scaled puts off measuring until a pixel is wanted, so that recalling what was made from it stays quick.
func scaled(im *lcnb.Image, step, band string, measure func(at int) (zero, unit float32, err error)) (*lcnb.Image, error) {
	one, err := ofBands(im, step+" "+band, []string{band}, func(pixel []float32, at []int) float32 { return pixel[at[0]] })
	if err != nil {
		return nil, err
	}
	id, err := one.Fingerprint()
	if err != nil {
		return nil, err
	}
	var zero, unit float32
	measured := sync.OnceValue(func() (err error) {
		at, _ := im.Band(band)
		zero, unit, err = measure(at)
		return err
	})
	result, err := lcnb.ComputeImage(im.Grid(), one.Bands(), step+id, func(win image.Rectangle) (*lcnb.Block[float32], error) {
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
	return result.Named(one.Name()), nil
}

// eachValue visits every step-th pixel of every step-th row, nodata aside.
func eachValue(ctx context.Context, im *lcnb.Image, at, step int, visit func(float32)) error {
	for tile := range im.Grid().Tiles(max(1, 512/step) * step) {
		if err := ctx.Err(); err != nil {
			return err
		}
		block, err := im.Read(tile)
		if err != nil {
			return err
		}
		for p := tile.Min; p.Y < tile.Max.Y; p = image.Pt(tile.Min.X, p.Y+step) {
			for ; p.X < tile.Max.X; p.X += step {
				if v := block.At(p.X, p.Y)[at]; !math.IsNaN(float64(v)) {
					visit(v)
				}
			}
		}
	}
	return nil
}
