package epitome

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	. "github.com/lcnb-go/landcover/internal/testkit"
)

func TestLabelsOfAPatchByHand(t *testing.T) {
	// Four windows of 2 x 2, in an epitome whose last column alone is bright and of the second class.
	e := &Epitome{Side: 3, Patch: 2, Temperature: 2, Means: slices.Repeat([]float32{0, 0, 1}, 3), Variances: slices.Repeat([]float32{1}, 9),
		Labels: slices.Repeat([]float32{1, 0, 1, 0, 0, 1}, 3)}
	got := Must(e.Labeller()(t.Context(), []float32{0, 1, 0, float32(math.NaN())}))
	// One pixel differs by 1 from the left windows, and the missing one says nothing.
	right := float32(1 / (1 + math.Exp(-0.5/2)))
	if want := slices.Repeat([]float32{1, 0, 1 - right, right}, 2); !slices.EqualFunc(got, want, func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-5 }) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEmbeddingUnmixesTheSharesAndNeverGetsWorse(t *testing.T) {
	// Two coarse classes fall 80:20 and 30:70 on two pixels, and have just those shares. So each pixel is pure.
	e := &Epitome{}
	losses := e.Embed(mat.NewDense(3, 2, []float64{80, 60, 20, 140, 0, 0}), mat.NewDense(2, 2, []float64{0.8, 0.2, 0.3, 0.7}), 2000)
	if want := []float32{1, 0, 0, 1, 0.5, 0.5}; !slices.EqualFunc(e.Labels, want, func(a, b float32) bool { return math.Abs(float64(a-b)) < 0.01 }) {
		t.Errorf("got %v", e.Labels)
	}
	for i := 1; i < len(losses); i++ {
		if !(losses[i] <= losses[i-1]+1e-12) {
			t.Fatalf("round %d: %v after %v", i, losses[i], losses[i-1])
		}
	}
}

func TestARareKindOfPatchGetsItsOwnWindows(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var patches []float32
	var kinds []uint8
	for i := range 2000 {
		kind := uint8(min(i%50, 1+i%2))
		for range 9 {
			patches, kinds = append(patches, float32(float64(kind)-1+0.1*random.NormFloat64())), append(kinds, kind)
		}
	}
	var likelihoods []float64
	e := Must(Fit(t.Context(), patches, 1, Options{Side: 16, Patch: 3, Steps: 60, Temperature: 1, LeastVariance: 0.01},
		func(l float64) { likelihoods = append(likelihoods, l) }))
	counts := Must(e.Count(t.Context(), patches, kinds, 3, func(int) {}))
	e.Embed(counts, mat.NewDense(3, 3, []float64{1, 0, 0, 0, 1, 0, 0, 0, 1}), 5)
	// The true density gives 0.88 a pixel.
	if rare := Must(e.Labeller()(t.Context(), patches[:9])); rare[4*3] < 0.9 || floats.Sum(likelihoods[50:])/10 < 0.7 || math.Abs(mat.Sum(counts)-9*2000) > 0.1 {
		t.Errorf("the rare kind gets %v; the likelihoods are %.2f; %v pixels were counted", rare[12:15], likelihoods, mat.Sum(counts))
	}
}
