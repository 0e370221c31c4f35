package models_test

import (
	"archive/zip"
	"encoding/json"
	"fmt"
	"image"
	"io/fs"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models"
)

var oldYard, newYard = image.Rect(48, 0, 64, 16), image.Rect(104, 24, 152, 80)

// yards has a small paved yard and, if it is built, a large one in the pasture. Its labels are always of the time before.
func yards(date string, light float32, built bool) lcnb.Scene {
	before := farm(80, oldYard, paved)
	scene := painted(date, light, func(at image.Point) uint8 {
		if built && at.In(newYard) {
			return paved
		}
		return before(at)
	})
	scene.Labels = Must(refine.Coarsen(painted("", 1, before).Truth, 16))
	return scene
}

// overpainted gives a rectangle of a scene other values.
func overpainted(scene lcnb.Scene, r image.Rectangle, value func(at image.Point, v float32) float32) lcnb.Scene {
	pixels := Must(scene.Image.Read(scene.Image.Grid().Bounds()))
	for i, v := range pixels.Pix {
		if at := image.Pt(i/3%160, i/3/160); at.In(r) {
			pixels.Pix[i] = value(at, v)
		}
	}
	scene.Image = Must(lcnb.NewImage(scene.Image.Grid(), rgb, pixels.Pix))
	return scene
}

func cloud(image.Point, float32) float32 { return float32(math.NaN()) }

// shareIn is the share of a rectangle that has a code.
func shareIn(m lcnb.Map, r image.Rectangle, code uint8) float64 {
	codes := Must(m.Read(r)).Pix
	return float64(strings.Count(string(codes), string([]byte{code}))) / float64(len(codes))
}

func TestOldLabelsDoNotTeachThatANewYardIsPasture(t *testing.T) {
	NotQuick(t, Slow)
	t.Parallel()
	for name, edit := range map[string]func(*lcnb.Scene){
		"repeated": func(*lcnb.Scene) {}, "blank": func(s *lcnb.Scene) { s.Labels = nil }, "dated": func(s *lcnb.Scene) { s.LabelDate = "2012" },
	} {
		pair := lcnb.Pair{Before: yards("2013", 1, false), After: yards("2017", 1.2, true)}
		edit(&pair.After)
		for range 2 { // A recalled fit says so too.
			ctx, seen := watch(t.Context())
			change := Must(Must(models.Fit(ctx, nil, pair.Scenes()...)).PredictChange(ctx, pair))
			WantText(t, seen.notes, `labels for "2017" were distrusted on`, " ha)")
			if found, rest := shareIn(change, newYard, 4*grass+paved), shareIn(change, image.Rect(0, 0, 100, 96), lcnb.NoChange); found < 0.9 || rest < 1 {
				t.Errorf("%s labels: %.2f of the yard is found, and %.3f of the rest is unchanged", name, found, rest)
			}
		}
	}
}

func TestLabelsThatAreSaidToBeCurrentAreTrustedButTheChangeIsNotSilent(t *testing.T) {
	t.Parallel()
	before, after := yards("2013", 1, false), yards("2017", 1.2, false)
	after = overpainted(after, newYard, func(at image.Point, v float32) float32 { return v + float32(at.X/3%2*50) }) // Furrows.
	after.LabelDate = "2017"
	ctx, seen := watch(t.Context())
	history := Must(Must(models.Fit(ctx, nil, before, after)).PredictSeries(ctx, after, before))
	confidence := Must(history.Probabilities[1].Confidence().Read(after.Image.Grid().Bounds()))
	if doubted, other := confidence.At(128, 50)[0], confidence.At(20, 50)[0]; doubted > 0.55 || other < 0.8 || shareIn(history.Maps[1], newYard, grass) < 1 {
		t.Errorf("the confidence is %.2f in the furrows, and %.2f in the forest", doubted, other)
	}
	if WantText(t, seen.notes, "imagery has clearly changed"); strings.Contains(seen.notes, "distrusted") {
		t.Error(seen.notes)
	}
}

func TestLabelsThatCannotBeCheckedOrLentAreToldOf(t *testing.T) {
	NotQuick(t, Slow)
	t.Parallel()
	old, stray := yards("2017", 1, true), yards("2017", 1, true)
	old.LabelDate, stray.Tile, stray.Labels = "2011", "elsewhere", nil
	ctx, seen := watch(t.Context())
	model := Must(models.Fit(ctx, nil, old, stray))
	Must(model.PredictChange(ctx, lcnb.Pair{Before: yards("2013", 1, false), After: old}))
	WantText(t, seen.notes, `not fitted on the date "2013"`)
	old.LabelDate = "2O11"
	WantError(t, ErrorOf(models.Fit(ctx, nil, yards("2013", 1, false), old)), "label_date", "2O11")
	WantText(t, seen.notes, "list an image of about 2011", "no other date of its tile")
}

func TestAutoDatesAChangeAcrossCloudAndIgnoresOneOddDate(t *testing.T) {
	NotQuick(t, Slow)
	t.Parallel()
	var scenes []lcnb.Scene
	for i := range 6 {
		if scenes = append(scenes, yards(fmt.Sprint(2010+i), 1+float32(i)/10, i >= 3)); i != 1 {
			scenes[i].Labels = nil
		}
	}
	west, east := image.Rect(104, 24, 128, 80), image.Rect(128, 24, 152, 80)
	scenes[2] = overpainted(scenes[2], scenes[2].Image.Grid().Bounds(), cloud)
	scenes[3] = overpainted(scenes[3], image.Rect(128, 0, 160, 96), cloud)
	scenes[4] = overpainted(scenes[4], glade, func(image.Point, float32) float32 { return 280 }) // Cloud that has no mask.
	history := Must(Must(models.Fit(t.Context(), nil, scenes...)).PredictSeries(t.Context(), scenes...))
	when := Must(history.DateOfChange())
	if a, b, rest := shareIn(when, west, 3), shareIn(when, east, 4), shareIn(when, image.Rect(0, 0, 100, 96), 0); min(a, b) < 0.85 || rest < 1 {
		t.Errorf("%.2f and %.2f of the yard's halves are dated to when they were first seen, and %.3f of the rest is unchanged", a, b, rest)
	}
	pair := lcnb.Pair{Before: scenes[1], After: scenes[3]}
	if change := Must(Must(models.Fit(t.Context(), nil, scenes...)).PredictChange(t.Context(), pair)); shareIn(change, east, lcnb.NoData) < 1 {
		t.Error("a pair's change has an answer under cloud")
	}
}

func TestCloudAtTheLabelledDateHidesNoLaterChange(t *testing.T) {
	NotQuick(t, Slow)
	t.Parallel()
	scenes := []lcnb.Scene{overpainted(yards("2010", 1, false), image.Rect(100, 16, 160, 96), cloud), yards("2011", 1.1, false), yards("2015", 1.2, true)}
	history := Must(Must(models.Fit(t.Context(), nil, scenes...)).PredictSeries(t.Context(), scenes...))
	if found := shareIn(Must(history.Change("2010", "2015")), newYard, 4*grass+paved); found < 0.9 {
		t.Errorf("%.2f of the yard is found", found)
	}
}

func format4Pair() (pair lcnb.Pair) {
	win := image.Rect(70, 10, 134, 50)
	return lcnb.Pair{Before: Must(yards("2013", 1, false).Crop(win)), After: Must(yards("2017", 1.2, true).Crop(win))}
}

// The files in testdata were written by the release that introduced each format, and never change.
func TestFormat4ModelsOfAutoStillMapChangeAsTheyDid(t *testing.T) {
	t.Setenv("LCNB_ENCODER", tinyEncoder)
	pair := format4Pair()
	for _, name := range []string{"auto-encoder", "auto-colour"} {
		got := Must(Must(models.Load("testdata/"+name+"-format4.lcnb")).PredictSeries(t.Context(), pair.Scenes()...)).Probabilities[1]
		want := Must(lcnb.OpenProbabilities("testdata/" + name + "-format4.tif"))
		bounds := want.Grid().Bounds()
		if !slices.EqualFunc(Must(got.Read(bounds)).Pix, Must(want.Read(bounds)).Pix, func(a, b float32) bool { return math.Abs(float64(a-b)) < 5e-3 }) {
			t.Errorf("%s: its probabilities moved", name)
		}
	}
}

func TestADamagedRuleForChangeIsRefused(t *testing.T) {
	t.Parallel()
	archive := Must(zip.OpenReader("testdata/auto-colour-format4.lcnb"))
	defer archive.Close()
	for field, value := range map[string]any{"tolerance": 1e9, "blur": 0, "support": []int{1, 1}, "shadows": map[string]any{}} {
		var saved map[string]any
		Check(json.Unmarshal(Must(fs.ReadFile(archive, "fitted/auto.json")), &saved))
		saved["change"].(map[string]any)[field] = value
		WantError(t, ErrorOf(models.Auto{}.Open(fstest.MapFS{"auto.json": {Data: Must(json.Marshal(saved))}}, lcnb.MSD)), "rule for change")
	}
}
