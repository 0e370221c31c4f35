package models_test

import (
	"image"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/fstest"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/lcnb/score"
	"github.com/lcnb-go/landcover/models"
)

const water, tree, grass, paved = 0, 1, 2, 3

// painted is a scene of 160 x 96 px with the given truth, whose coarse labels say forest on the left and pasture on the right.
func painted(date string, light float32, classAt func(image.Point) uint8) lcnb.Scene {
	colours := [][3]float32{water: {20, 30, 90}, tree: {40, 70, 40}, grass: {120, 160, 90}, paved: {200, 190, 200}}
	grid, random := sketch.Grid(160, 96), rand.New(rand.NewPCG(3, uint64(light*10)))
	var pix []float32
	var coarse, fine []uint8
	for i := range grid.Width * grid.Height {
		at := image.Pt(i%grid.Width, i/grid.Width)
		coarse, fine = append(coarse, []uint8{41, 81}[at.X/80]), append(fine, classAt(at))
		for _, v := range colours[fine[i]] {
			pix = append(pix, light*(v+8*random.Float32()))
		}
	}
	return lcnb.Scene{
		Tile: "farm", Date: date,
		Image:  Must(lcnb.NewImage(grid, []string{"red", "green", "blue"}, pix)),
		Labels: Must(lcnb.NewLabels(grid, lcnb.NLCD, coarse)),
		Truth:  Must(lcnb.NewTruth(grid, lcnb.MSD, fine)),
	}
}

// farm has a forest up to a column, and a patch of another class.
func farm(edge int, patch image.Rectangle, class uint8) func(image.Point) uint8 {
	return func(at image.Point) uint8 {
		switch {
		case at.In(patch):
			return class
		case at.X < edge:
			return tree
		}
		return grass
	}
}

var glade = image.Rect(20, 30, 52, 62)

// felled is a pair whose second date is brighter and has a glade, of which the coarse labels know nothing.
func felled() lcnb.Pair {
	return lcnb.Pair{Before: painted("2013", 1, farm(80, glade, tree)), After: painted("2017", 1.3, farm(80, glade, grass))}
}

func accuracyOn(t *testing.T, model *models.Model, scene lcnb.Scene) float64 {
	return Must(score.Compare(t.Context(), Must(model.Predict(t.Context(), scene)), scene.Truth)).OverallAccuracy
}

func TestTheDefaultSharpensCoarseLabelsAndMapsWithoutThem(t *testing.T) {
	t.Parallel()
	scene := painted("", 1, farm(72, glade, grass))
	model := Must(models.Fit(t.Context(), nil, scene))
	bare := scene
	bare.Labels = nil
	ctx, seen := watch(t.Context())
	Must(model.Predict(ctx, bare))
	WantText(t, model.String()+seen.notes, "auto", "from its image alone")
	if with, without := accuracyOn(t, model, scene), accuracyOn(t, model, bare); min(with, without) < 0.93 {
		t.Errorf("its accuracy is %.3f, and %.3f without labels, which have 0.883 themselves", with, without)
	}
}

func TestAutoFindsAGladeButNotLightOrAShiftedEdge(t *testing.T) {
	t.Parallel()
	pair := felled()
	pair.After = painted("2017", 1.3, farm(75, glade, grass))
	flagged := func(method models.Auto) (inside, outside int) {
		for i, code := range codesOf(Must(Must(models.Fit(t.Context(), method, pair.Scenes()...)).PredictChange(t.Context(), pair))) {
			if at := image.Pt(i%160, i/160); at.In(glade) && code == 4*tree+grass {
				inside++
			} else if code != lcnb.NoChange && !at.In(glade.Inset(-1)) {
				outside++
			}
		}
		return inside, outside
	}
	if inside, outside := flagged(models.Auto{}); inside < 600 || outside > 0 {
		t.Errorf("it flags %d pixels of the glade's 1024, and %d others", inside, outside)
	}
	if _, outside := flagged(models.Auto{Evidence: -1}); outside < 96 {
		t.Errorf("with no need of evidence, it flags only %d pixels along the edge", outside)
	}
}

func TestOneModelsChangeIsNotRecalledForAnother(t *testing.T) {
	t.Parallel()
	pair := felled()
	changeBy := func(evidence float64) []uint8 {
		return codesOf(Must(Must(models.Fit(t.Context(), models.Auto{Restarts: 1, Evidence: evidence}, pair.Scenes()...)).PredictChange(t.Context(), pair)))
	}
	if slices.Equal(changeBy(0.1), changeBy(1)) {
		t.Error("a model that flags nothing has the change of one that does")
	}
}

func TestAutoLearnsFromPointsAClassThatTheCoarseLabelsLack(t *testing.T) {
	t.Parallel()
	pond := image.Rect(100, 30, 130, 60)
	scene := painted("", 1, farm(80, pond, water))
	points := slices.Repeat([]uint8{lcnb.NoData}, 160*96)
	for i, truth := 0, codesOf(scene.Truth); i < len(points); i += 97 {
		points[i] = truth[i]
	}
	fine := scene
	fine.Truth = Must(lcnb.NewTruth(scene.Image.Grid(), lcnb.MSD, points))
	for name, c := range map[string]struct {
		method models.Auto
		finds  bool
	}{
		"no points": {models.Auto{}, false},
		"points":    {models.Auto{Fine: []lcnb.Scene{fine}}, true},
		"shares":    {models.Auto{Fine: []lcnb.Scene{fine}, EstimateShares: true}, true},
	} {
		pred := Must(Must(models.Fit(t.Context(), c.method, scene)).Predict(t.Context(), scene))
		if iou := Must(score.Compare(t.Context(), pred, scene.Truth)).Classes[water].IoU; iou > 0.7 != c.finds {
			t.Errorf("%s: the pond's IoU is %.2f", name, iou)
		}
	}
}

func TestAutoTakesAnySchemeAndOneBand(t *testing.T) {
	t.Parallel()
	scene := painted("", 1, farm(70, glade, grass))
	scene.Image, scene.Labels = Must(scene.Image.Select("green")), Must(refine.Coarsen(scene.Truth, 32))
	if got := accuracyOn(t, Must(models.Fit(t.Context(), nil, scene)), scene); got < 0.97 {
		t.Errorf("its accuracy is %.3f", got)
	}
}

func TestAutoRefusesBadSettingsAndDamagedFiles(t *testing.T) {
	t.Parallel()
	scene := halves(20, 20, 0)
	for cause, method := range map[string]models.Auto{
		"clusters": {Clusters: 1}, "restarts": {Restarts: -1}, "samples": {Samples: 5}, "evidence": {Evidence: 2}, "needs fine labels": {EstimateShares: true},
		"pixels_per_token": {PixelsPerToken: 99}, "/no/such/folder": {Encoder: "/no/such/folder"}, "needs embeddings": {Encoder: "bands"},
	} {
		WantError(t, ErrorOf(models.Fit(t.Context(), method, scene)), cause)
	}
	for _, content := range []string{"", "{}", `{"dates": {"": null}}`, `{"learners": {"": null}}`, `{"dates": {"": {"clusterings": [{}]}}, "scheme": {}}`} {
		WantError(t, ErrorOf(models.Auto{}.Open(fstest.MapFS{"auto.json": {Data: []byte(content)}}, lcnb.NLCD)), "damaged")
	}
}
