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
	ends, total := make([]int, len(examples)), 0
	for i, example := range examples {
		total += across(example.Labels.Grid().Width) * across(example.Labels.Grid().Height)
		ends[i] = total
	}
	for _, id := range random.Perm(total) {
		i, _ := slices.BinarySearch(ends, id+1)
		grid, n := examples[i].Labels.Grid(), ends[i]-1-id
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

// areSparse recognises points, lines and polygons that were drawn on the image: they leave most of it
// unlabelled, and seldom touch one another.
func areSparse(blocks []block) bool {
	var area, unlabelled, borders, outlines int
	for i := range blocks {
		b := &blocks[i]
		area, unlabelled, borders, outlines = area+b.Dx()*b.Dy(), unlabelled+int(b.counts[lcnb.NoData]), borders+b.borders, outlines+b.outlines
	}
	return 3*unlabelled > 2*area && outlines > 3*borders
}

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
