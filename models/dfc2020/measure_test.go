package dfc2020_test

import (
	"fmt"
	"testing"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/dfc2020"
)

// These make the figures in docs/dfc2020.md.

func measure(b *testing.B, name string, method models.Method, scenes []lcnb.Scene) {
	b.Run(name, func(b *testing.B) {
		model := Must(models.Fit(b.Context(), method, scenes...))
		var reports []*score.Report
		for _, scene := range scenes {
			reports = append(reports, Must(score.Compare(b.Context(), Must(model.Predict(b.Context(), scene)), scene.Truth)))
		}
		pooled := Must(score.Pool(reports...))
		b.ReportMetric(pooled.AverageAccuracy, "AA")
		b.ReportMetric(pooled.OverallAccuracy, "OA")
		b.ReportMetric(pooled.MeanIoU, "mIoU")
	})
}

// No setting was chosen on these seeds. The fine labels are of another scene.
func BenchmarkGenerated(b *testing.B) {
	scenesOf := func(seed int64) []lcnb.Scene {
		return Must(Must(datasets.Sentinel{Seed: seed, Size: 512}.Dataset(b.Context())).Scenes(b.Context()))
	}
	fine := scenesOf(20)
	for seed := int64(21); seed <= 23; seed++ {
		row := func(name string, method models.Method) {
			measure(b, fmt.Sprint(seed, "/", name), method, scenesOf(seed))
		}
		for _, method := range []models.Method{models.Coarse{}, models.Clusters{}, models.Epitome{}, dfc2020.Track1{}, dfc2020.Track2{}, dfc2020.DeepLabRefine{}} {
			row(method.Name(), method)
		}
		row("deeplab-unrefined", dfc2020.DeepLabRefine{RefineEvery: -1})
		row("track1-fine", dfc2020.Track1{Fine: fine})
		row("track2-fine", dfc2020.Track2{Fine: fine})
	}
}

func BenchmarkOneStepOfThePapersEpitome(b *testing.B) {
	method := dfc2020.Track1{Preset: dfc2020.Paper, Steps: 1, Epitome: models.Epitome{Samples: 512, Rounds: 1}}.WithDefaults().(dfc2020.Track1)
	b.ReportMetric(Must(models.Fit(b.Context(), method.Epitome, patch(b, 1))).Losses()[0][0], "loss")
	b.ReportMetric(PeakMegabytes(), "peak-MB")
}
