package epitome

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/internal/gaussian"
)

// Count returns how much of each coarse class falls on each pixel of the epitome, a row for each pixel.
// Coarse holds the class of each pixel of the patches; one that is not below classes is none.
func (e *Epitome) Count(ctx context.Context, patches []float32, coarse []uint8, classes int, report func(done int)) (*mat.Dense, error) {
	area, bands, weights := e.Patch*e.Patch, e.bands(), e.weights()
	counts := make([]float64, e.Side*e.Side*classes)
	for from := 0; from < len(coarse); from += batch * area {
		report(from / area)
		to := min(len(coarse), from+batch*area)
		oneHot := make([]float32, batch*area*classes)
		for i, class := range coarse[from:to] {
			if int(class) < classes {
				oneHot[i*classes+int(class)] = 1
			}
		}
		out, err := collect(rowsOf(gaussian.Powers(patches[from*bands:to*bands], bands), batch, weights.Dims[1]), weights,
			engine.Shaped(make([]float32, e.windows()), e.windows()), engine.Shaped(oneHot, batch, area*classes))
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		e.fold(out[0], counts)
	}
	return mat.NewDense(e.Side*e.Side, classes, counts), nil
}

// Embed finds by EM the labels p(l|s) for which the sum over s of p(l|s) p(s|c) comes closest, in relative
// entropy, to the shares p(l|c). It returns that cross-entropy before each round.
func (e *Epitome) Embed(counts, shares *mat.Dense, rounds int) (losses []float64) {
	pixels, _ := counts.Dims()
	_, classes := shares.Dims()
	start := make([]float64, classes)
	for l := range start {
		start[l] = math.Ceil(floats.Max(mat.Col(nil, l, shares))) // A class with no share starts, and stays, at 0.
	}
	floats.Scale(1/floats.Sum(start), start)
	labels := mat.NewDense(pixels, classes, slices.Repeat(start, pixels))
	var modelled, ratios, gains mat.Dense
	for range rounds {
		modelled.Mul(counts.T(), labels)
		loss := 0.0
		ratios.Apply(func(c, l int, share float64) float64 {
			if share == 0 || modelled.At(c, l) == 0 {
				return 0
			}
			weight := floats.Sum(modelled.RawRowView(c))
			loss -= weight * share * math.Log(modelled.At(c, l)/weight)
			return share * weight / modelled.At(c, l)
		}, shares)
		losses = append(losses, loss/mat.Sum(counts))
		gains.Mul(counts, &ratios)
		gains.MulElem(&gains, labels)
		for s := range pixels {
			if row := gains.RawRowView(s); floats.Sum(row) > 0 {
				floats.ScaleTo(labels.RawRowView(s), 1/floats.Sum(row), row)
			}
		}
	}
	e.Labels = e.Labels[:0]
	for _, p := range labels.RawMatrix().Data {
		e.Labels = append(e.Labels, float32(max(p, 1e-12)))
	}
	return losses
}

// Labeller returns a function that gives each pixel of some patches its probabilities.
func (e *Epitome) Labeller() func(ctx context.Context, patches []float32) ([]float32, error) {
	weights, labels := e.weights(), e.unfold(e.Labels)
	// Each call hands the engine the whole epitome, so it takes as many patches as memory allows.
	rows, size := max(batch, min(4*batch, 1<<24/e.windows())), e.Patch*e.Patch*e.bands()
	return func(ctx context.Context, patches []float32) (mixed []float32, err error) {
		for part := range slices.Chunk(patches, rows*size) {
			out, err := mix(rowsOf(gaussian.Powers(part, e.bands()), rows, weights.Dims[1]), weights, labels)
			if err = errors.Join(err, ctx.Err()); err != nil {
				return nil, err
			}
			mixed = append(mixed, out[0][:len(part)/size*labels.Dims[1]]...)
		}
		return mixed, nil
	}
}
