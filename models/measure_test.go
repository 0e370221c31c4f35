package models_test

import (
	"path"
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
	"github.com/lcnb-go/landcover/models"
)

// These make the figures in docs/default-method.md.

// Each figure is a mean over the seeds 1 to 3, which also choose the points.
func BenchmarkAutoAccuracy(b *testing.B) {
	sets := map[string][]lcnb.Scene{"wv": westVirginiaScenes(b), "austin": {austinScene(b)}}
	for _, name := range landSets {
		sets[name] = landScenes(b, name)
	}
	for _, encoder := range []string{dinov2, "none"} {
		for labels, names := range map[string][]string{"coarse": append(landSets, "wv", "austin"), "both": landSets[:5], "points": landSets[:5]} {
			b.Run(path.Base(encoder)+"/"+labels, func(b *testing.B) {
				means := map[string]float64{}
				for _, name := range names {
					for seed := range uint64(3) {
						meanIoU, calibration := measureAuto(b, models.Auto{Encoder: encoder, Seed: int64(seed + 1)}, labels, sets[name])
						if means[name] += meanIoU / 3; slices.Contains(landSets[:5], name) {
							means["mean-of-five"] += meanIoU / 15
							means["calibration-error"] += calibration / 15
						}
					}
				}
				for name, mean := range means {
					b.ReportMetric(mean, name)
				}
			})
		}
	}
}

// measureAuto learns from the coarse labels, from ten random points of each class, or from both.
func measureAuto(b *testing.B, method models.Auto, labels string, scenes []lcnb.Scene) (meanIoU, calibrationError float64) {
	if points := pointsOf(scenes[0], 10, uint64(method.Seed), nil); labels == "both" {
		method.Fine = []lcnb.Scene{points}
	} else if labels == "points" {
		scenes = []lcnb.Scene{labelledBy(scenes[0], points)}
	}
	p := Must(Must(models.Fit(b.Context(), method, scenes...)).TargetProbabilities(b.Context(), scenes[0]))
	return scoresOf(b, method, scenes...).MeanIoU, Must(score.MeasureReliability(b.Context(), p, scenes[0].Truth)).CalibrationError
}
