package refine

import (
	"fmt"
	"image"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/internal/derive"
)

type named interface {
	Name() string
	Grid() lcnb.Grid
}

// labelsOf defines labels in like's name and grid. Step must spell out all that compute depends on besides the inputs.
func labelsOf[T derive.Input](like named, scheme *lcnb.Scheme, step string, inputs []T, compute func(image.Rectangle) (*lcnb.Block[uint8], error)) (*lcnb.Labels, error) {
	id, err := derive.Identity(sourceVersion()+step, inputs...)
	if err != nil {
		return nil, err
	}
	labels, err := lcnb.ComputeLabels(like.Grid(), scheme, id, compute)
	if err != nil {
		return nil, err
	}
	return derive.From[*lcnb.Labels](step, inputs...)(labels.Named(like.Name()), nil)
}

// combine defines labels pixel by pixel, from maps on the first one's grid.
func combine(step string, maps []*lcnb.Labels, pixel func(in [][]uint8) uint8) (*lcnb.Labels, error) {
	if err := derive.Present(maps...); err != nil {
		return nil, err
	}
	maps, err := derive.On(maps[0].Grid(), maps...)
	if err != nil {
		return nil, err
	}
	return labelsOf(maps[0], maps[0].Scheme(), step, maps, derive.Pixelwise(maps, 1, func(in [][]uint8, out []uint8) { out[0] = pixel(in) }))
}

// Reclassify translates labels to their scheme's target, and drops the mixed classes, which no target class dominates.
func Reclassify(labels *lcnb.Labels) (*lcnb.Labels, error) {
	if labels == nil {
		return nil, derive.ErrNil
	}
	scheme := labels.Scheme()
	mapping, err := scheme.MappingTo(scheme.Target())
	if err != nil {
		return nil, err
	}
	mixed := map[uint8]uint8{}
	for i, link := range mapping.Links {
		if link.Mixed {
			mixed[scheme.Classes[i].Code] = lcnb.NoData
		}
	}
	if labels, err = Recode(labels, mixed); err != nil {
		return nil, err
	}
	return labels.To(scheme.Target())
}

// Recode replaces the codes that the table lists, by other codes of the scheme or by [lcnb.NoData].
func Recode(labels *lcnb.Labels, table map[uint8]uint8) (*lcnb.Labels, error) {
	var codes [256]uint8
	for code := range codes {
		codes[code] = uint8(code)
	}
	for from, to := range table {
		codes[from] = to
	}
	return combine(fmt.Sprint("recode ", codes), []*lcnb.Labels{labels}, func(in [][]uint8) uint8 { return codes[in[0][0]] })
}

// Agree drops each label that any of the other maps contradicts. They may lie on any grid,
// in any scheme that maps to the labels'. One that has no class at a pixel has no say there.
func Agree(labels *lcnb.Labels, others ...*lcnb.Labels) (*lcnb.Labels, error) {
	maps := append([]*lcnb.Labels{labels}, others...)
	if err := derive.Present(maps...); err != nil {
		return nil, err
	}
	for i, other := range maps {
		var err error
		if maps[i], err = other.To(labels.Scheme()); err != nil {
			return nil, err
		}
	}
	return combine("agree", maps, func(in [][]uint8) uint8 {
		if slices.ContainsFunc(in[1:], func(other []uint8) bool { return other[0] != lcnb.NoData && other[0] != in[0][0] }) {
			return lcnb.NoData
		}
		return in[0][0]
	})
}

// Confirm drops the labels of one class wherever a mask of that class is 0.
func Confirm(labels *lcnb.Labels, code uint8, mask *lcnb.Labels) (*lcnb.Labels, error) {
	return combine(fmt.Sprint("confirm ", code), []*lcnb.Labels{labels, mask}, func(in [][]uint8) uint8 {
		if in[0][0] == code && in[1][0] == 0 {
			return lcnb.NoData
		}
		return in[0][0]
	})
}

// Coarsen makes labels from the truth: each square cell of so many pixels a side takes its commonest class.
// It is for simulating a coarse product, or with a side of 1, for learning from fine labels on purpose.
// A map that was learnt from them must not be scored against that truth as if it had not been.
func Coarsen(truth *lcnb.Truth, side int) (*lcnb.Labels, error) {
	if truth == nil {
		return nil, derive.ErrNil
	}
	if side < 1 || side > 1024 {
		return nil, fmt.Errorf("a cell's side must be from 1 to 1024 px, not %d", side)
	}
	return labelsOf(truth, truth.Scheme(), fmt.Sprint("coarsen ", side), []*lcnb.Truth{truth}, func(win image.Rectangle) (*lcnb.Block[uint8], error) {
		if side == 1 {
			return truth.Read(win)
		}
		cells := image.Rectangle{Min: win.Min.Div(side), Max: win.Max.Add(image.Pt(side-1, side-1)).Div(side)}
		fine, err := truth.Read(image.Rectangle{Min: cells.Min.Mul(side), Max: cells.Max.Mul(side)})
		if err != nil {
			return nil, err
		}
		out := lcnb.NewBlock[uint8](win, 1, 0)
		for cell := range (lcnb.Grid{Width: fine.Rect.Dx(), Height: fine.Rect.Dy()}).Tiles(side) {
			part := lcnb.NewBlock[uint8](cell.Add(fine.Rect.Min), 1, 0)
			part.Paste(fine)
			out.Paste(lcnb.NewBlock(part.Rect, 1, commonest(part.Pix)))
		}
		return out, nil
	})
}

// commonest returns the lowest of the commonest codes, and NoData only if there is no other.
func commonest(codes []uint8) uint8 {
	var counts [256]int
	for _, code := range codes {
		counts[code]++
	}
	if most := slices.Max(counts[:lcnb.NoData]); most > 0 {
		return uint8(slices.Index(counts[:], most))
	}
	return lcnb.NoData
}
