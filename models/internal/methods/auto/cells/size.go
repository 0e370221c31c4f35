// Package cells recovers the cells of coarse labels that have been resampled to an image's grid.
package cells

import (
	"cmp"
	"context"
	"image"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
)

// The bounds of a cell's side, in pixels. Smaller cells are taken together, and larger ones in parts.
const minSide, maxSide = 3, 256

// unknownSide is taken where no scene has more than one straight edge each way, as when each has one label.
const unknownSide = 32

// Size estimates the width and height of the labels' cells, from up to 16 windows. Where the labels' edges lie along
// a few columns or rows, it is the gap between those. Otherwise, as when their grid is turned, it is [refine.CellSize].
func Size(ctx context.Context, all ...*lcnb.Labels) (image.Point, error) {
	var across, down lattice
	for i := 0; i < len(all); i += 1 + len(all)/16 {
		bounds := all[i].Grid().Bounds()
		codes, err := all[i].Read(image.Rect(-512, -512, 512, 512).Add(bounds.Max.Div(2)).Intersect(bounds))
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return image.Point{}, err
		}
		columns, rows := edgesOf(codes)
		across.add(columns)
		down.add(rows)
	}
	width, height := across.spacing(), down.spacing()
	if width == 0 && height == 0 {
		var err error
		if height, err = refine.CellSize(ctx, all...); err != nil {
			return image.Point{}, err
		}
		if height == 1 && across.isolated+down.isolated == across.edges+down.edges {
			height = unknownSide
		}
	}
	// An axis with few edges shows only multiples of its spacing, and no cell is three times as long as it is wide.
	if width == 0 || height > 0 && width >= 3*height {
		width = height
	} else if height == 0 || height >= 3*width {
		height = width
	}
	return image.Pt(min(max(width, minSide), maxSide), min(max(height, minSide), maxSide)), nil
}

// edgesOf counts, for each column, the pixels that differ from their left neighbour, and likewise for each row.
func edgesOf(codes *lcnb.Block[uint8]) (columns, rows []int) {
	width := codes.Rect.Dx()
	columns, rows = make([]int, width), make([]int, codes.Rect.Dy())
	differ := func(a, b uint8) bool { return a != b && a != lcnb.NoData && b != lcnb.NoData }
	for y := range rows {
		for x := range columns {
			i := y*width + x
			if x > 0 && differ(codes.Pix[i], codes.Pix[i-1]) {
				columns[x]++
			}
			if y > 0 && differ(codes.Pix[i], codes.Pix[i-width]) {
				rows[y]++
			}
		}
	}
	return columns, rows
}

// A lattice gathers the evidence that edges lie on evenly spaced lines.
type lattice struct {
	// isolated counts the edges on a line whose neighbours have none, and gaps are the distances between such lines.
	edges, isolated int
	gaps            []int
}

func (l *lattice) add(counts []int) {
	last := 0
	for at, count := range counts {
		l.edges += count
		if count == 0 || counts[at-1] > 0 || at+1 < len(counts) && counts[at+1] > 0 {
			continue
		}
		if l.isolated += count; last > 0 {
			l.gaps = append(l.gaps, at-last)
		}
		last = at
	}
}

// spacing is 0 if there is no lattice.
func (l *lattice) spacing() int {
	if len(l.gaps) == 0 || 10*l.isolated < 8*l.edges {
		return 0
	}
	slices.Sort(l.gaps)
	return l.gaps[len(l.gaps)/8]
}
