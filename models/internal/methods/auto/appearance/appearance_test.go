package appearance

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
)

func noise(count int, seed uint64) plane {
	random, values := rand.New(rand.NewPCG(seed, 1)), make(plane, count)
	for i := range values {
		values[i] = random.Float32()
	}
	return values
}

func TestAssignFindsTheNearestCentre(t *testing.T) {
	planes := []plane{noise(700, 1), noise(700, 2), noise(700, 3)}
	c := Clustering{Features: []int{2, 0}, Weights: []float32{2, 0.5}, Centres: slices.Collect(slices.Chunk(noise(22, 4), 2))}
	for i, got := range c.assign(planes) {
		distance := func(centre []float32) float64 {
			return math.Hypot(float64(2*planes[2][i]-centre[0]), float64(0.5*planes[0][i]-centre[1]))
		}
		for k, centre := range c.Centres {
			if distance(centre) < distance(c.Centres[got])-1e-5 {
				t.Fatalf("pixel %d is nearer to centre %d than to %d", i, k, got)
			}
		}
	}
}

// Under one label 80 % of the pixels are of class 0, and under another 20 %. If those are also the shares of
// cluster 0, the likeliest account is that cluster 0 is class 0. Its pixels' mean prior would be only 0.68.
func TestInferenceUnmixesClusters(t *testing.T) {
	clusters := []int32{0, 0, 0, 0, 1, 0, 1, 1, 1, 1}
	priors := slices.Concat(slices.Repeat([]float32{0.8, 0.2}, 5), slices.Repeat([]float32{0.2, 0.8}, 5))
	rows := inferClasses(clusters, 3, priors)
	if rows[0][0] < 0.96 || rows[1][1] < 0.96 || math.Abs(float64(rows[2][0])-0.5) > 1e-3 {
		t.Errorf("got %v, where the third cluster is empty", rows)
	}
}

func TestAWindowIsMappedAsTheWholeIs(t *testing.T) {
	grid, pix := sketch.Grid(300, 70), noise(300*70*3, 1)
	for i := range pix {
		pix[i] += float32(i / 3 % 300 / 50 * (i%3 + 1))
	}
	im := Must(lcnb.NewImage(grid, []string{"red", "green", "blue"}, pix))
	describer := Must(NewDescriber(pix, im))
	weak := Pixels{Features: Must(Must(describer.Features(im)).Read(grid.Bounds())).Pix}
	for i := range 300 * 70 {
		weak.Priors = append(weak.Priors, float32(i%300)/300, 1-float32(i%300)/300)
	}
	c := Must(Fit(t.Context(), describer, weak, Options{Clusters: 8, Restarts: 1}))
	window := image.Rect(131, 17, 170, 70)
	part, whole := Must(c.Map(t.Context(), im, nil, window)), Must(c.Map(t.Context(), im, nil, grid.Bounds()))
	for i := range window.Dx() * window.Dy() {
		if x, y := window.Min.X+i%window.Dx(), window.Min.Y+i/window.Dx(); !slices.Equal(part.At(x, y), whole.At(x, y)) {
			t.Fatalf("pixel %d, %d is %v in the window and %v in the whole", x, y, part.At(x, y), whole.At(x, y))
		}
	}
	Check(c.Validate(2))
	c.Clusterings[0].Features[0] = c.Depth()
	WantError(t, c.Validate(2), "do not match")
}

func TestOnlyANewClassIsEvidenceOfChange(t *testing.T) {
	mapOf := func(row string) *lcnb.Probabilities {
		labels := sketch.Labels(lcnb.MSD, slices.Repeat([]string{row}, 30)...)
		return Must(lcnb.ComputeProbabilities(labels.Grid(), lcnb.MSD, row, func(win image.Rectangle) (*lcnb.Block[float32], error) {
			block := lcnb.NewBlock[float32](win, 4, 0)
			for i, code := range Must(labels.Read(win)).Pix {
				block.Pix[4*i+int(code)] = 1
			}
			return block, nil
		}))
	}
	before := mapOf(strings.Repeat("1", 20) + strings.Repeat("2", 80))
	after := mapOf(strings.Repeat("1", 25) + strings.Repeat("2", 35) + strings.Repeat("3", 30) + strings.Repeat("2", 10))
	evidence := Must(Compare(before, after, before.Grid().Bounds())).Evidence
	if moved, built := evidence.At(22, 15)[0], evidence.At(75, 15)[0]; moved != 0 || built < 0.999 {
		t.Errorf("an edge that moved has the evidence %v, and a new block %v", moved, built)
	}
}

func TestColorPriorsGoByRoleAndNeedABuiltClass(t *testing.T) {
	crops := &lcnb.Scheme{Classes: []lcnb.Class{{Name: "wheat"}, {Code: 1, Name: "Open water"}}}
	if got := ColorPriorsOf(lcnb.MSD); ColorPriorsOf(crops) != nil || got[2] != (ColorPrior{}) || got[3][1] >= 0 {
		t.Errorf("MSD has %v, and crops have %v", got, ColorPriorsOf(crops))
	}
	town := &lcnb.Scheme{Classes: []lcnb.Class{{Name: "developed"}, {Code: 1, Name: "urban grass"}, {Code: 2, Name: "A"}}, Roles: map[uint8]string{2: "water"}}
	if got := ColorPriorsOf(town); !slices.Equal(got, []ColorPrior{builtColor, {}, waterColor}) {
		t.Errorf("a town's classes have %v", got)
	}
}

func TestKnownPixelsMoveOnlyTheirOwnCluster(t *testing.T) {
	c := &Classifier{Shares: []float64{1, 0}, Clusterings: []Clustering{{
		Features: []int{0}, Weights: []float32{1}, Centres: [][]float32{{0}, {5}}, Classes: [][]float32{{1, 0}, {1, 0}},
	}}}
	c.Correct(Pixels{Features: []float32{4, 0, 0, 0, 0}, Priors: []float32{0, 3 * priorInPoints}})
	if got := slices.Concat(c.Clusterings[0].Classes...); !slices.Equal(got, []float32{1, 0, 0.25, 0.75}) || c.Shares[1] == 0 {
		t.Errorf("the clusters have %v, and the shares are %v", got, c.Shares)
	}
}

// Where a probability is a linear function of the colour, the filter's fit is exact. Where the colour is flat, it is a blur.
func TestTheGuidedFilterKeepsEdgesAndSmoothsNoise(t *testing.T) {
	whole, win := image.Rect(0, 0, 60, 40), image.Rect(15, 15, 45, 25)
	colours, exact, noisy := lcnb.NewBlock[float32](whole, 2, 0), lcnb.NewBlock[float32](whole, 2, 0), lcnb.NewBlock[float32](whole, 2, 0)
	for i, v := range noise(60*40, 1) {
		side := float32(i % 60 / 30)
		copy(colours.Pix[2*i:], []float32{2 * side, -side})
		copy(exact.Pix[2*i:], []float32{0.2 + 0.6*side, 0.8 - 0.6*side})
		copy(noisy.Pix[2*i:], []float32{exact.Pix[2*i] + 0.4*(v-0.5), exact.Pix[2*i+1] - 0.4*(v-0.5)})
	}
	colours.At(20, 20)[0], colours.At(20, 20)[1] = float32(math.NaN()), float32(math.NaN())
	for tolerance, p := range map[float64]*lcnb.Block[float32]{0.005: exact, 0.06: noisy} {
		got := GuidedFilter(colours, p, 2, 1e-3, win)
		for i := range win.Dx() * win.Dy() {
			x, y := win.Min.X+i%win.Dx(), win.Min.Y+i/win.Dx()
			if difference := math.Abs(float64(got.At(x, y)[0] - exact.At(x, y)[0])); math.IsNaN(difference) != (x == 20 && y == 20) || difference > tolerance {
				t.Fatalf("pixel %d, %d is %v, not %v", x, y, got.At(x, y), exact.At(x, y))
			}
		}
	}
}
