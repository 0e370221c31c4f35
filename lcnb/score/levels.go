package score

import (
	"math"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
)

const maxLevels = 1 << 18

// levels are a histogram of strengths, with a bin for each value that occurs. To keep within maxLevels, values that differ
// only in their last bits share a bin. So the bins are fine at any scale, and do not depend on the order of the pixels.
type levels struct {
	counts      []level // The weakest first.
	ignoredBits int
}

type level struct {
	lowest          uint32 // The key of its lowest value.
	pixels, changed int64
}

// keyOf returns bits that sort as the numbers do.
func keyOf(v float32) uint32 {
	if v < 0 {
		return ^math.Float32bits(v)
	}
	return math.Float32bits(v) | 1<<31 // Also makes -0 the same as 0.
}

func valueOf(key uint32) float32 {
	if key < 1<<31 {
		return math.Float32frombits(^key)
	}
	return math.Float32frombits(key &^ (1 << 31))
}

// levelsOf counts the labelled pixels of a mask of change, and says how many more have no strength.
func levelsOf(strengths []float32, codes []uint8, ignoredBits int) (l levels, missing int64) {
	pixels := make([]uint64, 0, len(codes))
	for i, code := range codes {
		switch v := strengths[i]; {
		case code == lcnb.NoData:
		case v != v:
			missing++
		default:
			pixels = append(pixels, uint64(keyOf(v))<<1|uint64(code))
		}
	}
	slices.Sort(pixels)
	l.ignoredBits = ignoredBits
	for _, pixel := range pixels {
		l.add(level{uint32(pixel >> 1), 1, int64(pixel & 1)})
	}
	return l, missing
}

// add takes a level that is no weaker than the last.
func (l *levels) add(next level) {
	if n := len(l.counts) - 1; n >= 0 && l.counts[n].lowest>>l.ignoredBits == next.lowest>>l.ignoredBits {
		l.counts[n].pixels += next.pixels
		l.counts[n].changed += next.changed
		return
	}
	l.counts = append(l.counts, next)
}

// plus merges two histograms into a new one.
func (l levels) plus(other levels) levels {
	a, b := l.counts, other.counts
	sum := levels{make([]level, 0, len(a)+len(b)), max(l.ignoredBits, other.ignoredBits)}
	for len(a)+len(b) > 0 {
		if len(a) == 0 || len(b) > 0 && b[0].lowest < a[0].lowest {
			a, b = b, a
		}
		sum.add(a[0])
		a = a[1:]
	}
	for len(sum.counts) > maxLevels {
		finer := sum.counts
		sum = levels{finer[:0], sum.ignoredBits + 1}
		for _, level := range finer {
			sum.add(level)
		}
	}
	return sum
}
