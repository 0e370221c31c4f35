package score_test

import (
	"cmp"
	"context"
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

func strengthOf(width int, values []float32, marked []uint8) *score.Strength {
	grid := lcnb.Grid{Width: width, Height: len(values) / width}
	return Must(score.MeasureStrength(context.Background(), Must(lcnb.NewImage(grid, []string{""}, values)), Must(lcnb.NewTruth(grid, lcnb.ChangeMask, marked))))
}

func TestStrengthOfAWorkedCase(t *testing.T) {
	// threshold  marked  found  precision  F1
	//  9         1       1      1          2/5
	//  5         3       2      2/3        4/7
	//  0         5       3      3/5        6/9
	// -1         8       3
	// -2.5       9       4      4/9        8/13
	minusZero := float32(math.Copysign(0, -1))
	values := []float32{5, -1, 9, 0, -2.5, -1, 5, minusZero, -1, 100, float32(math.NaN())}
	marked := []uint8{1, 0, 1, 1, 1, 0, 0, 0, 0, lcnb.NoData, 1}
	whole := strengthOf(11, values, marked)
	pooled := Must(score.PoolStrength(strengthOf(4, values[:4], marked[:4]), strengthOf(7, values[4:], marked[4:])))
	for _, s := range []*score.Strength{whole, pooled} {
		if math.Abs(s.AveragePrecision-(1+2./3+3./5+4./9)/4) > 1e-12 || s.BestF1 != 6./9 || s.Threshold != 0 || s.Pixels != 9 || s.Changed != 4 || s.Unmapped != 1 {
			t.Errorf("%s: got\n%v", s.Name, s)
		}
	}
	WantText(t, whole.String(), "0.678 (0.444 by chance)", "0.667 at a strength of 0 or more", "1 more have no strength")
	WantText(t, string(Must(json.Marshal(strengthOf(2, []float32{1, 2}, []uint8{0, 0})))), `"average_precision":null`)
}

func TestStrengthOfManyValuesAgreesWithSorting(t *testing.T) {
	const width, n = 700, 700 * 600
	random := rand.New(rand.NewPCG(1, 2))
	values, marked, order := make([]float32, n), make([]uint8, n), make([]int, n)
	var changed float64
	for i := range values {
		if order[i] = i; random.IntN(20) == 0 {
			marked[i], changed = 1, changed+1
		}
		values[i] = float32(random.NormFloat64() + 2*float64(marked[i]))
	}
	s := strengthOf(width, values, marked)
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(values[b], values[a]) })
	var found, precision, f1 float64
	for rank, i := range order {
		found += float64(marked[i])
		precision += float64(marked[i]) * found / float64(rank+1) / changed
		if float64(values[i]) >= s.Threshold {
			f1 = 2 * found / (float64(rank+1) + changed)
		}
	}
	if math.Abs(s.AveragePrecision-precision) > 1e-4 || s.BestF1 != f1 {
		t.Errorf("got\n%v\nwant an average precision of %v and an F1 of %v", s, precision, f1)
	}
	halves := Must(score.PoolStrength(strengthOf(width, values[n/2:], marked[n/2:]), strengthOf(width, values[:n/2], marked[:n/2])))
	if halves.AveragePrecision != s.AveragePrecision {
		t.Errorf("the halves pool to %v, not %v", halves.AveragePrecision, s.AveragePrecision)
	}
}

func TestStrengthRefusesOtherInputs(t *testing.T) {
	grid, _, _ := digits("0")
	one, two := Must(lcnb.NewImage(grid, []string{""}, []float32{1})), Must(lcnb.NewImage(grid, []string{"", ""}, []float32{1, 2}))
	truth := Must(lcnb.NewTruth(digits("0")))
	WantError(t, ErrorOf(score.MeasureStrength(t.Context(), one, truth)), "msd", "not one of change")
	WantError(t, ErrorOf(score.MeasureStrength(t.Context(), two, truth)), "2 bands")
	WantError(t, ErrorOf(score.PoolStrength(&score.Strength{Pixels: 3})), "MeasureStrength")
}
