package models_test

import (
	"fmt"
	"image"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
	"github.com/lcnb-go/landcover/models"
)

// Each floor is about 0.015 under the score that was measured with this seed.

const dinov2 = "facebook/dinov2-small"

var landSets = strings.Fields("dubai-creek dubai-lakes dubai-suburb palu slovenia korea") // Only the last has several scenes.

func landScenes(t testing.TB, name string) []lcnb.Scene {
	dir := RealData(t, "land/"+name)
	return Must(datasets.ReadList(dir+"/scenes.csv", Must(lcnb.FindScheme(dir+"/classes.csv"))))
}

func westVirginiaScenes(t testing.TB) []lcnb.Scene {
	scenes := Must(datasets.ReadList(RealData(t, "chesapeake-wv/val-2014.csv"), lcnb.NLCD))
	for i, scene := range scenes {
		scenes[i].Truth = Must(lcnb.OpenTruth(strings.Replace(scene.Image.Name(), "_naip-", "_lc-", 1), lcnb.Chesapeake))
	}
	return scenes
}

func austinScene(t testing.TB) lcnb.Scene {
	stem := RealData(t, "enviroatlas/austin-2012_")
	scene := Must(datasets.Open(stem+"naip-rgb.tif", stem+"nlcd.tif", lcnb.NLCD))
	scene.Truth = Must(Must(lcnb.OpenTruth(stem+"lc.tif", lcnb.EnviroAtlas)).To(lcnb.MSD))
	return scene
}

// scoresOf fits a method to the scenes' labels, and scores its pooled maps.
func scoresOf(t testing.TB, method models.Method, scenes ...lcnb.Scene) *score.Report {
	return Must(models.Compare(t.Context(), []models.Method{method}, nil, scenes...)).Entries[0].Trials[0].Scores
}

func wantAbove(t *testing.T, what string, got, floor float64) {
	t.Helper()
	if t.Logf("%s: %.4f", what, got); !(got >= floor) {
		t.Errorf("%s is under its floor of %.3f", what, floor)
	}
}

func TestAutoKeepsItsFloorsOnRealLand(t *testing.T) {
	for name, floors := range map[string]struct{ encoder, colour float64 }{
		"dubai-creek": {0.645, 0.62}, "dubai-lakes": {0.59, 0.45}, "dubai-suburb": {0.555, 0.54}, "korea": {0.555, 0.54}, "palu": {0.595, 0.57}, "slovenia": {0.47, 0.48},
		"West Virginia": {0.725, 0.70}, "Austin": {0.665, 0.66},
	} {
		t.Run(name, func(t *testing.T) {
			var scenes []lcnb.Scene
			switch name {
			case "West Virginia":
				scenes = westVirginiaScenes(t)
			case "Austin":
				scenes = []lcnb.Scene{austinScene(t)}
			default:
				scenes = landScenes(t, name)
			}
			coarse := scoresOf(t, models.Coarse{}, scenes...).MeanIoU
			wantAbove(t, "mean IoU with the encoder", scoresOf(t, models.Auto{Encoder: dinov2}, scenes...).MeanIoU, max(coarse, floors.encoder))
			wantAbove(t, "mean IoU on colour", scoresOf(t, models.Auto{Encoder: "none"}, scenes...).MeanIoU, max(coarse, floors.colour))
		})
	}
}

func TestPointsHelpOnRealLand(t *testing.T) {
	scene := landScenes(t, "palu")[0]
	points := pointsOf(scene, 10, 1, nil)
	wantAbove(t, "mean IoU with points added", scoresOf(t, models.Auto{Encoder: dinov2, Fine: []lcnb.Scene{points}}, scene).MeanIoU, 0.64)
	wantAbove(t, "mean IoU from points alone", scoresOf(t, models.Auto{Encoder: dinov2}, labelledBy(scene, points)).MeanIoU, 0.57)
}

func TestPointsOnRoofsOrInTheWrongPlaceSpoilNothingInAustin(t *testing.T) {
	scene, lake := austinScene(t), image.Pt(30, 120)
	roofs, pixels, truth := map[image.Point]uint8{}, Must(scene.Image.Read(scene.Image.Grid().Bounds())), codesOf(scene.Truth)
	for i := 0; len(roofs) < 12; i = (i + 1009) % len(truth) {
		if truth[i] == paved && pixels.Pix[3*i+2] > 225 {
			roofs[image.Pt(i%pixels.Rect.Dx(), i/pixels.Rect.Dx())] = paved
		}
	}
	for _, encoder := range []string{dinov2, "none"} {
		with := func(points lcnb.Scene) models.Auto { return models.Auto{Encoder: encoder, Fine: []lcnb.Scene{points}} }
		without := scoresOf(t, models.Auto{Encoder: encoder}, scene)
		wantAbove(t, "impervious IoU with roof points", scoresOf(t, with(pointsOf(scene, 0, 1, roofs)), scene).Classes[paved].IoU, without.Classes[paved].IoU-0.01)

		ctx, seen := watch(t.Context())
		model := Must(models.Fit(ctx, with(pointsOf(scene, 10, 1, map[image.Point]uint8{lake: grass})), scene))
		wantAbove(t, "water IoU with a grass point in the lake", Must(score.Evaluate(ctx, model.Predict, scene)).Classes[water].IoU, without.Classes[water].IoU-0.02)
		WantText(t, seen.notes, fmt.Sprintf("column %d, row %d, labelled low vegetation, looks like water", lake.X, lake.Y))
	}
}
