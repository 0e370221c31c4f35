package models_test

import (
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

// Each floor is about 0.013 under the score that is noted beside it. Other seeds move a score by up to 0.006.

// wantAutoAbove fits auto with its defaults to the scenes' coarse labels, and holds the mean IoU of its pooled maps to a
// floor. It returns that, and the same for the coarse labels alone.
func wantAutoAbove(t *testing.T, floor float64, scenes ...lcnb.Scene) (auto, coarse float64) {
	t.Helper()
	entries := Must(models.Compare(t.Context(), []models.Method{models.Auto{}, models.Coarse{}}, nil, scenes...)).Entries
	auto, coarse = entries[0].Trials[0].Scores.MeanIoU, entries[1].Trials[0].Scores.MeanIoU
	if t.Logf("mean IoU %.4f, and %.4f for the coarse labels", auto, coarse); !(auto >= floor) {
		t.Errorf("the mean IoU is under its floor of %.3f", floor)
	}
	return auto, coarse
}

func TestAutoKeepsItsFloorsOnSixRealLandscapes(t *testing.T) {
	root := RealData(t, "land")
	sets := []struct {
		name  string
		floor float64
	}{
		{"dubai-creek", 0.575}, // 0.588
		{"dubai-lakes", 0.355}, // 0.368, the one set where the coarse labels do better: 0.443.
		{"dubai-suburb", 0.48}, // 0.493
		{"korea", 0.515},       // 0.529
		{"palu", 0.54},         // 0.553
		{"slovenia", 0.42},     // 0.432
	}
	var auto, coarse float64
	scored := 0 // -run may pick some.
	for _, set := range sets {
		t.Run(set.name, func(t *testing.T) {
			scheme := Must(lcnb.FindScheme(root + "/" + set.name + "/classes.csv"))
			a, c := wantAutoAbove(t, set.floor, Must(datasets.ReadList(root+"/"+set.name+"/scenes.csv", scheme))...)
			auto, coarse, scored = auto+a/float64(len(sets)), coarse+c/float64(len(sets)), scored+1
		})
	}
	if scored == len(sets) && (auto < 0.485 || auto < coarse+0.025) { // 0.494 and 0.458
		t.Errorf("over the six, the mean IoU is %.3f, and %.3f for the coarse labels", auto, coarse)
	}
}

func TestAutoKeepsItsFloorInWestVirginia(t *testing.T) {
	scenes := Must(datasets.ReadList(RealData(t, "chesapeake-wv/val-2014.csv"), lcnb.NLCD))
	for i, scene := range scenes {
		scenes[i].Truth = Must(lcnb.OpenTruth(strings.Replace(scene.Image.Name(), "_naip-", "_lc-", 1), lcnb.Chesapeake))
	}
	wantAutoAbove(t, 0.70, scenes...) // 0.714
}

func TestAutoKeepsItsFloorInAustin(t *testing.T) {
	stem := RealData(t, "enviroatlas/austin-2012_")
	scene := Must(datasets.Open(stem+"naip-rgb.tif", stem+"nlcd.tif", lcnb.NLCD))
	scene.Truth = Must(lcnb.OpenTruth(stem+"lc.tif", lcnb.EnviroAtlas))
	wantAutoAbove(t, 0.66, scene) // 0.673
}
