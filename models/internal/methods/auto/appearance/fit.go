package appearance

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

// A Clustering is one run of k-means on some of the features, with the class probabilities of each cluster.
type Clustering struct {
	Features []int     `json:"features"`
	Weights  []float32 `json:"weights"`
	// Centres are in weighted features. Classes has a row of probabilities for each.
	Centres kmeans.Centres `json:"centres"`
	Classes [][]float32    `json:"classes"`
}

// Pixels are a training sample. Each pixel has a row of features, and a row of probabilities of the classes.
type Pixels struct {
	Features, Priors []float32
}

// Options say how to fit a [Classifier].
type Options struct {
	// There are Restarts clusterings of each view, each of so many Clusters.
	Clusters, Restarts int
	// ColorPriors has one for each class, or is nil.
	ColorPriors []ColorPrior
	Seed        uint64
}

// A sample is [Pixels] with a plane for each feature.
type sample struct {
	planes []plane
	priors []float32
	count  int
}

func sampleOf(e Pixels, depth int) sample {
	s := sample{planes: make([]plane, depth), priors: slices.Clone(e.Priors), count: len(e.Features) / depth}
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

// Fit learns from pixels that have a prior.
func Fit(ctx context.Context, d Describer, weak Pixels, o Options) (*Classifier, error) {
	prior := sampleOf(weak, d.Depth())
	classes := len(prior.priors) / prior.count
	c := &Classifier{Describer: d, Shares: meanOf(prior.priors, classes)}
	floats.Scale(1/floats.Sum(c.Shares), c.Shares)
	for row := range slices.Chunk(prior.priors, classes) {
		c.soften(row)
	}
	if d.Greenness != nil && o.ColorPriors != nil {
		prior.applyColorPriors(o.ColorPriors)
	}
	cumulative, views := prior.balancedWeights(), d.views()
	c.Clusterings = make([]Clustering, o.Restarts*len(views))
	parallel.For(len(c.Clusterings), func(i int) {
		own, err := prior.cluster(ctx, views[i%len(views)], cumulative, o.Clusters, rand.New(rand.NewPCG(o.Seed, uint64(i))))
		if err == nil {
			own.Classes = inferClasses(own.assign(prior.planes), o.Clusters, prior.priors)
		}
		c.Clusterings[i] = own
	})
	return c, ctx.Err()
}

// balancedWeights returns cumulative sampling weights under which every class is about equally likely to be
// drawn, so that rare classes get clusters too.
func (s sample) balancedWeights() []float64 {
	classes := len(s.priors) / s.count
	mean, weights := meanOf(s.priors, classes), make([]float64, s.count)
	for i, p := range s.priors {
		weights[i/classes] += float64(p) / max(mean[i%classes], 1e-3)
	}
	return floats.CumSum(weights, weights)
}

func (s sample) cluster(ctx context.Context, view []int, cumulative []float64, clusters int, random *rand.Rand) (c Clustering, err error) {
	c.Features = view
	for _, at := range view {
		weight := math.Exp(featureJitter * random.NormFloat64())
		if at < firstColour {
			_, std := spreadOf(s.planes[at])
			weight /= std
		}
		c.Weights = append(c.Weights, float32(weight))
	}
	var rows []float32
	for range min(clusteredPixels, 2*s.count) {
		i, _ := slices.BinarySearch(cumulative, random.Float64()*cumulative[s.count-1])
		for f, at := range view {
			rows = append(rows, s.planes[at][i]*c.Weights[f])
		}
	}
	c.Centres = kmeans.Seed(rows, len(view), clusters, random)
	_, err = c.Centres.Fit(ctx, rows, lloydRounds)
	return c, err
}
