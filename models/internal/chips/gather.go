package chips

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// gatherCells is how many cells a sample comes from, unless it would take over an eighth of each.
const gatherCells = 256

// A Sample is square chips of the sources, in their own units.
type Sample struct {
	Side, Count int
	// Pixels is NaN where a chip has no image.
	Pixels []float32
	// Classes holds positions in the scheme, or [lcnb.NoData].
	Classes []uint8
	// Priors is empty unless the sources have them.
	Priors []float32
	// Dates has one for each chip.
	Dates []string
}

// Gather cuts up to count chips, each centred on another labelled pixel. It reads the images of a bounded
// number of cells, two at a time, however many sources there are.
func Gather(ctx context.Context, sources []Source, count, side int, seed int64) (*Sample, error) {
	s := newSampler(sources, Options{Chip: side, Seed: seed})
	random, sample := s.random(gatherStream, 0), &Sample{Side: side}
	order := random.Perm(len(s.barren))
	most := min(len(order), max(gatherCells, 8*count*side*side/(cellSide*cellSide)))
	advance, end := fitting.Track(ctx, "Sampling", 2*most)
	defer end()
	var reading sync.WaitGroup
	defer reading.Wait()
	// Another lot of cells is tried only if the last had labels but no image.
	for len(order) > 0 && sample.Count == 0 {
		var cells []*gatheredCell
		left := 0 // The labelled pixels of the cells still to come, among which what is still wanted is shared.
		for ; len(order) > 0 && len(cells) < most; order = order[1:] {
			c, err := s.loadLabels(order[0])
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
			if c != nil {
				cells, left = append(cells, newGatheredCell(s.sources[c.source], c)), left+len(c.labelled)
			}
			advance(len(cells))
		}
		for i, c := range cells {
			wanted := count - sample.Count
			if left > c.size && wanted > 0 {
				wanted = int(float64(wanted)*float64(c.size)/float64(left) + random.Float64())
			}
			cells[i], left = nil, left-c.size
			// The next cell is read meanwhile, if some of it is likely to be wanted.
			if i+1 < len(cells) && (count-sample.Count-wanted)*cells[i+1].size >= left {
				next := cells[i+1]
				reading.Go(func() { _ = next.read() }) // Its turn meets any error.
			}
			if err := cmp.Or(ctx.Err(), sample.add(s.sources[c.source], c, wanted, random)); err != nil {
				return nil, err
			}
			advance(2*most - len(cells) + i + 1)
		}
	}
	if sample.Count == 0 {
		return nil, NoLabels(s.sources)
	}
	return sample, nil
}

// A gatheredCell has its labels, and reads the rest at most once.
type gatheredCell struct {
	*loadedCell
	size   int // Its labelled pixels, with an image or not.
	priors *lcnb.Block[float32]
	read   func() error
}

func newGatheredCell(source Source, labels *loadedCell) *gatheredCell {
	c := &gatheredCell{loadedCell: labels, size: len(labels.labelled)}
	c.read = sync.OnceValue(func() (err error) {
		if c.pixels, err = source.under(c.classes); err != nil {
			return err
		}
		if c.listLabelled(); source.Prior != nil {
			c.priors, err = source.Prior.Read(c.image.Rect)
		}
		return err
	})
	return c
}

func (s *Sample) add(source Source, c *gatheredCell, wanted int, random *rand.Rand) error {
	if wanted == 0 {
		return nil
	}
	if err := c.read(); err != nil {
		return err
	}
	chosen := random.Perm(len(c.labelled))[:min(wanted, len(c.labelled))]
	slices.Sort(chosen)
	for _, i := range chosen {
		chip := chipAround(c.labelledPixel(i), s.Side, source.Image.Grid().Bounds())
		for y := chip.Min.Y; y < chip.Max.Y; y++ {
			for x := chip.Min.X; x < chip.Max.X; x++ {
				s.Pixels, s.Classes = append(s.Pixels, c.image.At(x, y)...), append(s.Classes, c.classes.At(x, y)[0])
				if c.priors != nil {
					s.Priors = append(s.Priors, c.priors.At(x, y)...)
				}
			}
		}
		s.Count, s.Dates = s.Count+1, append(s.Dates, source.Date)
	}
	return nil
}

// Standardize rewrites each chip in its date's standard units, and returns those. Nodata stays NaN.
func (s *Sample) Standardize() map[string]Stats {
	chipSize := len(s.Pixels) / s.Count
	bands := chipSize / (s.Side * s.Side)
	byDate := map[string]*moments{}
	for i, date := range s.Dates {
		if byDate[date] == nil {
			byDate[date] = newMoments(bands)
		}
		for pixel := range slices.Chunk(s.Pixels[i*chipSize:(i+1)*chipSize], bands) {
			byDate[date].addPixel(pixel)
		}
	}
	stats := map[string]Stats{}
	for date, m := range byDate {
		stats[date] = m.stats()
	}
	for i, date := range s.Dates {
		stats[date].Scale(s.Pixels[i*chipSize : (i+1)*chipSize])
	}
	return stats
}
