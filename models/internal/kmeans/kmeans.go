// Package kmeans clusters rows of numbers, and matches clusters to classes.
package kmeans

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lcnb-go/landcover/internal/parallel"
)

const (
	spanRows = 4096
	// seedRows is the most rows that the first centres are picked from.
	seedRows = 1 << 15
)

// Centres are the means of the clusters.
type Centres [][]float32

// Nearest returns the closest centre to a row.
func (c Centres) Nearest(row []float32) int {
	nearest, _, _ := c.twoNearest(row)
	return nearest
}

func (c Centres) twoNearest(row []float32) (nearest int, first, second float32) {
	first, second = math.MaxFloat32, math.MaxFloat32
	for i, centre := range c {
		if d := squaredDistance(row, centre); d < first {
			nearest, first, second = i, d, first
		} else if d < second {
			second = d
		}
	}
	return nearest, root(first), root(second)
}

func root(v float32) float32 { return float32(math.Sqrt(float64(v))) }

func squaredDistance(a, b []float32) float32 {
	b = b[:len(a)]
	var even, odd float32 // Two chains of additions run side by side.
	i := 1
	for ; i < len(a); i += 2 {
		x, y := a[i-1]-b[i-1], a[i]-b[i]
		even, odd = even+x*x, odd+y*y
	}
	if i == len(a) {
		even += (a[i-1] - b[i-1]) * (a[i-1] - b[i-1])
	}
	return even + odd
}

// Seed picks k of the rows by greedy k-means++. With fewer distinct rows, some repeat.
func Seed(rows []float32, columns, k int, random *rand.Rand) (centres Centres) {
	every := 1 + len(rows)/columns/seedRows
	count := len(rows) / columns / every
	row := func(i int) []float32 { return rows[i*every*columns:][:columns] }
	nearest := slices.Repeat([]float64{math.MaxFloat32}, count)
	running, tried, best := make([]float64, count), make([]float64, count), make([]float64, count)
	for len(centres) < k {
		floats.CumSum(running, nearest)
		chosen, least := 0, math.Inf(1)
		for range 2 + int(math.Log(float64(k))) {
			candidate, _ := slices.BinarySearch(running, random.Float64()*running[count-1])
			parallel.Spans(count, spanRows, func(from, to int) {
				for i := from; i < to; i++ {
					tried[i] = min(nearest[i], float64(squaredDistance(row(i), row(candidate))))
				}
			})
			if sum := floats.Sum(tried); sum < least {
				chosen, least, tried, best = candidate, sum, best, tried
			}
		}
		centres, nearest, best = append(centres, slices.Clone(row(chosen))), best, nearest
	}
	return centres
}

// Fit moves the centres by Lloyd's algorithm for so many rounds, or until their squared moves sum to a
// ten-thousandth of a column's mean variance, as in scikit-learn.
// It returns each row's cluster. An empty cluster stays where it is.
func (c Centres) Fit(ctx context.Context, rows []float32, rounds int) (clusters []int32, err error) {
	columns := len(c[0])
	count := len(rows) / columns
	// Hamerly's bounds, on the distances to a row's own centre and to any other, spare most rows a search.
	upper, lower := slices.Repeat([]float32{math.MaxFloat32}, count), make([]float32, count)
	clusters = slices.Repeat([]int32{-1}, count)
	moved, totals := make([]float32, len(c)), newTotals(len(c), columns)
	changes := make([]clusterTotals, (count+spanRows-1)/spanRows)
	tolerance, shift := meanVariance(rows, columns)/1e4, float32(math.MaxFloat32)
	for round := 0; ; round++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		furthest := slices.Max(moved)
		parallel.Spans(count, spanRows, func(from, to int) {
			change := newTotals(len(c), columns)
			for i := from; i < to; i++ {
				row, own := rows[i*columns:(i+1)*columns], clusters[i]
				if own >= 0 {
					if upper[i], lower[i] = upper[i]+moved[own], lower[i]-furthest; upper[i] < lower[i] {
						continue
					}
					if upper[i] = root(squaredDistance(row, c[own])); upper[i] < lower[i] {
						continue
					}
				}
				var nearest int
				if nearest, upper[i], lower[i] = c.twoNearest(row); int32(nearest) != own {
					change.move(row, int(own), nearest)
					clusters[i] = int32(nearest)
				}
			}
			changes[from/spanRows] = change
		})
		settled := true
		for _, change := range changes {
			floats.Add(totals.sums, change.sums)
			floats.Add(totals.rows, change.rows)
			settled = settled && !change.changed
		}
		if settled || shift <= tolerance || round == rounds {
			return clusters, nil
		}
		shift = 0
		for k, centre := range c {
			before := slices.Clone(centre)
			for j := 0; j < columns && totals.rows[k] > 0; j++ {
				centre[j] = float32(totals.sums[k*columns+j] / totals.rows[k])
			}
			moved[k] = root(squaredDistance(before, centre))
			shift += moved[k] * moved[k]
		}
	}
}

// meanVariance takes half the mean squared difference of rows that lie far apart in the list.
func meanVariance(rows []float32, columns int) (variance float32) {
	const pairs = 1000
	count := len(rows) / columns
	for i := range pairs {
		variance += squaredDistance(rows[i*count/pairs*columns:][:columns], rows[i*7919%pairs*count/pairs*columns:])
	}
	return variance / float32(2*pairs*columns)
}

type clusterTotals struct {
	sums, rows []float64
	changed    bool
}

func newTotals(k, columns int) clusterTotals {
	return clusterTotals{sums: make([]float64, k*columns), rows: make([]float64, k)}
}

// move takes a row from one cluster, or from none if that is negative, to another.
func (t *clusterTotals) move(row []float32, from, to int) {
	add := func(cluster int, sign float64) {
		t.rows[cluster] += sign
		for j, v := range row {
			t.sums[cluster*len(row)+j] += sign * float64(v)
		}
	}
	if from >= 0 {
		add(from, -1)
	}
	add(to, 1)
	t.changed = true
}
