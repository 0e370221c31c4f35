// Package clusters is the neighbourhood-informed clustering of Robinson et al. (2021), section IV-A.
//
// A pixel's class, drawn from a given prior, draws its colour cluster, which draws its bands from a
// Gaussian. A bag at each pixel draws the colour clusters of the 5 x 5 window around it.
package clusters

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/models/internal/gaussian"
	"github.com/lcnb-go/landcover/models/internal/kmeans"
)

const (
	window = 5
	// passes is how many rounds of inference a map gets. The first has no bags.
	passes = 3
	// Reach is how far from a pixel the image can affect its class.
	Reach = (passes - 1) * (window - 1)

	chipsAtOnce = 16
	// least keeps logarithms finite.
	least = 1e-9
)

// A Model holds tables row by row.
type Model struct {
	// Means and Variances are by colour cluster, then band.
	Means     []float32 `json:"means"`
	Variances []float32 `json:"variances"`
	// ByClass and ByBag hold the probability of each colour cluster, by class and by bag.
	ByClass []float32 `json:"by_class"`
	ByBag   []float32 `json:"by_bag"`
	Bags    []float32 `json:"bags"`
	// Pull is the power to which a bag's probabilities are raised.
	Pull float32 `json:"pull"`
}

// Validate fails unless the tables fit each other, and so many bands and classes.
func (m Model) Validate(bands, classes int) error {
	colours := len(m.Means) / bands
	if colours == 0 || len(m.Bags) == 0 || len(m.Means) != colours*bands || len(m.Variances) != len(m.Means) ||
		len(m.ByClass) != classes*colours || len(m.ByBag) != len(m.Bags)*colours ||
		!(slices.Min(slices.Concat(m.Variances, m.ByClass, m.ByBag, m.Bags)) > 0) {
		return errors.New("its clusters do not fit the model's bands and classes")
	}
	return nil
}

// Chips are square images, with NaN for nodata, and each pixel's prior.
type Chips struct {
	Pixels, Priors       []float32
	Side, Bands, Classes int
}

// Options have no defaults.
type Options struct {
	Colours, Bags, Rounds int
	Pull, LeastVariance   float64
	Seed                  uint64
}

// Fit runs variational EM, and tells report the lower bound of the log-likelihood, per pixel, at each round.
func Fit(ctx context.Context, chips Chips, o Options, report func(bound float64)) (Model, error) {
	m, colours, err := start(ctx, chips, o)
	if err != nil {
		return Model{}, err
	}
	area, depth := chips.Side*chips.Side, 2*chips.Bands+1
	count := len(chips.Pixels) / chips.Bands / area
	for range o.Rounds {
		if err := ctx.Err(); err != nil {
			return Model{}, err
		}
		t, parts := m.tables(chips.Bands, chips.Classes), make([]*counts, (count+chipsAtOnce-1)/chipsAtOnce)
		parallel.Spans(count, chipsAtOnce, func(from, to int) {
			f, c := t.newField(chips.Side), t.newCounts()
			for i := from; i < to; i++ {
				f.pixels, f.priors, f.ofColours = row(chips.Pixels, i, area*t.bands), row(chips.Priors, i, area*t.classes), row(colours, i, area*t.colours)
				f.updateBags(c)
				f.updateColours(c)
			}
			parts[from/chipsAtOnce] = c
		})
		total := t.newCounts()
		for _, part := range parts {
			total.add(part)
		}
		report(total.bound / floats.Sum(total.bags))
		for s := range o.Colours {
			gaussian.Update(row(total.moments, s, depth), o.LeastVariance, m.Means[s*chips.Bands:], m.Variances[s*chips.Bands:])
		}
		floats.Mul(total.ofClass, t.ofClass)
		m.ByClass, m.ByBag = distributions(transposed(total.ofClass, o.Colours), o.Colours), distributions(transposed(total.ofBag, o.Colours), o.Colours)
		m.Bags = distributions(total.bags, o.Bags)
	}
	return m, nil
}

func transposed(table []float64, rows int) []float64 {
	return mat.DenseCopyOf(mat.NewDense(rows, len(table)/rows, table).T()).RawMatrix().Data
}

// start takes its colours from k-means, and each bag from the colours around a random pixel.
func start(ctx context.Context, chips Chips, o Options) (m Model, colours []float32, err error) {
	random, count := rand.New(rand.NewPCG(o.Seed, 0)), len(chips.Pixels)/chips.Bands
	pixel := func(i int) []float32 { return chips.Pixels[i*chips.Bands : (i+1)*chips.Bands] }
	present := slices.DeleteFunc(random.Perm(count), func(i int) bool { return math.IsNaN(float64(pixel(i)[0])) })
	var rows []float32
	for _, i := range present[:min(len(present), 20000)] {
		rows = append(rows, pixel(i)...)
	}
	centres := kmeans.Seed(rows, chips.Bands, o.Colours, random)
	if _, err := centres.Fit(ctx, rows, 10); err != nil {
		return Model{}, nil, err
	}
	colours = make([]float32, count*o.Colours)
	for _, i := range present {
		colours[i*o.Colours+centres.Nearest(pixel(i))] = 1
	}
	byBag := slices.Repeat([]float64{1.0 / window}, o.Bags*o.Colours)
	for bag := range o.Bags {
		for j := range window * window {
			if i := present[bag%len(present)] + (j/window-window/2)*chips.Side + j%window - window/2; i >= 0 && i < count {
				for s, q := range row(colours, i, o.Colours) {
					byBag[bag*o.Colours+s] += float64(q)
				}
			}
		}
	}
	return Model{
		Means: slices.Concat(centres...), Variances: slices.Repeat([]float32{float32(max(0.1, o.LeastVariance))}, o.Colours*chips.Bands),
		ByClass: distributions(make([]float64, chips.Classes*o.Colours), o.Colours), ByBag: distributions(byBag, o.Colours),
		Bags: distributions(make([]float64, o.Bags), o.Bags), Pull: float32(o.Pull),
	}, colours, nil
}

// Posteriors hold each pixel's probabilities, which are zero at nodata.
type Posteriors struct {
	Colours       []float32
	Bags, Classes []float64
}

// Infer takes one chip, and is right for the pixels that lie at least [Reach] within it.
func (m Model) Infer(chip Chips) Posteriors {
	f := m.tables(chip.Bands, chip.Classes).newField(chip.Side)
	f.pixels, f.priors, f.ofColours = chip.Pixels, chip.Priors, make([]float32, chip.Side*chip.Side*f.colours)
	f.updateColours(nil)
	for range passes - 1 {
		f.updateBags(nil)
		f.updateColours(nil)
	}
	return Posteriors{f.ofColours, f.ofBags, f.ofLabels}
}

// distributions scales each row of counts to sum to 1.
func distributions(counts []float64, columns int) (rows []float32) {
	for row := range slices.Chunk(counts, columns) {
		sum := floats.Sum(row) + least*float64(columns)
		for _, count := range row {
			rows = append(rows, float32(max(least, (count+least)/sum)))
		}
	}
	return rows
}
