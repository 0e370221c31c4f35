package score_test

import (
	"image"
	"math"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

// ofWater gives the rest of each pixel's probability to trees.
func ofWater(water ...float32) *lcnb.Probabilities {
	return Must(lcnb.ComputeProbabilities(lcnb.Grid{Width: len(water), Height: 1}, lcnb.MSD, "water", func(win image.Rectangle) (*lcnb.Block[float32], error) {
		block := lcnb.NewBlock[float32](win, 4, 0)
		for x := win.Min.X; x < win.Max.X; x++ {
			copy(block.At(x, 0), []float32{water[x], 1 - water[x]})
		}
		return block, nil
	}))
}

func TestReliabilityMatchesACaseWorkedByHand(t *testing.T) {
	measure := func(truth string, water ...float32) *score.Reliability {
		return Must(score.MeasureReliability(t.Context(), ofWater(water...), Must(lcnb.NewTruth(digits(truth)))))
	}
	// Two pixels at a mean of 0.72 are both right, and of three at 0.96 one is.
	whole := measure("011000.", 0.7, 0.26, 1, 0.94, 0.06, float32(math.NaN()), 0.5)
	pooled := Must(score.PoolReliability(measure("011", 0.7, 0.26, 1), measure("00", 0.94, 0.06)))
	for _, r := range []*score.Reliability{whole, pooled} {
		near(t, "the calibration error", r.CalibrationError, (2*0.28+3*(0.96-1.0/3))/5, 1e-6)
		near(t, "the accuracy", r.Accuracy, 0.6, 1e-12)
		near(t, "the eighth bin's confidence", r.Bins[7].Confidence, 0.72, 1e-6)
		near(t, "the last bin's pixels", float64(r.Bins[9].Pixels), 3, 0)
	}
	WantText(t, whole.String(), "0.9 to 1.0", "error is 0.488")
	WantError(t, ErrorOf(score.MeasureReliability(t.Context(), ofWater(7), Must(lcnb.NewTruth(digits("0"))))), "not a probability")
	WantError(t, ErrorOf(score.PoolReliability(whole, nil)), "missing")
}
