package score_test

import (
	"encoding/json"
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

func near(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v", name, got, want)
	}
}

// runs is a map that holds so many pixels of each class in turn.
func runs(grid lcnb.Grid, pixels ...int) *lcnb.Labels {
	var codes []uint8
	for code, n := range pixels {
		codes = append(codes, slices.Repeat([]uint8{uint8(code)}, n)...)
	}
	return Must(lcnb.NewLabels(grid, lcnb.MSD, codes))
}

// fill gives references to a sample so that its error matrix, by mapped class, is counts.
func fill(s *score.Sample, counts [][]int) *score.Sample {
	for i, p := range s.Points {
		if j := slices.IndexFunc(counts[p.Mapped], func(n int) bool { return n > 0 }); j >= 0 {
			s.Points[i].Reference = uint8(j)
			counts[p.Mapped][j]--
		}
	}
	return s
}

func TestEstimatesMatchACaseWorkedByHand(t *testing.T) {
	// The weights are 0.2 and 0.8. Of 5 points mapped as water 4 are; of 10 mapped as trees 1 is
	// water, and 1 is low vegetation. The variances within strata are 0.16/4 for water's
	// two cells, and 0.09/9, 0.16/9 and 0.09/9 for the trees' three.
	m := runs(lcnb.Grid{Width: 100, Height: 10}, 200, 800)
	s := fill(Must(score.DrawSample(t.Context(), m, score.Design{Points: 25})), [][]int{{4, 1}, {1, 8, 1}})
	e := Must(score.Estimate(t.Context(), s))
	for name, c := range map[string]struct {
		got             score.Interval
		value, variance float64
	}{
		"water's share":      {e.Classes[0].Share, 0.16 + 0.08, 0.04*0.04 + 0.64*0.01},
		"trees' share":       {e.Classes[1].Share, 0.04 + 0.64, 0.04*0.04 + 0.64*0.16/9},
		"the unmapped share": {e.Classes[2].Share, 0.08, 0.64 * 0.01},
		"overall accuracy":   {e.OverallAccuracy, 0.16 + 0.64, 0.04*0.04 + 0.64*0.16/9},
		"water's user's":     {e.Classes[0].UsersAccuracy, 0.8, 0.04},
		"water's producer's": {e.Classes[0].ProducersAccuracy, 2.0 / 3, (0.0016/9 + 0.0064*4/9) / (0.24 * 0.24)},
	} {
		near(t, name, c.got.Value, c.value, 1e-12)
		near(t, "the margin of "+name, c.got.Margin, 1.96*math.Sqrt(c.variance), 1e-12)
	}
	WantText(t, fmt.Sprint(e.Classes[0].Share, score.Interval{Value: 0.3}), "0.24 ± 0.18 0.30 ± 0.00")
	WantText(t, e.String(), "Unchecked points: 10.", "corrected, %", "24 ± 18", "no CRS", "low vegetation *")
	WantText(t, string(Must(json.Marshal(e))), `"corrected_hectares":null`, `"users_accuracy":null`, `"confusion":[[4,1,0,0],[1,8,0,0],[0,1,0,0]`)
}

func TestEstimatesMatchOlofssonsExample(t *testing.T) {
	t.Parallel()
	albers := lcnb.Grid{Width: 4000, Height: 2500, Transform: [6]float64{0, 30, 0, 2e6, 0, -30}, CRS: "EPSG:5070"}
	s := Must(score.DrawSample(t.Context(), runs(albers, 200_000, 150_000, 3_200_000, 6_450_000), score.Design{Points: 700, Floor: 75}))
	e := Must(score.Estimate(t.Context(), fill(s, [][]int{{66, 0, 5, 4}, {0, 55, 8, 12}, {1, 0, 153, 11}, {2, 1, 9, 313}})))
	for i, want := range [][2]float64{{21158, 0.88}, {11686, 0.73}, {285770, 0.93}, {581386, 0.96}} {
		near(t, "the area", e.Classes[i].Hectares.Value, want[0], 1)
		near(t, "user's accuracy", e.Classes[i].UsersAccuracy.Value, want[1], 0.005)
	}
	near(t, "the margin of deforestation", e.Classes[0].Hectares.Margin, 6158, 1)
	near(t, "its producer's accuracy", e.Classes[0].ProducersAccuracy.Value, 0.75, 0.005)
	near(t, "the margin of that", e.Classes[0].ProducersAccuracy.Margin, 0.21, 0.005)
	near(t, "overall accuracy", e.OverallAccuracy.Value, 0.947, 0.0005)
}

func TestPixelsInDegreesCountByTheirGround(t *testing.T) {
	// From 80° N to the equator, the northern half of the pixels is about a third of the ground.
	grid := lcnb.Grid{Width: 4, Height: 80, Transform: [6]float64{0, 1, 0, 80, 0, -1}, CRS: "EPSG:4326"}
	truth := runs(grid, 160, 160).AsTruth()
	s := Must(score.DrawSample(t.Context(), runs(grid, 320), score.Design{}))
	Check(s.Check(t.Context(), truth))
	got, want := Must(score.Estimate(t.Context(), s)).Classes[0], Must(score.MeasureAreas(t.Context(), truth)).Classes[0]
	near(t, "the northern share", want.Share, 0.35, 0.005)
	near(t, "its estimate", got.Hectares.Value/want.Hectares, 1, 1e-6)
	near(t, "the margin when every pixel is checked", got.Hectares.Margin, 0, 0)
}

func TestThinStrataAreNamed(t *testing.T) {
	m := runs(lcnb.Grid{Width: 100, Height: 1}, 50, 30, 19, 1)
	s := Must(score.DrawSample(t.Context(), m, score.Design{Points: 20}))
	WantError(t, ErrorOf(score.Estimate(t.Context(), s)), "all 20 points are unchecked")
	_, err := score.Estimate(t.Context(), fill(s, [][]int{{2}, {1}, {}, {1}}))
	if WantError(t, err, `"tree canopy" has 1, "low vegetation" has 0;`, "16 of the 20"); strings.Contains(err.Error(), "impervious") {
		t.Errorf("a class of one pixel needs only that one checked: %v", err)
	}
	s.Points[0].Reference = 9
	WantError(t, ErrorOf(score.Estimate(t.Context(), s)), "reference 9")
	WantError(t, ErrorOf(score.Estimate(t.Context(), nil)), "empty")
}

// coverage returns, for each class, the percentage of 1,000 samples whose interval holds its true share.
func coverage(t *testing.T, m, truth lcnb.Map, design score.Design) []float64 {
	// Without a CRS, no time goes on projections.
	grid := lcnb.Grid{Width: m.Grid().Width, Height: m.Grid().Height}
	mapped, actual := Must(m.Read(grid.Bounds())).Pix, Must(truth.Read(grid.Bounds())).Pix
	for i := range mapped {
		if mapped[i] == lcnb.NoData || actual[i] == lcnb.NoData {
			mapped[i], actual[i] = lcnb.NoData, lcnb.NoData
		}
	}
	m = Must(lcnb.NewLabels(grid, m.Scheme(), mapped))
	reference := Must(lcnb.NewTruth(grid, m.Scheme(), actual))
	want := Must(score.MeasureAreas(t.Context(), reference)).Classes
	covered, rough, unwarned, mean := make([]float64, len(want)), make([]float64, len(want)), make([]float64, len(want)), make([]float64, len(want))
	var points int
	for design.Seed = range 1000 {
		s := Must(score.DrawSample(t.Context(), m, design))
		Check(s.Check(t.Context(), reference))
		points = len(s.Points)
		for i, c := range Must(score.Estimate(t.Context(), s)).Classes {
			if mean[i] += c.Share.Value / 10; math.Abs(c.Share.Value-want[i].Share) <= c.Share.Margin {
				covered[i]++
			} else if !c.Rough {
				unwarned[i]++
			}
			if c.Rough {
				rough[i]++
			}
		}
	}
	for i, area := range Must(score.MeasureAreas(t.Context(), m)).Classes {
		covered[i] /= 10
		t.Logf("%d points, %-32s mapped %6.3f %%, true %6.3f %%, mean estimate %6.3f %%; covered %.1f %%, rough %.1f %%, missed and not rough %.1f %%",
			points, area.Name, 100*area.Share, 100*want[i].Share, mean[i], covered[i], rough[i]/10, unwarned[i]/10)
	}
	return covered
}

func TestCoverageOfASimulatedMap(t *testing.T) {
	t.Parallel()
	// One pixel in four takes a class at random.
	grid := lcnb.Grid{Width: 250, Height: 200}
	truth := runs(grid, 2500, 25000, 17500, 5000)
	codes, random := Must(truth.Read(grid.Bounds())).Pix, rand.New(rand.NewPCG(1, 2))
	for i := range codes {
		if random.IntN(4) == 0 {
			codes[i] = uint8(random.IntN(4))
		}
	}
	for i, covered := range coverage(t, Must(lcnb.NewLabels(grid, lcnb.MSD, codes)), truth, score.Design{Points: 1000}) {
		near(t, fmt.Sprint("the coverage of class ", i), covered, 95, 2)
	}
}

func TestCoverageOfMaryland(t *testing.T) {
	t.Parallel()
	thinned := func(name string, scheme *lcnb.Scheme) lcnb.Map {
		m := Must(Must(lcnb.OpenLabels(RealData(t, "maryland-labels/3807602_se_"+name+".tif"), scheme)).To(lcnb.MSD))
		const step = 16
		grid := lcnb.Grid{Width: m.Grid().Width / step, Height: m.Grid().Height / step}
		var codes []uint8
		for y := range grid.Height {
			row := Must(m.Read(image.Rect(0, y*step, m.Grid().Width, y*step+1)))
			for x := range grid.Width {
				codes = append(codes, row.Pix[x*step])
			}
		}
		return Must(lcnb.NewLabels(grid, lcnb.MSD, codes))
	}
	m, truth := thinned("nlcd", lcnb.NLCD), thinned("lc", lcnb.Chesapeake)
	for _, points := range []int{500, 2000} {
		// The common classes must hold; the rare ones are measured.
		covered := coverage(t, m, truth, score.Design{Points: points})
		near(t, "the coverage of trees", covered[1], 95, 2)
		near(t, "the coverage of low vegetation", covered[2], 95, 2)
	}
}

func TestCoverageFailsForARareClassThatTheMapMisses(t *testing.T) {
	t.Parallel()
	// Water is 0.8 % of the ground, and the map has half of it.
	grid := lcnb.Grid{Width: 250, Height: 200}
	m, truth := runs(grid, 200, 49800), runs(grid, 400, 49600)
	if covered := coverage(t, m, truth, score.Design{})[0]; covered > 90 {
		t.Errorf("%.1f %% were covered, so the manual's warning is out of date", covered)
	}
	s := fill(Must(score.DrawSample(t.Context(), m, score.Design{})), [][]int{{50}, {0, 450}})
	if water := Must(score.Estimate(t.Context(), s)).Classes[0]; water.Share.Margin != 0 || !water.Rough {
		t.Errorf("a sample that finds no missed water gives %+v", water)
	}
}
