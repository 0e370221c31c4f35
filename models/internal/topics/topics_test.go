package topics

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	. "github.com/lcnb-go/landcover/internal/testkit"
)

func TestPlantedTopicsAndMixturesAreFound(t *testing.T) {
	// One topic has the words 0 and 1 of the first modality and 0 of the second; the other has the rest.
	random := rand.New(rand.NewPCG(1, 1))
	document := func(share float64) []float64 {
		counts := make([]float64, 6)
		for range 200 {
			if random.Float64() < share {
				counts[random.IntN(2)]++
				counts[4]++
			} else {
				counts[2+random.IntN(2)]++
				counts[5]++
			}
		}
		return counts
	}
	var documents [][]float64
	for i := range 300 {
		documents = append(documents, document([]float64{0, 1, random.Float64()}[i%3]))
	}
	m := Must(Fit(t.Context(), documents, []int{4, 2}, 2, 40, 1))
	k := floats.MaxIdx(m[4])
	for word, want := range []float64{0.5, 0.5, 0, 0, 1, 0} {
		if math.Abs(m[word][k]-want) > 0.03 {
			t.Errorf("the word %d has %.3f, want %v", word, m[word][k], want)
		}
	}
	if got := m.Mixture([]float64{30, 30, 70, 70, 60, 140})[k]; math.Abs(got-0.3) > 0.02 {
		t.Errorf("a mixture of 0.3 reads as %.3f", got)
	}
}
