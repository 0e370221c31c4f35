package dfc2021_test

import (
	"fmt"
	"testing"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/lcnb/score"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/dfc2021"
)

// These make the figures in docs/dfc2021.md.

var winners = []method{dfc2021.First{}, dfc2021.Second{}}

// No setting was chosen on these seeds.
func BenchmarkAblation(b *testing.B) {
	for _, seed := range []int64{11, 12, 13} {
		b.Run(fmt.Sprint(seed), func(b *testing.B) {
			ctx := b.Context()
			pair := Must(datasets.MSD{Seed: seed, Landsat: true, Products: true}.Pair(ctx))
			report := func(name string, change *lcnb.Labels) float64 {
				iou := Must(score.Compare(ctx, change, Must(pair.TrueChange()))).Change.MeanIoU
				fmt.Printf("seed %d  %-32s %.3f\n", seed, name, iou)
				return iou
			}
			report("NLCD difference", Must(lcnb.Change(pair.Before.Labels, pair.After.Labels)))
			baseline := report("FCN baseline", Must(Must(models.Fit(ctx, models.FCN{}, pair.Scenes()...)).PredictChange(ctx, pair)))
			for _, method := range winners {
				var whole float64
				for _, stage := range Must(method.Ablation(ctx, pair.Scenes()...)) {
					whole = report(stage.Name, Must(stage.Change(pair)))
				}
				if b.ReportMetric(whole, method.Name()+"-mIoU"); whole <= baseline {
					b.Errorf("%s does not beat the baseline", method.Name())
				}
			}
		})
	}
}

// Little changed between these dates, so nearly all that is flagged is false.
func BenchmarkFalseChange(b *testing.B) {
	for _, part := range []string{"train", "val"} {
		b.Run(part, func(b *testing.B) {
			var scenes []lcnb.Scene
			for _, year := range []string{"2011", "2014"} {
				for _, scene := range Must(datasets.ReadList(RealData(b, "chesapeake-wv/"+part+"-"+year+".csv"), lcnb.NLCD)) {
					scene.Date = year
					scenes = append(scenes, scene)
				}
			}
			flagged := func(method models.Method) (share float64) {
				model, pairs := Must(models.Fit(b.Context(), method, scenes...)), lcnb.Pairs(scenes)
				for _, pair := range pairs {
					share += Must(refine.ChangedShare(b.Context(), Must(model.PredictChange(b.Context(), pair)))) / float64(len(pairs))
				}
				b.ReportMetric(100*share, method.Name()+"-%")
				return share
			}
			baseline := flagged(models.FCN{})
			for _, method := range winners {
				if share := flagged(method); share > baseline/2 {
					b.Errorf("%s flags %.4f, and the baseline %.4f", method.Name(), share, baseline)
				}
			}
		})
	}
}

// A preset's whole batch takes more memory than a laptop has, so this takes two chips of each size.
func BenchmarkOneStepOfThePaperPresets(b *testing.B) {
	pair := Must(datasets.MSD{Seed: 1, Size: 512}.Pair(b.Context()))
	first, second := dfc2021.First{Preset: dfc2021.Paper}.WithDefaults().(dfc2021.First), dfc2021.Second{Preset: dfc2021.Paper}.WithDefaults().(dfc2021.Second)
	oneStep := func(n dfc2021.Network, paired bool) models.Training {
		return models.Training{Steps: 1, Batch: 2, Chip: n.Chip, Width: n.Width, Depth: n.Depth, LearningRate: n.LearningRate, Paired: paired}
	}
	for _, method := range []models.Method{
		models.SkipFCN(oneStep(first.Siamese, true)), models.HRNet(oneStep(first.HRNet, false)),
		models.DeepLab(oneStep(first.DeepLab, false)), models.FCN(oneStep(second.FCN, false)),
	} {
		b.Run(method.Name(), func(b *testing.B) {
			FreshCache(b)
			model := Must(models.Fit(b.Context(), method, pair.Scenes()...))
			b.ReportMetric(float64(model.Parameters()), "parameters")
			b.ReportMetric(model.Losses()[0][0], "loss")
			b.ReportMetric(PeakMegabytes(), "peak-MB")
		})
	}
}
