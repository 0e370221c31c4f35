package refine_test

import (
	"math"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
)

func TestMain(m *testing.M) { Main(m) }

var nan = float32(math.NaN())

func msd(rows ...string) *lcnb.Labels    { return sketch.Labels(lcnb.MSD, rows...) }
func change(rows ...string) *lcnb.Labels { return sketch.Labels(sketch.Change, rows...) }
func mask(rows ...string) *lcnb.Labels   { return sketch.Labels(lcnb.Presence, rows...) }

func TestReclassifyDropsTheMixedClasses(t *testing.T) {
	nlcd := Must(lcnb.NewLabels(sketch.Grid(8, 1), lcnb.NLCD, []uint8{11, 21, 22, 23, 31, 41, 82, 12}))
	sketch.Want(t, Must(refine.Reclassify(nlcd)), ".??3?12?")
}

func TestLabelsSurviveOnlyWhereNothingContradictsThem(t *testing.T) {
	worldCover := Must(lcnb.NewLabels(sketch.Grid(5, 1), lcnb.WorldCover, []uint8{10, 10, 50, 10, 10}))
	sketch.Want(t, Must(refine.Agree(msd("1111?"), msd("121?1"), worldCover)), "1??1?")
	sketch.Want(t, Must(refine.Confirm(msd("1112"), 1, mask("1.?."))), "1?12")
	WantError(t, ErrorOf(refine.Agree(msd("1"), sketch.Labels(lcnb.DFC2018, "1"))), "no mapping")
	WantError(t, ErrorOf(refine.Agree(msd("1"), nil)), "nil")
}

func TestVotingByHand(t *testing.T) {
	a := sketch.Probabilities(0.6, 0.4, 0, 0, 0.1, 0.1, 0.1, 0.7, nan, nan, nan, nan, nan, nan, nan, nan)
	b := sketch.Probabilities(0.1, 0.8, 0.1, 0, 0.5, 0.5, 0, 0, 0, 0, 1, 0, nan, nan, nan, nan)
	sketch.WantValues(t, Must(refine.Mean(a, b)), 0.35, 0.6, 0.05, 0, 0.3, 0.3, 0.05, 0.35, 0, 0, 1, 0, nan, nan, nan, nan)
	sketch.Want(t, Must(refine.MostConfident(a, b)).Labels(), "132?")
	sketch.Want(t, Must(refine.Confident(a, 0.65)), "?3??")
}

func TestImprobableChangeTakesTheLessCertainDatesSecondClass(t *testing.T) {
	before := sketch.Probabilities(0, 0.9, 0.1, 0, 0, 0.9, 0.1, 0, 0, 0.5, 0.1, 0.4, 0.3, 0.4, 0.3, 0, nan, nan, nan, nan)
	after := sketch.Probabilities(0, 0.2, 0.8, 0, 0, 0.45, 0.55, 0, 0, 0.1, 0.9, 0, 0.3, 0.4, 0.3, 0, 1, 0, 0, 0)
	// 0.72 stands; 0.495 is undone; 0.45 becomes impervious to low vegetation; doubt alone makes no change.
	sketch.Want(t, Must(refine.ProbableChange(before, after, 0.5)), "6.e.?")
}

func TestChangeIsUndoneAndGivenBack(t *testing.T) {
	sketch.Want(t, Must(refine.Restrict(change("6666.?"), change("7.6?66"), change("66.66."))), "6..6.?")
	sketch.Want(t, Must(refine.Veto(change("6b6b?"), mask("11.?1"))), "..6b?")
	sketch.Want(t, Must(refine.Veto(change("6b"), mask("11"), 11)), "6.")
	sketch.Want(t, Must(refine.Restore(change(".6.?"), change("77.7"))), "76.?")
	WantError(t, ErrorOf(refine.Veto(msd("1"), mask("1"))), "not a change map")
	if share := Must(refine.ChangedShare(t.Context(), change("6...?"))); share != 0.25 {
		t.Errorf("the changed share is %v", share)
	}
}

func TestThresholdsNeedEveryBand(t *testing.T) {
	im := sketch.Image([]string{"a", "b"}, 1, 1, 1, 9, 9, 9, nan, 1)
	sketch.Want(t, Must(refine.Below([]float64{5, 5}, im)), "1..?")
	sketch.Want(t, Must(refine.Above([]float64{5, 5}, im)), "..1?")
	WantError(t, ErrorOf(refine.Below([]float64{5}, im)), "2 bands for 1 limits")
}

func TestBlockDifferenceIgnoresObjectsThatOnlyMoved(t *testing.T) {
	// Swapped; one of four felled; one of the two known pixels paved.
	difference := Must(refine.BlockDifference(msd("12112?", "121122"), msd("211132", "2112?2"), 2))
	sketch.WantValues(t, difference, 0, 0, 0.25, 0.25, 0.5, 0.5, 0, 0, 0.25, 0.25, 0.5, 0.5)
}

func TestMorphologyKeepsClassesAndNoData(t *testing.T) {
	rough := change(
		".........",
		".667..b..",
		".667bbb..",
		".6?7.....",
		".........")
	sketch.Want(t, Must(refine.Open(rough, 1)),
		".........",
		".667.....",
		".667.....",
		".6?7.....",
		".........")
	sketch.Want(t, Must(refine.Close(change("666.67...?.7"), 1)), "666667...?77")
	sketch.Want(t, Must(refine.Dilate(change("..7", "6.7", "..."), 1)), "677", "677", "667")
	WantError(t, ErrorOf(refine.Erode(sketch.Labels(lcnb.DFC2020, "1"), 1)), "no code 0")
	WantError(t, ErrorOf(refine.Erode(rough, -1)), "radius")
}

func TestSiftRemovesTheSmallAndTheNarrow(t *testing.T) {
	regions := change(
		"66..7....",
		"6b.......",
		"..6......",
		"....77777")
	// The line's length is 4*sqrt(2), for a variance of 2, and its width counts as 1.
	sketch.Want(t, Must(refine.Sift(t.Context(), regions, refine.Sieve{MinPixels: 5, MaxElongation: 5.6})),
		"66.......",
		"6b.......",
		"..6......",
		".........")
	sketch.Want(t, Must(refine.Sift(t.Context(), change("77777.7"), refine.Sieve{MinPixels: 2, MaxElongation: 5.7})), "77777..")
}
