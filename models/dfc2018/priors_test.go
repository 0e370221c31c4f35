package dfc2018

import (
	"math"
	"slices"
	"testing"
)

func TestPriorWeightsRecoverTheSharesOfAScene(t *testing.T) {
	// Trained evenly, a classifier is right four times in five. If three pixels in four are of the first class, it says so of 65 %.
	rows := slices.Concat(slices.Repeat([][]float64{{0.8, 0.2}}, 65), slices.Repeat([][]float64{{0.2, 0.8}}, 35))
	if got := priorWeights(rows, []float64{100, 100}); math.Abs(got[0]-1.5) > 0.001 || math.Abs(got[1]-0.5) > 0.001 {
		t.Errorf("got %v", got)
	}
}
