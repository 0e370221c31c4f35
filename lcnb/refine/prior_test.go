package refine_test

import (
	"image"
	"math"
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
)

func TestPriorByHand(t *testing.T) {
	prior := func(row string, o refine.PriorOptions) *lcnb.Probabilities {
		return Must(refine.Prior(sketch.Labels(lcnb.MSD, row), o))
	}
	// The paper's: ten parts of the pixel's own to one of the mean, then 0.05 more of each class.
	own, other := float32((1+0.05)/1.1+0.05)/1.2, float32(0.05/1.1+0.05)/1.2
	sketch.WantValues(t, prior("12", refine.PriorOptions{Smoothing: 0.05, PatchWeight: 0.1}), 0.05/1.2, own, other, 0.05/1.2, 0.05/1.2, other, own, 0.05/1.2)
	sketch.WantValues(t, prior("1122", refine.PriorOptions{Blur: 1}), 0, 1, 0, 0, 0, 0.75, 0.25, 0, 0, 0.25, 0.75, 0, 0, 0, 1, 0)
	sketch.WantValues(t, prior("1?3", refine.PriorOptions{}), 0, 1, 0, 0, 0, 0.5, 0, 0.5, 0, 0, 0, 1)
	sketch.WantValues(t, prior("?", refine.PriorOptions{Classes: []uint8{0, 3}}), 0.5, 0, 0, 0.5)
	sketch.WantValues(t, Must(refine.Prior(Must(lcnb.NewLabels(sketch.Grid(1, 1), lcnb.NLCD, []uint8{22})), refine.PriorOptions{})), 0, 0.31, 0.34, 0.35)
}

// blocks has cells of 30 x 20 pixels.
func blocks() *lcnb.Labels {
	codes := make([]uint8, 600*300)
	for i := range codes {
		x, y := i%600/30, i/600/20
		codes[i] = []uint8{11, 21, 41, 41, 81, lcnb.NoData}[(x*x+7*y+x*y*y)%6]
	}
	return Must(lcnb.NewLabels(sketch.Grid(600, 300), lcnb.NLCD, codes))
}

func TestAWindowOfThePriorEqualsTheWhole(t *testing.T) {
	prior := Must(refine.Prior(blocks(), refine.PriorOptions{Smoothing: 0.05, PatchWeight: 0.1, Blur: 9}))
	win := image.Rect(240, 201, 530, 290)
	want := lcnb.NewBlock[float32](win, 4, 0)
	want.Paste(Must(prior.Read(prior.Grid().Bounds())))
	if !slices.Equal(Must(prior.Read(win)).Pix, want.Pix) {
		t.Error("they differ")
	}
}

func TestCellSize(t *testing.T) {
	if cells, flat := Must(refine.CellSize(t.Context(), blocks())), Must(refine.CellSize(t.Context(), sketch.Labels(lcnb.MSD, "11", "11"))); cells != 20 || flat != 1 {
		t.Errorf("got %d and %d", cells, flat)
	}
}

func TestCoarsenTakesEachCellsCommonestClass(t *testing.T) {
	coarse := Must(refine.Coarsen(sketch.Labels(lcnb.MSD, "12??3", "22??.", "?3111").AsTruth(), 2))
	sketch.Want(t, coarse, "22??.", "22??.", "33111")
	sketch.Want(t, Must(coarse.Crop(image.Rect(1, 1, 4, 3))), "2??", "311")
}

func TestWeightedAndOverrideByHand(t *testing.T) {
	a, b := sketch.Probabilities(0.5, 0.5, 0, 0, 0, 1, 0, 0), sketch.Probabilities(0, 1, 0, 0, 0.6, 0, 0.4, 0)
	sketch.WantValues(t, Must(refine.Weighted([][]float64{{4, 2, 1, 1}, {1, 1, 1, 1}}, a, b)), 0.5, 0.5, 0, 0, 0.2, 2.0/3, 0.4/3, 0)
	sketch.WantValues(t, Must(refine.Override(a, b, 0)), 0.5, 0.5, 0, 0, 0.6, 0, 0.4, 0)
	WantError(t, ErrorOf(refine.Weighted([][]float64{{1, 1, 1, 1}, {1, math.NaN(), 1, 1}}, a, b)), "positive weights")
}

func TestLearntWeightsTrustEachVoteWhereItIsRight(t *testing.T) {
	// Each vote is fairly sure of a class that it knows, and surer still of a wrong one elsewhere.
	first := sketch.Probabilities(slices.Repeat([]float32{0.7, 0.1, 0.1, 0.1, 0, 0, 1, 0}, 20)...)
	second := sketch.Probabilities(slices.Repeat([]float32{0, 0, 0, 1, 0.1, 0.7, 0.1, 0.1}, 20)...)
	truth := Must(lcnb.NewTruth(first.Grid(), lcnb.MSD, slices.Repeat([]uint8{0, 1}, 20)))
	weights := Must(refine.LearnWeights(t.Context(), 10, refine.Poll{Votes: []*lcnb.Probabilities{first, second}, Truth: truth}))
	sketch.Want(t, Must(Must(refine.Mean(first, second)).Labels().Crop(image.Rect(0, 0, 2, 1))), "32")
	sketch.Want(t, Must(Must(refine.Weighted(weights, first, second)).Labels().Crop(image.Rect(0, 0, 2, 1))), ".1")
}
