package refine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/internal/derive"
)

func isChange(code uint8) bool { return code != lcnb.NoChange && code != lcnb.NoData }

func checkChange(maps ...*lcnb.Labels) error {
	if err := derive.Present(maps...); err != nil {
		return err
	}
	for _, m := range maps {
		if m.Scheme().ChangeOf == nil {
			return fmt.Errorf("%s: is in the scheme %s, not a change map", m.Name(), m.Scheme().Name)
		}
	}
	return nil
}

// Restrict undoes each change that any of the other change maps does not also flag, as whatever transition.
func Restrict(change *lcnb.Labels, others ...*lcnb.Labels) (*lcnb.Labels, error) {
	maps := append([]*lcnb.Labels{change}, others...)
	if err := checkChange(maps...); err != nil {
		return nil, err
	}
	return combine("restrict", maps, func(in [][]uint8) uint8 {
		for _, other := range in[1:] {
			if other[0] == lcnb.NoChange && isChange(in[0][0]) {
				return lcnb.NoChange
			}
		}
		return in[0][0]
	})
}

// Restore gives a change map back each change that another has.
func Restore(change, from *lcnb.Labels) (*lcnb.Labels, error) {
	if err := checkChange(change, from); err != nil {
		return nil, err
	}
	from, err := from.To(change.Scheme())
	if err != nil {
		return nil, err
	}
	return combine("restore", []*lcnb.Labels{change, from}, func(in [][]uint8) uint8 {
		if in[0][0] == lcnb.NoChange && isChange(in[1][0]) {
			return in[1][0]
		}
		return in[0][0]
	})
}

// Below is a mask of where every band of every image is below its limit. There is one
// limit for each band, in order.
func Below(limits []float64, images ...*lcnb.Image) (*lcnb.Labels, error) {
	return threshold("below", limits, images, func(v, limit float64) bool { return v < limit })
}

// Above is the counterpart of [Below].
func Above(limits []float64, images ...*lcnb.Image) (*lcnb.Labels, error) {
	return threshold("above", limits, images, func(v, limit float64) bool { return v > limit })
}

func threshold(step string, limits []float64, images []*lcnb.Image, holds func(v, limit float64) bool) (*lcnb.Labels, error) {
	stacked, err := lcnb.Stack(images...)
	if err != nil {
		return nil, err
	}
	if len(limits) != len(stacked.Bands()) {
		return nil, fmt.Errorf("%s: has %d bands for %d limits", stacked.Name(), len(stacked.Bands()), len(limits))
	}
	inputs := []*lcnb.Image{stacked}
	return labelsOf(stacked, lcnb.Presence, fmt.Sprint(step, limits), inputs, derive.Pixelwise(inputs, 1, func(in [][]float32, out []uint8) {
		out[0] = 1
		for band, v := range in[0] {
			if !holds(float64(v), limits[band]) {
				out[0] = 0
			}
		}
		if isNoData(in[0]) {
			out[0] = lcnb.NoData
		}
	}))
}

// Veto undoes change wherever a mask is present, which is to say neither 0 nor nodata. Given
// some codes of change, it undoes only those.
func Veto(change, mask *lcnb.Labels, codes ...uint8) (*lcnb.Labels, error) {
	if err := checkChange(change); err != nil {
		return nil, err
	}
	var applies [256]bool
	for code := range applies {
		applies[code] = isChange(uint8(code)) && (len(codes) == 0 || slices.Contains(codes, uint8(code)))
	}
	return combine(fmt.Sprintf("veto %d", codes), []*lcnb.Labels{change, mask}, func(in [][]uint8) uint8 {
		if applies[in[0][0]] && isChange(in[1][0]) {
			return lcnb.NoChange
		}
		return in[0][0]
	})
}

// BlockDifference measures change at the scale of a scene. It cuts two maps into square
// blocks, and gives each pixel half the summed difference between its block's two class
// histograms, as shares: 0 if they are equal, 1 if they have no class in common.
func BlockDifference(before, after *lcnb.Labels, side int) (*lcnb.Image, error) {
	if err := derive.Present(before, after); err != nil {
		return nil, err
	}
	if side < 1 || side > 4096 {
		return nil, fmt.Errorf("a block's side must be from 1 to 4096 px, not %d", side)
	}
	after, err := after.To(before.Scheme())
	if err != nil {
		return nil, err
	}
	dates, err := derive.On(before.Grid(), before, after)
	if err != nil {
		return nil, err
	}
	id, err := derive.Identity(fmt.Sprint(sourceVersion(), "blocks ", side), dates...)
	if err != nil {
		return nil, err
	}
	const name = "block difference"
	im, err := lcnb.ComputeImage(before.Grid(), []string{name}, id, func(win image.Rectangle) (*lcnb.Block[float32], error) {
		whole := image.Rectangle{Min: win.Min.Div(side).Mul(side), Max: win.Max.Add(image.Pt(side-1, side-1)).Div(side).Mul(side)}
		maps, err := derive.Read(whole, dates...)
		if err != nil {
			return nil, err
		}
		out := lcnb.NewBlock[float32](win, 1, 0)
		for block := range (lcnb.Grid{Width: whole.Dx(), Height: whole.Dy()}).Tiles(side) {
			block = block.Add(whole.Min)
			out.Paste(lcnb.NewBlock(block.Intersect(win), 1, histogramDistance(maps[0], maps[1], block)))
		}
		return out, nil
	})
	if err != nil {
		return nil, err
	}
	return derive.From[*lcnb.Image](fmt.Sprint(name, " ", side), dates...)(im.Named(name), nil)
}

// histogramDistance counts the pixels that have a class at both dates, and is NaN if there are none.
func histogramDistance(before, after *lcnb.Block[uint8], block image.Rectangle) float32 {
	var surplus [256]float64
	var pixels, sum float64
	for y := block.Min.Y; y < block.Max.Y; y++ {
		for x := block.Min.X; x < block.Max.X; x++ {
			if a, b := before.At(x, y)[0], after.At(x, y)[0]; a != lcnb.NoData && b != lcnb.NoData {
				surplus[a]++
				surplus[b]--
				pixels++
			}
		}
	}
	for _, s := range surplus {
		sum += math.Abs(s)
	}
	return float32(sum / 2 / pixels)
}

// ChangedShare is the share of a change map's pixels that changed, nodata aside.
func ChangedShare(ctx context.Context, change lcnb.Map) (float64, error) {
	if derive.Present(change) != nil || change.Scheme().ChangeOf == nil && !change.Scheme().Equal(lcnb.ChangeMask) {
		return 0, errors.New("a changed share needs a change map")
	}
	var changed, known float64
	for tile := range change.Grid().Tiles(tileSide) {
		block, err := change.Read(tile)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return 0, err
		}
		for _, code := range block.Pix {
			if code != lcnb.NoData {
				known++
			}
			if isChange(code) {
				changed++
			}
		}
	}
	return changed / max(known, 1), nil
}
