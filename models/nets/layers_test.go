package nets

import (
	"slices"
	"testing"
)

func TestBilinearWeightsAlignPixelCentres(t *testing.T) {
	// So [0, 4] doubles to [0, 1, 3, 4].
	want := [][]float32{{1, 0.75, 0.25, 0}, {0, 0.25, 0.75, 1}}
	if got := bilinearWeights(2, 4); !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v", got)
	}
}
