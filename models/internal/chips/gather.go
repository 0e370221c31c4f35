package chips

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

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
// number of cells, one at a time, however many sources there are.
func Gather(ctx context.Context, sources []Source, count, side int, seed int64) (*Sample, error) {
	s := newSampler(sources, Options{Chip: side, Seed: seed})
	random, sample := s.random(gatherStream, 0), &Sample{Side: side}
	order := random.Perm(len(s.barren))
	most := min(len(order), max(gatherCells, 8*count*side*side/(cellSide*cellSide)))
	advance, end := fitting.Track(ctx, "Sampling", 2*most)
	defer end()
	// Another lot of cells is tried only if the last had labels but no image.
	for len(order) > 0 && sample.Count == 0 {
		var cells []*loadedCell
		left := 0 // The labelled pixels of the cells still to come, among which what is still wanted is shared.
		for ; len(order) > 0 && len(cells) < most; order = order[1:] {
			c, err := s.loadLabels(order[0])
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
			if c != nil {
				cells, left = append(cells, c), left+len(c.labelled)
			}
			advance(len(cells))
		}
		for i, c := range cells {
			wanted := count - sample.Count
			if left > len(c.labelled) && wanted > 0 {
				wanted = int(float64(wanted)*float64(len(c.labelled))/float64(left) + random.Float64())
			}
			cells[i], left = nil, left-len(c.labelled)
			if err := cmp.Or(ctx.Err(), sample.add(s.sources[c.source], c, wanted, random)); err != nil {
				return nil, err
			}
			advance(2*most - len(cells) + i + 1)
		}
	}
	if sample.Count == 0 {
		return nil, s.errNoLabels()
	}
	return sample, nil
}

func (s *Sample) add(source Source, c *loadedCell, wanted int, random *rand.Rand) (err error) {
	if wanted == 0 {
		return nil
	}
	if c.pixels, err = source.under(c.classes); err != nil {
		return err
	}
	c.listLabelled()
	chosen := random.Perm(len(c.labelled))[:min(wanted, len(c.labelled))]
	slices.Sort(chosen)
	var priors *lcnb.Block[float32]
	if source.Prior != nil {
		if priors, err = source.Prior.Read(c.image.Rect); err != nil {
			return err
		}
	}
	for _, i := range chosen {
		chip := chipAround(c.labelledPixel(i), s.Side, source.Image.Grid().Bounds())
		for y := chip.Min.Y; y < chip.Max.Y; y++ {
			for x := chip.Min.X; x < chip.Max.X; x++ {
				s.Pixels, s.Classes = append(s.Pixels, c.image.At(x, y)...), append(s.Classes, c.classes.At(x, y)[0])
				if priors != nil {
					s.Priors = append(s.Priors, priors.At(x, y)...)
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
