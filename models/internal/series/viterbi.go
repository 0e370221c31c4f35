package series

import "slices"

// A pixel is one pixel's series. Its row is all 0 at a date when it was not seen.
type pixel struct {
	rows      [][]float32
	seen      []bool
	penalties []float32
	doubts    []float32

	// scores has the best sum that ends in each class, and starts the date at which that last run began.
	scores []float32
	starts []int
	// previous gives, for a run that begins at a date, the beginning of the best run before it.
	previous []int
}

func newPixel(dates, classes int) *pixel {
	return &pixel{
		rows: slices.Collect(slices.Chunk(make([]float32, dates*classes), classes)), seen: make([]bool, dates), penalties: make([]float32, dates),
		doubts: make([]float32, dates), scores: make([]float32, classes), starts: make([]int, classes), previous: make([]int, dates),
	}
}

// smooth replaces each row by the mean of its run. A change is dated to when the new class was first seen.
func (p *pixel) smooth() {
	clear(p.scores)
	clear(p.starts)
	best, times := 0, 0
	for date, row := range p.rows {
		if !p.seen[date] {
			continue
		}
		p.previous[date], times = p.starts[best], times+1
		changed := p.scores[best] - p.penalties[date]
		for class, v := range row {
			if changed > p.scores[class] {
				p.scores[class], p.starts[class] = changed, date
			}
			p.scores[class] += v
		}
		best = slices.Index(p.scores, slices.Max(p.scores))
	}
	if times < 2 { // Filling the other dates would claim that nothing changed.
		clear(p.doubts)
		return
	}
	for start, end := p.starts[best], len(p.rows); end > 0; start, end = p.previous[start], start {
		p.average(start, end)
	}
}

func (p *pixel) average(start, end int) {
	mean, count := p.scores, float32(0)
	clear(mean)
	for date := start; date < end; date++ {
		if p.seen[date] {
			count++
			for class, v := range p.rows[date] {
				mean[class] += v
			}
		}
	}
	p.doubts[start] = 0 // The change is accounted for.
	for date := start; date < end; date++ {
		if !p.seen[date] {
			p.doubts[date] = 0
		}
		for class, sum := range mean {
			p.rows[date][class] = (1-p.doubts[date])*sum/max(count, 1) + p.doubts[date]/float32(len(mean))
		}
	}
}
