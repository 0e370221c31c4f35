package auto

import (
	"cmp"
	"context"
	"image"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/cells"
)

// A cellSample is the features of random pixels of one cell of the coarse labels.
type cellSample struct {
	rows []float32
	// label is a position in the labels' scheme, and count the number of cells that this one stands for.
	label int
	count float64
}

// A sample is the features that one date's heads learn from.
type sample struct {
	cells []cellSample
	marks []mark
	// pixels are taken at random. If the clusters have mapped them, taught holds their probabilities.
	pixels, taught []float32
}

// A sampler reads the features of blocks.
type sampler struct {
	*extractor
	embedding *embedding
	seed      uint64
}

// each visits blocks in parallel, each with random numbers of its own.
func (s sampler) each(ctx context.Context, blocks []block, visit func(i int, l layers, random *rand.Rand) error) error {
	errs := make([]error, len(blocks))
	parallel.For(len(blocks), func(i int) {
		l, err := s.layersOf(ctx, s.embedding, blocks[i].Image)
		if errs[i] = cmp.Or(err, ctx.Err()); errs[i] == nil {
			errs[i] = visit(i, l, rand.New(rand.NewPCG(s.seed, uint64(i))))
		}
	})
	return cmp.Or(errs...)
}

// A teacher returns an example's probabilities in a window.
type teacher func(b block) (*lcnb.Block[float32], error)

// gather samples the blocks' pixels, and about cellRows more from their cells unless size is zero. The teacher may be nil.
func (s sampler) gather(ctx context.Context, blocks []block, size image.Point, cellRows int, teach teacher) (all sample, err error) {
	var area float64
	for i := range blocks {
		area += float64(blocks[i].Dx() * blocks[i].Dy())
	}
	cellArea := size.X * size.Y
	rowsOfCell := min(rowsPerCell, cellArea)
	chances := chancesOf(blocks, float64(cellRows)/float64(rowsOfCell), float64(cellArea))
	parts := make([]sample, len(blocks))
	err = s.each(ctx, blocks, func(i int, l layers, random *rand.Rand) (err error) {
		b, part, reach := blocks[i], &parts[i], blocks[i].Rectangle
		var found []cells.Cell
		var codes *lcnb.Block[uint8]
		var taught *lcnb.Block[float32]
		if cellArea > 0 {
			if found, codes, err = cells.In(b.Labels, b.Rectangle, size); err != nil {
				return err
			}
			found = slices.DeleteFunc(found, func(c cells.Cell) bool { return random.Float64() >= chances[c.Code] })
		}
		for _, c := range found {
			reach = reach.Union(c.Rectangle)
		}
		w, err := s.read(l, reach)
		if err == nil && teach != nil {
			taught, err = teach(b)
		}
		if err != nil {
			return err
		}
		index := b.Labels.Scheme().Indexes()
		for _, c := range found {
			var rows []float32
			pixels := pick(c.Rectangle, rowsOfCell, random, func(x, y int) bool { return codes.At(x, y)[0] == c.Code && w.hasData(x, y) })
			for _, at := range pixels {
				rows = w.appendRow(rows, at.X, at.Y)
			}
			if rows != nil {
				part.cells = append(part.cells, cellSample{rows, index[c.Code], float64(len(pixels)) / float64(rowsOfCell) / chances[c.Code]})
			}
		}
		for _, at := range pick(b.Rectangle, int(math.Ceil(randomPixels*float64(b.Dx()*b.Dy())/area)), random, w.hasData) {
			if part.pixels = w.appendRow(part.pixels, at.X, at.Y); taught != nil {
				part.taught = append(part.taught, taught.At(at.X, at.Y)...)
			}
		}
		return nil
	})
	for _, part := range parts {
		all.cells, all.pixels, all.taught = append(all.cells, part.cells...), append(all.pixels, part.pixels...), append(all.taught, part.taught...)
	}
	return all, err
}

// chancesOf returns, by code, the chance that a cell is sampled, if about so many are to be.
// Each label's part of that goes by the square root of its own area, so that rare labels are sampled whole.
func chancesOf(blocks []block, count, cellArea float64) (chances [lcnb.NoData]float64) {
	var areas [lcnb.NoData]float64
	for i := range blocks {
		for code := range areas {
			areas[code] += float64(blocks[i].counts[code])
		}
	}
	var roots float64
	for _, area := range areas {
		roots += math.Sqrt(area)
	}
	for code, area := range areas {
		chances[code] = min(1, max(fewestCells, count*math.Sqrt(area)/roots)*cellArea/area)
	}
	return chances
}

// pick returns up to count of a rectangle's pixels that pass a test, at random.
func pick(r image.Rectangle, count int, random *rand.Rand, test func(x, y int) bool) (picked []image.Point) {
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			if test(x, y) {
				picked = append(picked, image.Pt(x, y))
			}
		}
	}
	return someOf(picked, count, random)
}

// someOf moves a random choice of up to count pixels to the front, and returns those.
func someOf(pixels []image.Point, count int, random *rand.Rand) []image.Point {
	count = min(count, len(pixels))
	for i := range count {
		other := i + random.IntN(len(pixels)-i)
		pixels[i], pixels[other] = pixels[other], pixels[i]
	}
	return pixels[:count]
}

// eachRows visits every list of rows in the sample.
func (s sample) eachRows(visit func(rows []float32)) {
	visit(s.pixels)
	for _, c := range s.cells {
		visit(c.rows)
	}
	for _, m := range s.marks {
		visit(m.rows)
	}
}
