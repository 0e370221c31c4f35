package chips

import (
	"context"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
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

// Gather cuts up to count chips, each centred on another labelled pixel. It holds one cell at a time,
// and reads a bounded number of them, however many sources there are.
func Gather(ctx context.Context, sources []Source, count, side int, seed int64) (*Sample, error) {
	s := newSampler(sources, Options{Chip: side, Seed: seed})
	random, sample := s.random(gatherStream, 0), &Sample{Side: side}
	order := random.Perm(len(s.barren))
	cells := min(len(order), max(gatherCells, 8*count*side*side/(cellSide*cellSide)))
	area := 0 // Of the cells still to come, among which what is still wanted is shared.
	for _, id := range order[:cells] {
		area += s.cell(id).area()
	}
	progress := lcnb.Progress{Task: "Sampling", Total: cells}
	defer func() {
		progress.Ended = true
		lcnb.ReporterOf(ctx).Progress(progress)
	}()
	for i, id := range order {
		if sample.Count == count {
			break
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		progress.Done = min(i, cells)
		lcnb.ReporterOf(ctx).Progress(progress)
		wanted, own := count-sample.Count, s.cell(id).area()
		if area > own {
			wanted = int(float64(wanted)*float64(own)/float64(area) + random.Float64())
		}
		if area -= own; wanted == 0 {
			continue
		}
		c, err := s.load(id)
		if err != nil {
			return nil, err
		}
		if c == nil {
			continue
		}
		chosen := random.Perm(len(c.labelled))[:min(wanted, len(c.labelled))]
		slices.Sort(chosen)
		if err := sample.add(s.sources[c.source], c, chosen); err != nil {
			return nil, err
		}
	}
	if sample.Count == 0 {
		return nil, s.errNoLabels()
	}
	return sample, nil
}

func (s *Sample) add(source Source, c *loadedCell, chosen []int) (err error) {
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
