package auto

import (
	"cmp"
	"context"
	"image"
	"math/rand/v2"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/contract"
)

const blockSide = 256

// A block is a square of an example that has labels. A fit reads, and encodes, only a bounded number of them.
type block struct {
	*contract.Example
	image.Rectangle
	// counts has the pixels of each code. Borders counts the neighbours with two labels, and outlines those with one.
	counts            [256]int32
	borders, outlines int
}

// labelledBlocks reads the examples' labels in a random order, until it has found so many blocks with some.
func labelledBlocks(ctx context.Context, examples []contract.Example, most int, random *rand.Rand) (blocks []block, err error) {
	across := func(pixels int) int { return (pixels + blockSide - 1) / blockSide }
	firsts, total := make([]int, len(examples)), 0 // The blocks are numbered row by row through each example.
	for i, example := range examples {
		firsts[i] = total
		total += across(example.Labels.Grid().Width) * across(example.Labels.Grid().Height)
	}
	for _, id := range random.Perm(total) {
		after, _ := slices.BinarySearch(firsts, id+1)
		i := after - 1
		grid, n := examples[i].Labels.Grid(), id-firsts[i]
		corner := image.Pt(n%across(grid.Width), n/across(grid.Width)).Mul(blockSide)
		b := block{Example: &examples[i], Rectangle: image.Rect(0, 0, blockSide, blockSide).Add(corner).Intersect(grid.Bounds())}
		codes, err := b.Labels.Read(b.Rectangle)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if b.count(codes.Pix); int(b.counts[lcnb.NoData]) < len(codes.Pix) {
			blocks = append(blocks, b)
		}
		if len(blocks) == most {
			break
		}
	}
	return blocks, nil
}

func (b *block) count(codes []uint8) {
	compare := func(one, other uint8) {
		if one != other && max(one, other) == lcnb.NoData {
			b.outlines++
		} else if one != other {
			b.borders++
		}
	}
	for i, code := range codes {
		if b.counts[code]++; i%b.Dx() > 0 {
			compare(code, codes[i-1])
		}
		if i >= b.Dx() {
			compare(code, codes[i-b.Dx()])
		}
	}
}

// A shape sums up how the labels of some blocks lie.
type shape struct{ area, labelled, borders, outlines int }

func (s shape) with(b *block) shape {
	area := b.Dx() * b.Dy()
	return shape{s.area + area, s.labelled + area - int(b.counts[lcnb.NoData]), s.borders + b.borders, s.outlines + b.outlines}
}

func shapeOf(blocks []block) (s shape) {
	for i := range blocks {
		s = s.with(&blocks[i])
	}
	return s
}

// isDrawn recognises points, lines and polygons that were drawn on the image: they leave a good part of it
// unlabelled, and seldom touch one another.
func (s shape) isDrawn() bool { return 5*s.labelled < 4*s.area && s.outlines > 3*s.borders }

// isNarrow reports whether the patches are on the whole no larger than squares of 24 px.
func (s shape) isNarrow() bool { return 4*s.labelled <= 24*s.outlines }

// withImage keeps up to so many blocks that have some of the image under their labels. It takes first a few of each label, so
// that a rare class is learnt too.
func withImage(ctx context.Context, blocks []block, most int) (kept []block, err error) {
	const blocksOfEachLabel = 4
	var found [lcnb.NoData]int
	taken := make([]bool, len(blocks))
	for _, filling := range []bool{false, true} {
		for i := 0; i < len(blocks) && len(kept) < most; i++ {
			b, wanted := &blocks[i], filling
			for code, count := range found {
				wanted = wanted || b.counts[code] > 0 && count < blocksOfEachLabel
			}
			if !wanted || taken[i] {
				continue
			}
			taken[i] = true
			pixels, imageErr := b.Image.Read(b.Rectangle)
			codes, labelsErr := b.Labels.Read(b.Rectangle)
			if err := cmp.Or(imageErr, labelsErr, ctx.Err()); err != nil {
				return nil, err
			}
			var present [256]bool
			for at, code := range codes.Pix {
				present[code] = present[code] || pixels.Pix[at*pixels.Depth] == pixels.Pix[at*pixels.Depth]
			}
			for code := range found {
				if present[code] {
					found[code]++
				}
			}
			if slices.Contains(present[:lcnb.NoData], true) {
				kept = append(kept, *b)
			}
		}
	}
	return kept, nil
}
