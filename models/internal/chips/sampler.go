// Package chips cuts training batches from scenes of any number and size.
//
// Training goes in rounds. Each holds a random few cells of the scenes in memory and
// centres chips on their labelled pixels, so memory is bounded and sparse labels
// waste no batch. A batch depends only on the seed and its step, which lets a
// resumed fit end with the same weights as an unbroken one.
package chips

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
)

const (
	stepsPerRound = 32
	maxRoundCells = 64
	minRoundCells = 4
	roundBytes    = 256 << 20
	// surveyCells is how many cells of each date its statistics come from.
	surveyCells = 128
)

// Each use of randomness has its own stream.
const (
	surveyStream = iota << 56
	roundStream
	stepStream
	gatherStream
)

// A Source is an image with labels on its grid.
type Source struct {
	Image  *lcnb.Image
	Labels *lcnb.Labels
	Date   string
	// Partner is the same ground at another date, on the same grid, or nil.
	Partner *Source
	// Prior, if not nil, is cut beside the image. In a [Batch] it follows each pixel's bands.
	Prior *lcnb.Probabilities
}

// Options shape the batches.
type Options struct {
	Batch, Chip int
	Augment     bool
	// Warp turns and distorts half of the chips.
	Warp bool
	// Even centres about as many chips on each class.
	Even bool
	// Paired fills the second half of each batch with the partners of the chips in the first.
	Paired bool
	Seed   int64
}

// A Batch holds standardised chips, and each pixel's position in the scheme or [lcnb.NoData].
type Batch struct {
	Images  []float32
	Classes []int32
}

// A Sampler is not safe for concurrent use.
type Sampler struct {
	Options
	Bands int // Of a batch.
	// Stats are those of each date that has labels.
	Stats map[string]Stats
	// ClassPixels counts each class of the scheme in the surveyed cells.
	ClassPixels []int64

	// Varied is the surveyed cell whose labels are most mixed, which makes the best preview.
	Varied struct {
		Source
		Window image.Rectangle
	}

	sources    []Source
	firstCells []int  // The number of each source's first cell.
	barren     []bool // For every cell.
	roundCells int

	round  int
	held   map[int]*loadedCell
	active []*loadedCell
	ends   []int // Running total of the active cells' labelled pixels.
}

func newSampler(sources []Source, options Options) *Sampler {
	s := &Sampler{Options: options, sources: sources, Bands: len(sources[0].Image.Bands()), round: -1}
	if prior := sources[0].Prior; prior != nil {
		s.Bands += len(prior.Scheme().Classes)
	}
	cells := 0
	for _, source := range sources {
		grid := source.Image.Grid()
		s.firstCells, cells = append(s.firstCells, cells), cells+cellsAlong(grid.Width)*cellsAlong(grid.Height)
	}
	s.barren = make([]bool, cells)
	return s
}

// New surveys the sources, which share their bands and scheme.
func New(ctx context.Context, sources []Source, options Options) (*Sampler, error) {
	s := newSampler(sources, options)
	cellBytes := (cellSide + s.Chip) * (cellSide + s.Chip) * (4*s.Bands + 3)
	if s.Paired {
		cellBytes *= 2
	}
	s.roundCells = max(minRoundCells, min(maxRoundCells, roundBytes/cellBytes))
	if err := s.survey(ctx); err != nil {
		return nil, err
	}
	if len(s.Stats) == 0 {
		return nil, NoLabels(s.sources)
	}
	return s, nil
}

// ErrNoLabels reports that there is nothing to sample.
var ErrNoLabels = errors.New("no pixel has both an image and a label")

// NoLabels is [ErrNoLabels] for some sources.
func NoLabels(sources []Source) error {
	others := ""
	if len(sources) > 1 {
		others = fmt.Sprintf(" or in the %d other scenes", len(sources)-1)
	}
	return fmt.Errorf("%s: %w, here%s", sources[0].Labels.Name(), ErrNoLabels, others)
}

func (s *Sampler) random(stream uint64, n int) *rand.Rand {
	return rand.New(rand.NewPCG(uint64(s.Seed), stream|uint64(n)))
}

func (s *Sampler) survey(ctx context.Context) error {
	s.ClassPixels = make([]int64, len(s.sources[0].Labels.Scheme().Classes))
	byDate, surveyed := map[string]*moments{}, map[string]int{}
	mostVariety := -1.0
	for _, id := range s.random(surveyStream, 0).Perm(len(s.barren)) {
		date := s.sources[s.cell(id).source].Date
		if surveyed[date] == surveyCells {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		c, err := s.load(id)
		if err != nil {
			return err
		}
		if c == nil {
			continue
		}
		if surveyed[date]++; byDate[date] == nil {
			byDate[date] = newMoments(c.image.Depth)
		}
		byDate[date].add(c.image, c.core)
		if variety := s.countClasses(c); variety > mostVariety {
			mostVariety, s.Varied.Source, s.Varied.Window = variety, s.sources[c.source], c.core
		}
	}
	s.Stats = map[string]Stats{}
	for date, m := range byDate {
		s.Stats[date] = m.stats()
	}
	return nil
}

// countClasses adds a cell to ClassPixels, and returns its labels' entropy times their number.
func (s *Sampler) countClasses(c *loadedCell) (variety float64) {
	counts := make([]float64, len(s.ClassPixels))
	for i := range c.labelled {
		p := c.labelledPixel(i)
		counts[c.classes.At(p.X, p.Y)[0]]++
	}
	for class, n := range counts {
		if n > 0 {
			s.ClassPixels[class] += int64(n)
			variety += n * math.Log(float64(len(c.labelled))/n)
		}
	}
	return variety
}

// Batch returns the batch for a step.
func (s *Sampler) Batch(ctx context.Context, step int) (Batch, error) {
	if round := step / stepsPerRound; round != s.round {
		if err := s.beginRound(ctx, round); err != nil {
			return Batch{}, err
		}
	}
	random, area := s.random(stepStream, step), s.Chip*s.Chip
	batch := Batch{make([]float32, s.Options.Batch*area*s.Bands), make([]int32, s.Options.Batch*area)}
	drawn := s.Options.Batch
	if s.Paired {
		drawn /= 2
	}
	for i := range drawn {
		c, centre := s.pick(random)
		chip := chipAround(centre, s.Chip, s.sources[c.source].Image.Grid().Bounds())
		v := view{chip: chip}
		if s.Augment {
			v.orientation = random.IntN(8)
		}
		if s.Warp {
			v.warp = randomWarp(random)
		}
		c.cut(v, batch.Images[i*area*s.Bands:], batch.Classes[i*area:])
		if s.Paired { // A chip with no partner stands for both dates.
			cmp.Or(c.partner, &c.pixels).cut(v, batch.Images[(drawn+i)*area*s.Bands:], batch.Classes[(drawn+i)*area:])
		}
	}
	return batch, nil
}

// pick draws a labelled pixel. To be even, it turns one down the more often, the commoner its class is.
func (s *Sampler) pick(random *rand.Rand) (*loadedCell, image.Point) {
	var total int64
	for _, count := range s.ClassPixels {
		total += count
	}
	for {
		pixel := random.IntN(s.ends[len(s.ends)-1])
		which, _ := slices.BinarySearch(s.ends, pixel+1)
		c := s.active[which]
		p := c.labelledPixel(s.ends[which] - 1 - pixel)
		const rarest = 0.002 // A class with less gets chips in proportion, which bounds the tries.
		if !s.Even || random.Float64()*float64(s.ClassPixels[c.classes.At(p.X, p.Y)[0]]) <= rarest*float64(total) {
			return c, p
		}
	}
}

func (s *Sampler) beginRound(ctx context.Context, round int) error {
	previous := s.held
	order := s.random(roundStream, round).Perm(len(s.barren))
	order = slices.DeleteFunc(order, func(id int) bool { return s.barren[id] })
	// Cells that this round is unlikely to need go before any is loaded.
	maps.DeleteFunc(previous, func(id int, _ *loadedCell) bool { return !slices.Contains(order[:min(len(order), 2*s.roundCells)], id) })
	s.round, s.held, s.active, s.ends = -1, map[int]*loadedCell{}, nil, nil
	total := 0
	for _, id := range order {
		if err := ctx.Err(); err != nil {
			return err
		}
		c := previous[id]
		if c == nil {
			var err error
			if c, err = s.load(id); err != nil {
				return err
			}
			if c == nil {
				continue
			}
			if err := s.prepare(c); err != nil {
				return err
			}
		}
		total += len(c.labelled)
		s.held[id], s.active, s.ends = c, append(s.active, c), append(s.ends, total)
		if len(s.active) == s.roundCells {
			break
		}
	}
	s.round = round
	return nil
}

// A Result is a batch, or the error that ended the stream.
type Result struct {
	Batch
	Err error
}

// Prefetch cuts the batches of steps [from, to) ahead of their use. Call stop when
// done with the channel; it returns once the sampler is idle.
func (s *Sampler) Prefetch(ctx context.Context, from, to int) (batches <-chan Result, stop func()) {
	const aheadBytes = 64 << 20
	batchBytes := s.Options.Batch * s.Chip * s.Chip * 4 * (s.Bands + 1)
	results := make(chan Result, max(2, min(stepsPerRound, aheadBytes/batchBytes)))
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		defer close(results)
		for step := from; step < to; step++ {
			batch, err := s.Batch(ctx, step)
			results <- Result{batch, err}
			if err != nil || ctx.Err() != nil {
				return
			}
		}
	}()
	return results, func() {
		cancel()
		for range results {
		}
	}
}
