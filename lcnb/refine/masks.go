package refine

import (
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/internal/derive"
)

// Mask is present where the labels have one of the codes.
func Mask(labels *lcnb.Labels, codes ...uint8) (*lcnb.Labels, error) {
	table := map[uint8]uint8{}
	for _, code := range codes {
		table[code] = 1
	}
	return Translate(labels, lcnb.Presence, table, 0)
}

// Translate moves labels to another scheme by a table of codes, and gives every code that it lacks the same one. Nodata stays nodata.
func Translate(labels *lcnb.Labels, to *lcnb.Scheme, table map[uint8]uint8, others uint8) (*lcnb.Labels, error) {
	if labels == nil {
		return nil, derive.ErrNil
	}
	codes := slices.Repeat([]uint8{others}, 256)
	for from, code := range table {
		codes[from] = code
	}
	codes[lcnb.NoData] = lcnb.NoData
	inputs := []*lcnb.Labels{labels}
	return labelsOf(labels, to, fmt.Sprintf("translate %d", codes), inputs, derive.Pixelwise(inputs, 1, func(in [][]uint8, out []uint8) { out[0] = codes[in[0][0]] }))
}

// Paint gives labels a code wherever every one of the masks is present, which is to say neither 0 nor nodata. Nodata stays nodata.
func Paint(labels *lcnb.Labels, code uint8, masks ...*lcnb.Labels) (*lcnb.Labels, error) {
	return combine(fmt.Sprint("paint ", code), append([]*lcnb.Labels{labels}, masks...), func(in [][]uint8) uint8 {
		if in[0][0] == lcnb.NoData || slices.ContainsFunc(in[1:], func(mask []uint8) bool { return !isChange(mask[0]) }) {
			return in[0][0]
		}
		return code
	})
}

// Overlay takes the top map's class wherever that is one of the codes. The two share a scheme.
func Overlay(labels, top *lcnb.Labels, codes ...uint8) (*lcnb.Labels, error) {
	return combine(fmt.Sprintf("overlay %d", codes), []*lcnb.Labels{labels, top}, func(in [][]uint8) uint8 {
		if in[0][0] != lcnb.NoData && slices.Contains(codes, in[1][0]) {
			return in[1][0]
		}
		return in[0][0]
	})
}

// Differing returns the later map's classes where they are not the earlier one's, and nodata elsewhere: what a step changed.
func Differing(earlier, later *lcnb.Labels) (*lcnb.Labels, error) {
	return combine("differing", []*lcnb.Labels{later, earlier}, func(in [][]uint8) uint8 {
		if in[0][0] == in[1][0] {
			return lcnb.NoData
		}
		return in[0][0]
	})
}

// OneHot returns labels as probabilities of 0 and 1.
func OneHot(labels *lcnb.Labels) (*lcnb.Probabilities, error) {
	if labels == nil {
		return nil, derive.ErrNil
	}
	id, err := derive.Identity(sourceVersion()+"one-hot", labels)
	if err != nil {
		return nil, err
	}
	scheme, index := labels.Scheme(), labels.Scheme().Indexes()
	p, err := lcnb.ComputeProbabilities(labels.Grid(), scheme, id, derive.Pixelwise([]*lcnb.Labels{labels}, len(scheme.Classes), func(in [][]uint8, out []float32) {
		if class := index[in[0][0]]; class >= 0 {
			out[class] = 1
			return
		}
		for class := range out {
			out[class] = float32(math.NaN())
		}
	}))
	return derive.From[*lcnb.Probabilities]("one-hot", labels)(p, err)
}

// Majority gives each pixel the commonest class in the square of 2*radius+1 pixels around it. In a tie it keeps its own if it can.
func Majority(labels *lcnb.Labels, radius int) (*lcnb.Labels, error) {
	return withMargin(fmt.Sprint("majority ", radius), labels, radius, radius, func(in, out *lcnb.Block[uint8]) {
		takeCommonest(in, out, radius, func(int) bool { return true })
	})
}

// takeCommonest changes the pixels of out that may change, by those of in, which is larger by the radius.
func takeCommonest(in, out *lcnb.Block[uint8], radius int, mayChange func(i int) bool) {
	own, most := slices.Clone(out.Pix), make([]int32, len(out.Pix))
	for _, code := range codesIn(in) {
		for i, count := range countAround(in, radius, func(other uint8) bool { return other == code }) {
			if own[i] != lcnb.NoData && (count > most[i] || count > 0 && count == most[i] && code == own[i]) && mayChange(i) {
				out.Pix[i], most[i] = code, count
			}
		}
	}
}

func codesIn(block *lcnb.Block[uint8]) (codes []uint8) {
	var present [256]bool
	for _, code := range block.Pix {
		present[code] = true
	}
	for code := range uint8(lcnb.NoData) {
		if present[code] {
			codes = append(codes, code)
		}
	}
	return codes
}

// OpenClasses opens every class but those to keep, by a square of 2*radius+1 pixels, and closes each gap that
// this leaves with the commonest class that survived within twice the radius. If none did, the gap keeps its own.
func OpenClasses(labels *lcnb.Labels, radius int, keep ...uint8) (*lcnb.Labels, error) {
	return withMargin(fmt.Sprintf("open classes %d %d", radius, keep), labels, radius, 4*radius, func(in, out *lcnb.Block[uint8]) {
		survivors, own := lcnb.NewBlock[uint8](out.Rect.Inset(-2*radius), 1, lcnb.NoData), lcnb.NewBlock[uint8](out.Rect.Inset(-2*radius), 1, 0)
		own.Paste(in)
		for _, code := range codesIn(in) {
			if slices.Contains(keep, code) {
				continue
			}
			cores := lcnb.NewBlock[uint8](in.Rect.Inset(radius), 1, 0)
			for i, others := range countAround(in, radius, func(other uint8) bool { return other != code && other != lcnb.NoData }) {
				cores.Pix[i] = uint8(1 - min(others, 1))
			}
			for i, count := range countAround(cores, radius, func(core uint8) bool { return core == 1 }) {
				if count > 0 && own.Pix[i] == code {
					survivors.Pix[i] = code
				}
			}
		}
		inner := lcnb.NewBlock[uint8](out.Rect, 1, 0)
		inner.Paste(survivors)
		before := slices.Clone(out.Pix)
		takeCommonest(survivors, out, 2*radius, func(i int) bool { return inner.Pix[i] == lcnb.NoData && !slices.Contains(keep, before[i]) })
	})
}

// withMargin has change rewrite each window, given it with a margin.
func withMargin(step string, labels *lcnb.Labels, radius, margin int, change func(in, out *lcnb.Block[uint8])) (*lcnb.Labels, error) {
	if labels == nil {
		return nil, derive.ErrNil
	}
	if radius < 0 || radius > maxRadius {
		return nil, fmt.Errorf("cannot filter by %d px; a radius is from 0 to %d", radius, maxRadius)
	}
	return labelsOf(labels, labels.Scheme(), step, []*lcnb.Labels{labels}, func(win image.Rectangle) (*lcnb.Block[uint8], error) {
		in, err := labels.Read(win.Inset(-margin))
		if err != nil {
			return nil, err
		}
		out := lcnb.NewBlock[uint8](win, 1, 0)
		out.Paste(in)
		change(in, out)
		return out, nil
	})
}
