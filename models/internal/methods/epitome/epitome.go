// Package epitome is the epitomic model of Robinson et al. (2021), section IV-B: a small image of
// means and variances, every window of which is one Gaussian of a mixture over image patches.
package epitome

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	. "github.com/gomlx/gomlx/core/graph"

	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/internal/gaussian"
)

// batch is how many patches are matched at once.
const batch = 512

// An Epitome holds square images, row by row.
type Epitome struct {
	Side  int `json:"side"`
	Patch int `json:"patch"`
	// Temperature divides each log-likelihood. A patch's pixels are far from independent,
	// so without it the posterior would fall on one window.
	Temperature float32   `json:"temperature"`
	Means       []float32 `json:"means"`
	Variances   []float32 `json:"variances"`
	// Labels is the embedding: the probability of each class.
	Labels []float32 `json:"labels"`
}

// Validate fails unless the images have so many bands and classes.
func (e *Epitome) Validate(bands, classes int) error {
	area := e.Side * e.Side
	if e.Patch < 1 || e.Side < e.Patch || e.Side > 1<<12 || len(e.Means) != area*bands || len(e.Variances) != area*bands ||
		len(e.Labels) != area*classes || !(slices.Min(e.Variances) > 0 && e.Temperature > 0) {
		return errors.New("its epitome does not fit the model's bands and classes")
	}
	return nil
}

func (e *Epitome) bands() int   { return len(e.Means) / e.Side / e.Side }
func (e *Epitome) windows() int { return (e.Side - e.Patch + 1) * (e.Side - e.Patch + 1) }

// eachRow visits each row of each window: its number in the matrix of windows, and its first pixel in the epitome.
func (e *Epitome) eachRow(visit func(row, pixel int)) {
	across := e.Side - e.Patch + 1
	for row := range e.windows() * e.Patch {
		window, dy := row/e.Patch, row%e.Patch
		visit(row, (window/across+dy)*e.Side+window%across)
	}
}

// unfold returns a matrix with a row for each window of an image.
func (e *Epitome) unfold(image []float32) engine.Array {
	depth := len(image) / e.Side / e.Side
	length := e.Patch * depth
	matrix := make([]float32, e.windows()*e.Patch*length)
	e.eachRow(func(row, pixel int) { copy(matrix[row*length:], image[pixel*depth:][:length]) })
	return engine.Shaped(matrix, e.windows(), e.Patch*length)
}

// fold adds each row of such a matrix to its window of an image.
func (e *Epitome) fold(matrix []float32, image []float64) {
	depth := len(image) / e.Side / e.Side
	length := e.Patch * depth
	e.eachRow(func(row, pixel int) {
		sums := image[pixel*depth:][:length]
		for i, v := range matrix[row*length:][:length] {
			sums[i] += float64(v)
		}
	})
}

// weights gives a patch's log-likelihood in each window, over the temperature, when multiplied by its powers.
func (e *Epitome) weights() engine.Array {
	var image []float32
	for i, bands := 0, e.bands(); i < len(e.Means); i += bands {
		image = gaussian.Weights(image, e.Means[i:i+bands], e.Variances[i:])
	}
	for i := range image {
		image[i] /= e.Temperature
	}
	return e.unfold(image)
}

// rowsOf pads values to a matrix of one shape, so that the engine compiles once.
func rowsOf(values []float32, rows, length int) engine.Array {
	return engine.Shaped(append(slices.Clip(values), make([]float32, rows*length-len(values))...), rows, length)
}

func posterior(scores *Node) *Node {
	// Denormal numbers would slow the product that follows.
	weights := Exp(MaxScalar(Sub(scores, ReduceAndKeep(scores, ReduceMax, 1)), -30))
	return Div(weights, ReduceAndKeep(weights, ReduceSum, 1))
}

func likelihoods(powers, weights *Node) *Node { return Einsum("nk,sk->ns", powers, weights) }

// collect shares each patch's values among the windows by its posterior, given their log-prior. It
// also returns how much of the patches each window took, and each patch's best log-likelihood.
var collect = engine.NewProgram(func(in []*Node) []*Node {
	scores := likelihoods(in[0], in[1])
	p := posterior(Add(scores, InsertAxes(in[2], 0)))
	return []*Node{Einsum("ns,nm->sm", p, in[3]), ReduceSum(p, 0), ReduceMax(scores, 1)}
})

// mix gives each patch the mean of the windows' values under its posterior.
var mix = engine.NewProgram(func(in []*Node) []*Node {
	return []*Node{Einsum("ns,sm->nm", posterior(likelihoods(in[0], in[1])), in[2])}
})

// Options have no defaults.
type Options struct {
	Side, Patch, Steps         int
	Temperature, LeastVariance float64
	Seed                       uint64
}

// Fit learns the means and variances from patches by stepwise EM, and tells report the mean
// log-likelihood of a pixel of each step's random patches.
func Fit(ctx context.Context, patches []float32, bands int, o Options, report func(likelihood float64)) (*Epitome, error) {
	random, area := rand.New(rand.NewPCG(o.Seed, 0)), o.Patch*o.Patch
	e := &Epitome{Side: o.Side, Patch: o.Patch, Temperature: float32(o.Temperature), Variances: slices.Repeat([]float32{1}, o.Side*o.Side*bands)}
	for range e.Variances {
		e.Means = append(e.Means, float32(0.3*random.NormFloat64()))
	}
	depth, size := 2*bands+1, area*bands
	sums, used, logPrior := make([]float64, o.Side*o.Side*depth), make([]float32, e.windows()), make([]float32, e.windows())
	var hardest []int
	for range o.Steps {
		// Self-diversification: the patches that fitted worst come again, so that rare ground gets its own windows.
		chosen := hardest
		for len(chosen) < batch {
			chosen = append(chosen, random.IntN(len(patches)/size))
		}
		var pixels []float32
		for _, i := range chosen {
			pixels = append(pixels, patches[i*size:(i+1)*size]...)
		}
		powers := engine.Shaped(gaussian.Powers(pixels, bands), batch, area*depth)
		out, err := collect(powers, e.weights(), engine.Shaped(logPrior, len(logPrior)), powers)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		const kept = 0.85
		for i := range sums {
			sums[i] *= kept
		}
		e.fold(out[0], sums)
		for i := range o.Side * o.Side {
			gaussian.Update(sums[i*depth:(i+1)*depth], o.LeastVariance, e.Means[i*bands:], e.Variances[i*bands:])
		}
		// Posterior regularisation: a window that has had more than its share gives way to the others.
		fair := float32(batch) / float32(len(used)) / (1 - kept)
		for s := range used {
			used[s] = kept*used[s] + out[1][s]
			logPrior[s] = -4 * float32(math.Log1p(float64(used[s]/fair)))
		}
		var likelihood float64
		for _, best := range out[2][len(hardest):] {
			likelihood += float64(best) * o.Temperature / float64(area*(batch-len(hardest)))
		}
		report(likelihood)
		hardest = worstQuarter(chosen[len(hardest):], out[2][len(hardest):])
	}
	return e, nil
}

func worstQuarter(patches []int, scores []float32) (worst []int) {
	limit := slices.Sorted(slices.Values(scores))[len(scores)/4]
	for i, patch := range patches {
		if scores[i] < limit {
			worst = append(worst, patch)
		}
	}
	return worst
}
