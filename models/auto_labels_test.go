package models_test

import (
	"fmt"
	"image"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/lcnb/score"
	"github.com/lcnb-go/landcover/models"
)

// roadside has a wood, a field, a lake, a yard and a road of 4 px. Its labels name the commonest class in cells of 16 px,
// so only the yard is labelled as paved.
func roadside() (scene lcnb.Scene, lake image.Rectangle) {
	lake = image.Rect(100, 5, 150, 40)
	scene = painted("", 1, func(at image.Point) uint8 {
		if at.Y >= 70 && at.Y < 74 || at.In(image.Rect(14, 12, 34, 34)) {
			return paved
		}
		return farm(72, lake, water)(at)
	})
	scene.Labels = Must(refine.Coarsen(scene.Truth, 16))
	return scene, lake
}

// pointsOf keeps so many random pixels of each class of a scene's truth, and then gives some pixels another class.
func pointsOf(scene lcnb.Scene, each int, seed uint64, wrong map[image.Point]uint8) lcnb.Scene {
	grid, truth := scene.Truth.Grid(), codesOf(scene.Truth)
	points, seen := slices.Repeat([]uint8{lcnb.NoData}, len(truth)), map[uint8]int{}
	for _, i := range rand.New(rand.NewPCG(seed, 7)).Perm(len(truth)) {
		if seen[truth[i]]++; seen[truth[i]] <= each {
			points[i] = truth[i]
		}
	}
	for at, code := range wrong {
		points[at.Y*grid.Width+at.X] = code
	}
	scene.Truth = Must(lcnb.NewTruth(grid, scene.Truth.Scheme(), points))
	return scene
}

// labelledBy returns the scene with another's truth as its only labels.
func labelledBy(scene, points lcnb.Scene) lcnb.Scene {
	scene.Labels = Must(refine.Coarsen(points.Truth, 1))
	return scene
}

func TestAutoFindsARoadThatWinsNoCell(t *testing.T) {
	t.Parallel()
	scene, _ := roadside()
	if iou := Must(score.Evaluate(t.Context(), Must(models.Fit(t.Context(), nil, scene)).Predict, scene)).Classes[paved].IoU; iou < 0.85 {
		t.Errorf("the IoU of paved ground is %.2f", iou)
	}
}

func TestAPointInTheWrongPlaceIsNamedAndSpoilsNothing(t *testing.T) {
	t.Parallel()
	scene, _ := roadside()
	for _, wrong := range []map[image.Point]uint8{nil, {{120, 20}: grass}} {
		points := pointsOf(scene, 8, 1, wrong)
		for name, c := range map[string]struct {
			method models.Auto
			scene  lcnb.Scene
		}{
			"with coarse labels": {models.Auto{Fine: []lcnb.Scene{points}}, scene},
			"alone":              {models.Auto{}, labelledBy(scene, points)},
		} {
			ctx, seen := watch(t.Context())
			if got := accuracyOn(t, Must(models.Fit(ctx, c.method, c.scene)), c.scene); got < 0.96 {
				t.Errorf("%s: its accuracy is %.3f", name, got)
			}
			if strings.Count(seen.notes, "looks like") != len(wrong) || wrong != nil && !strings.Contains(seen.notes, "(column 120, row 20), labelled low vegetation, looks like water") {
				t.Errorf("%s: with %d wrong points, the notes are %q", name, len(wrong), seen.notes)
			}
		}
	}
}

func TestClassNamesChangeNoMapIfTheirRolesAreKnown(t *testing.T) {
	t.Parallel()
	scene, _ := roadside()
	codes := codesOf(scene.Labels)
	for i, code := range codes {
		codes[i] = []uint8{water: 1, tree: 2, grass: 3, paved: 4}[code]
	}
	fit := func(classes, roles string) ([]float32, string) {
		table := "code,name," + classes + "\n1,a,90,5,5,0\n2,b,0,80,10,10\n3,c,0,10,70,20\n4,d,0,20,45,35\n" + roles
		own := scene
		own.Labels = Must(lcnb.NewLabels(scene.Image.Grid(), Must(lcnb.FindScheme(WriteFile(t.TempDir(), "classes.csv", table))), codes))
		ctx, seen := watch(t.Context())
		return probabilitiesOf(ctx, Must(models.Fit(ctx, models.Auto{Restarts: 1}, own)), own), seen.notes
	}
	declared, silence := fit("W,X,Y,Z", ",role,water,tree,low vegetation,built")
	named, assumed := fit("lake,Wald,urban grass,developed", "")
	unknown, doubt := fit("W,X,Y,Z", "")
	if !slices.Equal(declared, named) || slices.Equal(declared, unknown) || silence != "" {
		t.Errorf("roles from names differ from declared ones, or roles have no effect, or declared ones get the note %q", silence)
	}
	WantText(t, assumed, "developed", "built", "role")
	WantText(t, doubt, "Z", "role")
}

func TestFineLabelsInASchemeWithATargetOfItsOwn(t *testing.T) {
	t.Parallel()
	scene, _ := roadside()
	codes := codesOf(scene.Truth)
	for i, code := range codes {
		codes[i] = []uint8{water: 1, tree: 2, grass: 3, paved: 6}[code]
	}
	scene.Truth = Must(lcnb.NewTruth(scene.Image.Grid(), lcnb.Chesapeake, codes))
	coarse := Must(refine.Coarsen(scene.Truth, 16))
	scene.Labels = Must(coarse.WithScheme(Must(lcnb.Chesapeake.WithTarget(lcnb.Chesapeake))))
	for name, fine := range map[string]lcnb.Scene{"points": pointsOf(scene, 5, 1, nil), "every pixel": scene} {
		if got := accuracyOn(t, Must(models.Fit(t.Context(), models.Auto{Fine: []lcnb.Scene{fine}}, scene)), scene); got < 0.97 {
			t.Errorf("%s: its accuracy is %.3f", name, got)
		}
	}
}

// drawnOn labels some rectangles of a scene with codes of a scheme, and leaves the rest unlabelled.
func drawnOn(scene lcnb.Scene, scheme *lcnb.Scheme, patches map[image.Rectangle]uint8) lcnb.Scene {
	codes := lcnb.NewBlock[uint8](scene.Image.Grid().Bounds(), 1, lcnb.NoData)
	for patch, code := range patches {
		codes.Paste(lcnb.NewBlock(patch, 1, code))
	}
	scene.Labels = Must(lcnb.NewLabels(scene.Image.Grid(), scheme, codes.Pix))
	return scene
}

func TestEveryLabelledClassIsLearntHoweverTheLabelsLie(t *testing.T) {
	t.Parallel()
	scene, lake := roadside()
	wood, field, roof := image.Rect(0, 36, 70, 68), image.Rect(74, 42, 160, 68), image.Rect(20, 20, 26, 26)
	unpaved, far := scene, painted("", 1, farm(72, lake, water))
	unpaved.Labels = Must(refine.Coarsen(far.Truth, 16))
	withRoof := Must(unpaved.Labels.Read(scene.Image.Grid().Bounds()))
	withRoof.Paste(lcnb.NewBlock[uint8](roof, 1, paved))
	speck, later := painted("", 1, func(at image.Point) uint8 {
		if at.In(roof) {
			return paved
		}
		return farm(72, lake, water)(at)
	}), labelledBy(scene, pointsOf(scene, 6, 1, nil))
	speck.Labels, later.Date = Must(lcnb.NewLabels(scene.Image.Grid(), lcnb.MSD, withRoof.Pix)), "later"
	for name, c := range map[string]struct {
		method models.Auto
		scenes []lcnb.Scene
	}{
		"large polygons and a small one": {models.Auto{}, []lcnb.Scene{drawnOn(scene, lcnb.MSD, map[image.Rectangle]uint8{wood: tree, field: grass, lake: water, roof: paved})}},
		"a label too small for a cell":   {models.Auto{}, []lcnb.Scene{speck}},
		"a date with only points":        {models.Auto{}, []lcnb.Scene{later, unpaved}},
		"a scene with only points":       {models.Auto{}, []lcnb.Scene{unpaved, labelledBy(scene, pointsOf(scene, 6, 1, nil))}},
		"only in the fine labels":        {models.Auto{Fine: []lcnb.Scene{scene}}, []lcnb.Scene{unpaved}},
		"few samples":                    {models.Auto{Samples: 100}, []lcnb.Scene{scene}},
	} {
		for _, class := range Must(score.Evaluate(t.Context(), Must(models.Fit(t.Context(), c.method, c.scenes...)).Predict, c.scenes[0])).Classes {
			if class.IoU < 0.35 {
				t.Errorf("%s: the IoU of %s is %.2f", name, class.Name, class.IoU)
			}
		}
	}
}

func TestAMixtureOnPartOfTheImageIsNoPolygon(t *testing.T) {
	t.Parallel()
	scene, _ := roadside()
	scene = drawnOn(scene, lcnb.NLCD, map[image.Rectangle]uint8{image.Rect(0, 0, 90, 45): 22})
	if got := slices.Compact(slices.Sorted(slices.Values(codesOf(Must(models.FitPredict(t.Context(), nil, scene)))))); len(got) < 2 {
		t.Errorf("its map has only the class %v", got)
	}
}

func TestADateWithOnlyPointsBesideOneWithMixtures(t *testing.T) {
	t.Parallel()
	pair := felled()
	points := map[image.Rectangle]uint8{image.Rect(5, 5, 7, 7): 41, image.Rect(65, 80, 67, 82): 41, image.Rect(30, 40, 32, 42): 81, image.Rect(120, 9, 122, 11): 81}
	pair.After = drawnOn(pair.After, lcnb.NLCD, points)
	model := Must(models.Fit(t.Context(), nil, pair.Scenes()...))
	if before, after := accuracyOn(t, model, pair.Before), accuracyOn(t, model, pair.After); min(before, after) < 0.95 {
		t.Errorf("the dates' accuracies are %.3f and %.3f", before, after)
	}
}

func TestFineLabelsWithNoImageUnderThemAreReported(t *testing.T) {
	t.Parallel()
	scene := halves(40, 40, 0) // Its corner has no image.
	fit := func(points map[image.Point]uint8) (string, error) {
		ctx, seen := watch(t.Context())
		_, err := models.Fit(ctx, models.Auto{Fine: []lcnb.Scene{pointsOf(scene, 0, 1, points)}}, scene)
		return seen.notes, err
	}
	WantText(t, Must(fit(map[image.Point]uint8{{1, 1}: tree, {30, 30}: grass})), "no data under 1 of the points")
	WantError(t, ErrorOf(fit(map[image.Point]uint8{{1, 1}: tree})), "no pixel has both an image and a label")
}

func TestAutoLearnsAHundredClassesOfOneCellEach(t *testing.T) {
	NotQuick(t, Slow)
	t.Parallel()
	grid, scheme := sketch.Grid(80, 80), &lcnb.Scheme{Name: "many"}
	var pix []float32
	var codes []uint8
	for i := range 80 * 80 {
		code := i/640*10 + i%80/8
		codes, pix = append(codes, uint8(code)), append(pix, float32(20+code%5*50), float32(20+code/5%5*50), float32(20+code/25*60))
	}
	for code := range uint8(100) {
		scheme.Classes = append(scheme.Classes, lcnb.Class{Code: code, Name: fmt.Sprint("class ", code)})
	}
	scene := lcnb.Scene{
		Image:  Must(lcnb.NewImage(grid, []string{"red", "green", "blue"}, pix)),
		Labels: Must(lcnb.NewLabels(grid, scheme, codes)), Truth: Must(lcnb.NewTruth(grid, scheme, codes)),
	}
	if got := accuracyOn(t, Must(models.Fit(t.Context(), models.Auto{Samples: 1000}, scene)), scene); got < 0.85 {
		t.Errorf("its accuracy is %.3f", got)
	}
}
