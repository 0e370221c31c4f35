package detect

import (
	"context"
	"errors"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lcnb-go/landcover/models/internal/filters"
)

// Citation is that of IR-MAD.
const Citation = "Nielsen, IEEE Transactions on Image Processing 16(2), 2007, doi 10.1109/TIP.2006.888195"

// A madTransform is the multivariate alteration detection of Nielsen (2007). Each row weighs both dates' bands into the
// difference of a pair of canonical variates, which has a variance of 1 where the land is the same.
type madTransform struct {
	rows [][]float64
	mean []float64
}

func (c *Comparison) learnMAD(ctx context.Context, windows []image.Rectangle) error {
	columns, err := c.sample(ctx, windows, func(v *view) ([]filters.Plane, error) { return append(v.blurredBands(), c.sameEdges(v)), nil })
	if err != nil {
		return err
	}
	bands, weights := columns[:len(columns)-1], columns[len(columns)-1]
	if c.method == IRMAD {
		c.mad, err = fitMAD(bands, slices.Repeat([]float64{1}, len(weights)), 10, 1e-3, chiSquaredWeights)
		return err
	}
	for i := range weights {
		weights[i] += 0.02 // Smooth ground counts a little.
	}
	c.mad, err = fitMAD(bands, slices.Clone(weights), 5, 3e-3, func(squares []float64, _ int) { trim(squares, weights) })
	return err
}

// chiSquaredWeights are IR-MAD's: the chance that a pixel of unchanged land would differ as much.
func chiSquaredWeights(squares []float64, bands int) {
	for i, square := range squares {
		squares[i] = distuv.ChiSquared{K: float64(bands)}.Survival(square)
	}
}

// trim gives back the pixels' weights, but for the fifth of them that differs most. IR-MAD's weights close in on ever less ground,
// which makes its scale vary from pair to pair.
func trim(squares, weights []float64) {
	sorted, sortedWeights := slices.Clone(squares), slices.Clone(weights)
	stat.SortWeighted(sorted, sortedWeights)
	limit := stat.Quantile(0.8, stat.Empirical, sorted, sortedWeights)
	for i, square := range squares {
		if squares[i] = 0; square <= limit {
			squares[i] = weights[i]
		}
	}
}

// fitMAD takes a column for each standardised band of the earlier date, and then of the later. Ridge is added to their
// variances. After each round, reweigh replaces each pixel's sum of squared variates by its weight.
func fitMAD(columns [][]float64, weights []float64, rounds int, ridge float64, reweigh func(squares []float64, bands int)) (t madTransform, err error) {
	n, count := len(columns)/2, len(columns[0])
	centred, weighted := mat.NewDense(2*n, count, nil), mat.NewDense(2*n, count, nil)
	for range rounds {
		total := floats.Sum(weights)
		if !(total > 0) {
			break
		}
		t.mean = nil
		for i, column := range columns {
			t.mean = append(t.mean, stat.Mean(column, weights))
			for j, v := range column {
				centred.Set(i, j, v-t.mean[i])
				weighted.Set(i, j, (v-t.mean[i])*math.Sqrt(weights[j]/total))
			}
		}
		var covariance mat.SymDense
		covariance.SymOuterK(1, weighted)
		for i := range 2 * n {
			covariance.SetSym(i, i, covariance.At(i, i)+ridge)
		}
		if t.rows, err = canonicalDifferences(&covariance); err != nil {
			return t, err
		}
		var variates mat.Dense
		variates.Mul(mat.NewDense(n, 2*n, slices.Concat(t.rows...)), centred)
		clear(weights)
		for i := range n {
			for j, v := range variates.RawRowView(i) {
				weights[j] += v * v
			}
		}
		reweigh(weights, n)
	}
	return t, nil
}

// canonicalDifferences whitens each date's bands. The singular values of their covariance are then the canonical correlations.
func canonicalDifferences(covariance *mat.SymDense) (rows [][]float64, err error) {
	failure := errors.New("the bands' values are too extreme to be compared; check their nodata value")
	n := covariance.SymmetricDim() / 2
	var whitening [2]mat.TriDense
	for date := range whitening {
		var cholesky mat.Cholesky
		var lower mat.TriDense
		if !cholesky.Factorize(covariance.SliceSym(date*n, date*n+n)) {
			return nil, failure
		}
		if cholesky.LTo(&lower); whitening[date].InverseTri(&lower) != nil {
			return nil, failure
		}
	}
	var between, u, v, earlier, later mat.Dense
	between.Product(&whitening[0], mat.DenseCopyOf(covariance).Slice(0, n, n, 2*n), whitening[1].T())
	var svd mat.SVD
	if !svd.Factorize(&between, mat.SVDFull) {
		return nil, failure
	}
	svd.UTo(&u)
	svd.VTo(&v)
	earlier.Mul(u.T(), &whitening[0])
	later.Mul(v.T(), &whitening[1])
	later.Scale(-1, &later)
	for i, correlation := range svd.Values(nil) {
		row := slices.Concat(earlier.RawRowView(i), later.RawRowView(i))
		floats.Scale(1/math.Sqrt(2*max(1-correlation, 1e-9)), row)
		rows = append(rows, row)
	}
	return rows, nil
}

// changeVectors is the transform that gives the plain difference of each band.
func changeVectors(bands int) madTransform {
	t := madTransform{mean: make([]float64, 2*bands)}
	for b := range bands {
		row := make([]float64, 2*bands)
		row[b], row[bands+b] = 1, -1
		t.rows = append(t.rows, row)
	}
	return t
}

// magnitude returns the root mean square of the variates.
func (t madTransform) magnitude(planes []filters.Plane) filters.Plane {
	out := make(filters.Plane, len(planes[0]))
	for _, row := range t.rows {
		centre := float32(floats.Dot(row, t.mean))
		for i, v := range filters.Mix(row, planes) {
			out[i] += (v - centre) * (v - centre)
		}
	}
	for i, sum := range out {
		out[i] = float32(math.Sqrt(float64(sum) / float64(len(t.rows))))
	}
	return out
}
