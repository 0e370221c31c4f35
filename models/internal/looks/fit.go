package looks

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/models/internal/kmeans"
)

// A Clustering sorts pixels by some of their features, and knows each cluster's classes.
type Clustering struct {
	Features []int     `json:"features"`
	Weights  []float32 `json:"weights"`
	// Centres are in weighted features. Classes has a row of probabilities for each.
	Centres kmeans.Centres `json:"centres"`
	Classes [][]float32    `json:"classes"`
}

// Evidence is pixels to learn from: a row of features for each, and a row of beliefs in each class.
type Evidence struct {
	Features, Beliefs []float32
}

// Options say how to fit a [Classifier].
type Options struct {
	// There are Restarts clusterings of each view, each of so many Clusters.
	Clusters, Restarts int
	// Leanings has one for each class, or is nil.
	Leanings []Leaning
	Seed     uint64
}

const (
	clusteredPixels = 6000
	lloydRounds     = 6
)

// sample is evidence by columns.
type sample struct {
	planes  []plane
	beliefs []float32
	count   int
}

func sampleOf(e Evidence, depth int) sample {
	s := sample{planes: make([]plane, depth), beliefs: slices.Clone(e.Beliefs), count: len(e.Features) / depth}
	for f := range s.planes {
		s.planes[f] = make(plane, s.count)
		for i := range s.count {
			s.planes[f][i] = e.Features[i*depth+f]
		}
	}
	return s
}

// meanOf returns the mean of rows of so many values.
func meanOf(rows []float32, width int) []float64 {
	mean := make([]float64, width)
	for i, v := range rows {
		mean[i%width] += float64(v) * float64(width) / float64(len(rows))
	}
	return mean
}

func spreadOf(values plane) (mean, std float64) {
	wide := make([]float64, len(values))
	for i, v := range values {
		wide[i] = float64(v)
	}
	mean, std = stat.PopMeanStdDev(wide, nil)
	return mean, max(std, 1e-3)
}

func toSumOne(values []float32) {
	var sum float32
	for _, v := range values {
		sum += v
	}
	for i := range values {
		values[i] /= max(sum, 1e-30)
	}
}

// Fit learns from pixels whose beliefs are a prior, and from any whose class is known for certain.
func Fit(ctx context.Context, d Describer, weak, certain Evidence, o Options) (*Classifier, error) {
	prior, known := sampleOf(weak, d.Depth()), sampleOf(certain, d.Depth())
	classes := len(prior.beliefs) / prior.count
	prior.admit(meanOf(known.beliefs, classes))
	c := &Classifier{Describer: d, Shares: meanOf(prior.beliefs, classes)}
	floats.Scale(1/floats.Sum(c.Shares), c.Shares)
	for row := range slices.Chunk(prior.beliefs, classes) {
		c.doubt(row)
	}
	if d.Greenness != nil && o.Leanings != nil {
		prior.lean(o.Leanings)
	}
	interest, views := prior.interest(), d.views()
	c.Clusterings = make([]Clustering, o.Restarts*len(views))
	parallel.For(len(c.Clusterings), func(i int) {
		own, err := prior.cluster(ctx, views[i%len(views)], interest, o.Clusters, rand.New(rand.NewPCG(o.Seed, uint64(i))))
		if err == nil {
			anchors := anchorsOf(o.Clusters, prior.count, c.Shares, own.assign(known.planes), known.beliefs)
			own.Classes = inferClasses(own.assign(prior.planes), prior.beliefs, anchors)
		}
		c.Clusterings[i] = own
	})
	return c, ctx.Err()
}

// admit makes a class that only the fine labels show as likely in one place as another. Its share among
// them is believed up to a bound, since people label rare classes more than their share.
func (s sample) admit(knownShares []float64) {
	const absent, most = 0.01, 0.05
	for class, share := range meanOf(s.beliefs, len(knownShares)) {
		if lack := min(knownShares[class], most) - share; share < absent && lack > 0 {
			for row := range slices.Chunk(s.beliefs, len(knownShares)) {
				row[class] += float32(lack)
				toSumOne(row)
			}
		}
	}
}

// interest is a running total of weights by which each class is as likely to be drawn, so that a rare one gets clusters too.
func (s sample) interest() []float64 {
	classes := len(s.beliefs) / s.count
	mean, weights := meanOf(s.beliefs, classes), make([]float64, s.count)
	for i, p := range s.beliefs {
		weights[i/classes] += float64(p) / max(mean[i%classes], 1e-3)
	}
	return floats.CumSum(weights, weights)
}

func (s sample) cluster(ctx context.Context, view []int, interest []float64, clusters int, random *rand.Rand) (c Clustering, err error) {
	c.Features = view
	for _, at := range view {
		weight := math.Exp(0.3 * random.NormFloat64()) // Restarts that weigh the features differently average better.
		if at < firstColour {
			_, std := spreadOf(s.planes[at])
			weight /= std
		}
		c.Weights = append(c.Weights, float32(weight))
	}
	var rows []float32
	for range min(clusteredPixels, 2*s.count) {
		i, _ := slices.BinarySearch(interest, random.Float64()*interest[s.count-1])
		for f, at := range view {
			rows = append(rows, s.planes[at][i]*c.Weights[f])
		}
	}
	c.Centres = kmeans.Seed(rows, len(view), clusters, random)
	_, err = c.Centres.Fit(ctx, rows, lloydRounds)
	return c, err
}
