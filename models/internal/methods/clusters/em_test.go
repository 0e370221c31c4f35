package clusters

import (
	"math"
	"math/rand/v2"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
)

const side = 16

// striped has stripes of two classes, some nodata, and a prior that only leans towards a chip's commoner class.
func striped(seed uint64) (chips Chips, truth []int) {
	random := rand.New(rand.NewPCG(seed, 0))
	chips = Chips{Side: side, Bands: 2, Classes: 2}
	for i := range 40 * side * side {
		commoner := i / side / side % 2
		class := commoner
		if i%side < 4 {
			class = 1 - class
		}
		truth = append(truth, class)
		chips.Priors = append(chips.Priors, 0.75-0.5*float32(commoner), 0.25+0.5*float32(commoner))
		chips.Pixels = append(chips.Pixels, float32(2*float64(class)+0.4*random.NormFloat64()), float32(random.NormFloat64()))
		if i%97 == 0 {
			chips.Pixels[2*i], chips.Priors[2*i] = float32(math.NaN()), float32(math.NaN())
		}
	}
	return chips, truth
}

func TestTheBoundNeverFallsAndTheClassesAreFound(t *testing.T) {
	for seed, pull := range []float64{0, 0.1, 1} {
		chips, truth := striped(uint64(seed))
		var bounds []float64
		m := Must(Fit(t.Context(), chips, Options{Colours: 6, Bags: 4, Rounds: 40, Pull: pull, LeastVariance: 0.01, Seed: uint64(seed)},
			func(bound float64) { bounds = append(bounds, bound) }))
		for i := 1; i < len(bounds); i++ {
			// The model is stored in single precision.
			if !(bounds[i] >= bounds[i-1]-1e-6*math.Abs(bounds[i])) || bounds[len(bounds)-1] < bounds[0]+0.05 {
				t.Fatalf("pull %v, round %d: %v", pull, i, bounds)
			}
		}
		var classes []float64
		for i := range 40 {
			classes = append(classes, m.Infer(Chips{row(chips.Pixels, i, 2*side*side), row(chips.Priors, i, 2*side*side), side, 2, 2}).Classes...)
		}
		right := 0
		for i, class := range truth {
			if classes[2*i+class] > 0.5 {
				right++
			}
		}
		if share := float64(right) / float64(len(truth)); share < 0.93 {
			t.Errorf("pull %v: %.3f are right, and 0.75 by the prior", pull, share)
		}
	}
}

// With no bags the bound is the log-likelihood of a mixture, and the posterior is Bayes's rule.
func TestOnePixelByHand(t *testing.T) {
	m := Model{Means: []float32{0, 2}, Variances: []float32{1, 4}, ByClass: []float32{0.9, 0.1, 0.2, 0.8}, ByBag: []float32{0.5, 0.5}, Bags: []float32{1}}
	chips := Chips{Pixels: []float32{1, 1, 1, 1}, Priors: []float32{0.3, 0.7, 0.3, 0.7, 0.3, 0.7, 0.3, 0.7}, Side: 2, Bands: 1, Classes: 2}
	near, far := math.Exp(-0.5)/math.Sqrt(2*math.Pi), math.Exp(-1.0/8)/math.Sqrt(8*math.Pi)
	first, second := 0.3*(0.9*near+0.1*far), 0.7*(0.2*near+0.8*far)
	f := m.tables(1, 2).newField(2)
	f.pixels, f.priors, f.ofColours = chips.Pixels, chips.Priors, make([]float32, 8)
	c := f.newCounts()
	f.updateBags(c)
	f.updateColours(c)
	if got, bound := m.Infer(chips).Classes[0], c.bound/4; math.Abs(got-first/(first+second)) > 1e-6 || math.Abs(bound-math.Log(first+second)) > 1e-6 {
		t.Errorf("got %v and the bound %v", got, bound)
	}
}
