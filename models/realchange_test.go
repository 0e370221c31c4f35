package models_test

import (
	"fmt"
	"image"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/lcnb/score"
	"github.com/lcnb-go/landcover/models"
)

var changeSets = strings.Fields("dongting guangdong oscd szada taizhou")

// detectionScores pools the pairs of one set.
func detectionScores(t testing.TB, d models.Detector, set string) (averagePrecision, f1 float64) {
	var strengths []*score.Strength
	var reports []*score.Report
	for _, path := range Must(filepath.Glob(RealData(t, "change/"+set) + "/*_before.tif")) {
		stem := strings.TrimSuffix(path, "before.tif")
		found, truth := Must(d.Detect(t.Context(), Must(lcnb.OpenImage(path)), Must(lcnb.OpenImage(stem+"after.tif")))), Must(lcnb.OpenTruth(stem+"changed.tif", lcnb.ChangeMask))
		strengths, reports = append(strengths, Must(score.MeasureStrength(t.Context(), found.Strength, truth))), append(reports, Must(score.Compare(t.Context(), found.Mask, truth)))
	}
	return Must(score.PoolStrength(strengths...)).AveragePrecision, Must(score.Pool(reports...)).Classes[1].F1
}

// flaggedShare is the mean over some pairs of the share of their pixels that changed.
func flaggedShare(t testing.TB, pairs []lcnb.Pair, change func(lcnb.Pair) *lcnb.Labels) (share float64) {
	for _, pair := range pairs {
		share += Must(refine.ChangedShare(t.Context(), change(pair))) / float64(len(pairs))
	}
	return share
}

func detectedBy(t testing.TB, d models.Detector) func(lcnb.Pair) *lcnb.Labels {
	return func(pair lcnb.Pair) *lcnb.Labels {
		return Must(d.Detect(t.Context(), pair.Before.Image, pair.After.Image)).Mask
	}
}

func mappedBy(t testing.TB, model *models.Model) func(lcnb.Pair) *lcnb.Labels {
	return func(pair lcnb.Pair) *lcnb.Labels { return Must(model.PredictChange(t.Context(), pair)) }
}

// californiaPairs are Riverside 4 and 83, and Claremont 51 and 39.
func californiaPairs(t testing.TB, list string, scheme *lcnb.Scheme) []lcnb.Pair {
	return Must(datasets.ReadPairs(RealData(t, "naip-pairs/"+list+".csv"), scheme))
}

// builtHectares is the gain of impervious or built ground, in pixels of 0.6 m.
func builtHectares(change *lcnb.Labels) (hectares float64) {
	scheme := change.Scheme()
	for _, code := range codesOf(change) {
		if _, gained, changed := scheme.Transition(code); changed && gained == paved {
			hectares += 0.6 * 0.6 / 1e4
		}
	}
	return hectares
}

// sloveniaSeries has five dates with their cloud masks, and at the first the commonest class of each 100 m cell.
func sloveniaSeries(t testing.TB) (scenes []lcnb.Scene) {
	dir := RealData(t, "slovenia-series")
	for i, date := range strings.Fields("2015-07-11 2015-07-31 2015-08-20 2015-08-30 2015-09-09") {
		im := Must(lcnb.Options{Mask: fmt.Sprintf("%s/cloud-series.tif#%d", dir, i+1)}.OpenImage(dir + "/s2-" + date + ".tif"))
		scenes = append(scenes, lcnb.Scene{Tile: "site", Date: date, Image: im})
	}
	scheme := Must(lcnb.FindScheme(RealData(t, "land/slovenia/classes.csv")))
	scenes[0].Labels = Must(refine.Coarsen(Must(lcnb.Options{DropUnknown: true}.OpenTruth(dir+"/lc.tif", scheme)), 10))
	return scenes
}

// everChanged is the share of pixels whose class changes at any date.
func everChanged(t testing.TB, method models.Method, scenes []lcnb.Scene) float64 {
	when := Must(Must(Must(models.Fit(t.Context(), method, scenes...)).PredictSeries(t.Context(), scenes...)).DateOfChange())
	return 1 - shareIn(when, when.Grid().Bounds(), lcnb.NoChange)
}

func TestDetectKeepsItsFloorsOnRealChange(t *testing.T) {
	for _, floor := range []struct {
		encoder, set         string
		averagePrecision, f1 float64
	}{{dinov2, "oscd", 0.30, 0.35}, {dinov2, "taizhou", 0.95, 0.785}, {"none", "szada", 0.55, 0.555}, {"none", "dongting", 0.615, 0.38}} {
		averagePrecision, f1 := detectionScores(t, models.Detector{Encoder: floor.encoder}, floor.set)
		wantAbove(t, floor.set+"'s average precision", averagePrecision, floor.averagePrecision)
		wantAbove(t, floor.set+"'s F1", f1, floor.f1)
	}
}

func TestConstructionIsFoundFromOldLabels(t *testing.T) {
	pairs := californiaPairs(t, "stale", lcnb.NLCD)
	for _, encoder := range []string{dinov2, "none"} {
		change := mappedBy(t, fitPairs(t, models.Auto{Encoder: encoder}, pairs...))
		wantAbove(t, "hectares built in Riverside 4", builtHectares(change(pairs[0])), 1.3)
		wantAbove(t, "hectares built in Riverside 83", builtHectares(change(pairs[1])), 0.4)
		wantAbove(t, "hectares not built in Claremont 39", 2.36-builtHectares(change(pairs[3])), 2.25)
	}
	houses := image.Rect(60, 110, 256, 256)
	wantAbove(t, "share of Claremont 51's houses detected", shareIn(detectedBy(t, models.Detector{Encoder: dinov2})(pairs[2]), houses, 1), 0.6)
}

func TestSeasonShadowAndCloudAreNoChange(t *testing.T) {
	pairs := westVirginiaPairs(t, "val")
	wantAbove(t, "share unchanged by auto", 1-flaggedShare(t, pairs, mappedBy(t, fitPairs(t, models.Auto{Encoder: dinov2}, pairs...))), 0.985)
	wantAbove(t, "share unchanged by detect", 1-flaggedShare(t, pairs, detectedBy(t, models.Detector{Encoder: dinov2})), 0.98)
	wantAbove(t, "share unchanged in Slovenia", 1-everChanged(t, models.Auto{Encoder: dinov2}, sloveniaSeries(t)), 0.99)
}
