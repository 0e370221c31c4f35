package encoder

import (
	"math"
	"sort"
)

// An axis places windows along one side of the grid of tokens. The first starts where the grid does, the last ends
// where it does, and the rest are spread evenly between.
type axis struct {
	length, window, overlap, count int
}

func newAxis(length, window, overlap int) axis {
	if length <= window {
		return axis{length, length, 0, 1}
	}
	overlap = max(overlap, 0)
	return axis{length, window, overlap, 1 + ceilDiv(length-window, window-overlap)}
}

func ceilDiv(n, d int) int { return (n + d - 1) / d }

// start is the first token of window i.
func (a axis) start(i int) int { return i * (a.length - a.window) / max(1, a.count-1) }

// covering returns the half-open range of the windows that hold any token of [from, to).
func (a axis) covering(from, to int) (first, end int) {
	return sort.Search(a.count, func(i int) bool { return a.start(i)+a.window > from }),
		sort.Search(a.count, func(i int) bool { return a.start(i) >= to })
}

// taper rises as a raised cosine from each end of window i, over the length of the overlap. It is never 0.
func (a axis) taper(i, token int) float64 {
	fromEdge := float64(min(token-a.start(i), a.start(i)+a.window-1-token)) + 0.5
	rise := math.Sin(math.Pi / 2 * min(1, fromEdge/float64(max(1, a.overlap))))
	return rise * rise
}

// shares returns window i's part in each of its tokens. A token's parts sum to 1.
func (a axis) shares(i int) []float32 {
	shares := make([]float32, a.window)
	for at := range shares {
		token, total := a.start(i)+at, 0.0
		for j, end := a.covering(token, token+1); j < end; j++ {
			total += a.taper(j, token)
		}
		shares[at] = float32(a.taper(i, token) / total)
	}
	return shares
}
