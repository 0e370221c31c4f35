package head

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas32"

	. "github.com/lcnb-go/landcover/internal/testkit"
)

func normals(count int, random *rand.Rand) []float32 {
	values := make([]float32, count)
	for i := range values {
		values[i] = float32(random.NormFloat64())
	}
	return values
}

func near(tolerance float64) func(a, b float32) bool {
	return func(a, b float32) bool { return math.Abs(float64(a-b)) <= tolerance }
}

func TestProductsAgreeWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 50 {
		rows, inner, columns := 1+random.IntN(20), 1+random.IntN(20), padded(1+random.IntN(20))
		a, b, got := normals(rows*inner, random), normals(inner*columns, random), normals(rows*columns, random)
		want := slices.Clone(got)
		own, stored, order := view{a, rows, inner, inner, 1}, blas32.General{Rows: rows, Cols: inner, Stride: inner, Data: a}, blas.NoTrans
		if random.IntN(2) == 0 {
			own, stored, order = view{a, inner, rows, rows, 1}.transposed(), blas32.General{Rows: inner, Cols: rows, Stride: rows, Data: a}, blas.Trans
		}
		addProduct(got, own, b, columns)
		blas32.Gemm(order, blas.NoTrans, 1, stored, blas32.General{Rows: inner, Cols: columns, Stride: columns, Data: b},
			1, blas32.General{Rows: rows, Cols: columns, Stride: columns, Data: want})
		if !slices.EqualFunc(got, want, near(1e-4)) {
			t.Fatalf("%d x %d x %d: got %v, not %v", rows, inner, columns, got, want)
		}
	}
}

func TestExpIsCloseToTheRealOne(t *testing.T) {
	for v := float32(-39.9); v <= 0; v += 0.013 {
		if got, want := float64(exp(v)), math.Exp(float64(v)); math.Abs(got/want-1) > 1e-5 {
			t.Fatalf("exp(%v) is %v, not %v", v, got, want)
		}
	}
}

// The row (1, -2) gives the hidden units (1, 0), and the logits (1 + 0.5, -2 + 3). Its third feature is not an input.
func TestAHeadWorkedByHand(t *testing.T) {
	h := New(2, 2, 2)
	h.Direct[0], h.Direct[9], h.Bias[0] = 1, 1, 0.5
	h.First[0], h.First[9], h.Second[1], h.Second[8] = 1, 1, 3, 100
	first := float32(1 / (1 + math.Exp(-0.5)))
	if got := Mean([]*Head{h, New(1, 0, 2)}, []float32{1, -2, 77}, 3); !slices.EqualFunc(got, []float32{first/2 + 0.25, 0.75 - first/2}, near(1e-5)) {
		t.Errorf("its mean with a head of zeros is %v", got)
	}
	Check(h.Validate(3, 2))
	h.Second = h.Second[1:]
	WantError(t, h.Validate(3, 2), "do not match")
}

func TestGradientsAgreeWithFiniteDifferences(t *testing.T) {
	const depth, rows = 4, 5
	random := rand.New(rand.NewPCG(2, 1))
	targets := slices.Repeat([]float32{0.7, 0.3, 0}, rows)
	for name, loss := range map[string]Loss{
		"commonest": Commonest(1, 10, 0.1), "shares": Shares(targets[:3], 0.02), "cross-entropy": Targets(targets, 0), "generalised": Targets(targets, 0.6), "entropy": Entropy(2),
	} {
		h := New(depth, 8, 3)
		for _, part := range h.weights() {
			for i := range *part {
				(*part)[i] = 0.4 * float32(random.NormFloat64())
			}
		}
		copy(h.HiddenBias, []float32{4, -4, 4, -4, 4, 4, -4, -4}) // No unit is near its kink.
		for i := range h.Second {
			h.Second[i] /= 4
		}
		bag, b := Bag{normals(rows*depth, random), 0.5, []Loss{loss}}, newBackward(h)
		b.begin()
		b.add(bag, depth, 0.5)
		for part, weights := range h.weights() {
			for i, weight := range *weights {
				lossAt := func(step float32) float32 {
					(*weights)[i] = weight + step
					defer func() { (*weights)[i] = weight }()
					return newBackward(h).add(bag, depth, 0.5)
				}
				if got, want := (*b.gradient.weights()[part])[i], (lossAt(2e-3)-lossAt(-2e-3))/4e-3; !near(5e-3)(got, want) {
					t.Errorf("%s: weight %d of part %d has the gradient %v, not %v", name, i, part, got, want)
				}
			}
		}
	}
}

// Each cell is 70 % of its own class, so a classifier of its pixels by its label would be at most 70 % sure.
func TestCellsTeachTheClassesOfTheirPixels(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 1))
	var bags []Bag
	for i := range 40 {
		rows := normals(10, random)
		for j := range rows {
			if rows[j] = rows[j]/10 + 1; (j < 7) == (i%2 == 0) {
				rows[j] -= 2
			}
		}
		bags = append(bags, Bag{rows, 1.0 / 40, []Loss{Commonest(i%2, 10, 0.01), Entropy(0.6)}})
	}
	h, training := New(1, 8, 2), Training{Depth: 1, Groups: [][]Bag{bags, nil}, Steps: 100, BatchRows: 100, Rate: 0.07, Decay: 1e-3, HiddenDecay: 1e-3}
	Must(training.Fit(t.Context(), h, random))
	if p := Mean([]*Head{h}, []float32{-1, 1}, 1); p[0] < 0.97 || p[3] < 0.97 {
		t.Errorf("the two kinds of pixel get %v", p)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	WantError(t, ErrorOf(training.Fit(cancelled, h, random)), "canceled")
}

func TestABatchStandsForItsGroup(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 1))
	var bags []Bag
	for i := range 100 {
		bags = append(bags, Bag{Rows: []float32{float32(i)}, Weight: float32(1 + i*i/50)})
	}
	seen, visits := make([]float32, len(bags)), 0
	for range 4000 {
		Training{Depth: 1, BatchRows: 40}.draw(bags, random, func(bag Bag) { seen[int(bag.Rows[0])] += bag.Weight / 4000; visits++ })
	}
	for i, bag := range bags {
		if !near(4)(seen[i], bag.Weight) {
			t.Errorf("bag %d has the mean weight %v, not %v", i, seen[i], bag.Weight)
		}
	}
	if visits > 40*4000 {
		t.Errorf("a batch has %d rows", visits/4000)
	}
}

func TestNearestGivesTheNearestCentre(t *testing.T) {
	// At 1, the squared distances are 1 and 9, so the odds are exp(8 / (2 * 2)).
	if p := Mean([]*Head{Nearest([][]float32{{0}, {4}}, 2)}, []float32{1}, 1); !near(1e-3)(p[0]/p[1], float32(math.Exp(2))) {
		t.Errorf("got %v", p)
	}
}
