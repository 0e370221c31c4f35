package dfc2021_test

import (
	"context"
	"fmt"
	"strings"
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

// No setting was chosen on these seeds.
func BenchmarkAblation(b *testing.B) {
	for _, seed := range []int64{11, 12, 14} {
		run := func(name string, stages func(context.Context, ...lcnb.Scene) ([]dfc2021.Stage, error)) {
			b.Run(fmt.Sprint(seed, "/", name), func(b *testing.B) {
				pair := Must(datasets.MSD{Seed: seed, Landsat: true, Products: true}.Pair(b.Context()))
				for _, stage := range Must(stages(b.Context(), pair.Scenes()...)) {
					iou := Must(score.Compare(b.Context(), Must(stage.Change(pair)), Must(pair.TrueChange()))).Change.MeanIoU
					fmt.Printf("seed %d  %-32s %.3f\n", seed, stage.Name, iou)
					b.ReportMetric(iou, "mIoU")
				}
			})
		}
		run("baselines", baselines)
		run("first", dfc2021.First{}.Ablation)
		run("second", dfc2021.Second{}.Ablation)
	}
}

func baselines(ctx context.Context, scenes ...lcnb.Scene) (stages []dfc2021.Stage, err error) {
	for _, method := range []models.Method{models.Coarse{}, models.FCN{}} {
		model := Must(models.Fit(ctx, method, scenes...))
		stages = append(stages, dfc2021.Stage{Name: method.Name(), Change: func(pair lcnb.Pair) (*lcnb.Labels, error) { return model.PredictChange(ctx, pair) }})
	}
	return stages, nil
}

// Little changed between these dates, so nearly all that is flagged is false. A map of one
// class would flag nothing, so the later map's accuracy is reported too.
func BenchmarkFalseChange(b *testing.B) {
	for _, part := range []string{"train", "val"} {
		for _, method := range []models.Method{models.FCN{}, dfc2021.First{}, dfc2021.Second{}} {
			b.Run(part+"/"+method.Name(), func(b *testing.B) {
				var scenes []lcnb.Scene
				for _, year := range []string{"2011", "2014"} {
					for _, scene := range Must(datasets.ReadList(RealData(b, "chesapeake-wv/"+part+"-"+year+".csv"), lcnb.NLCD)) {
						scene.Date = year
						scenes = append(scenes, scene)
					}
				}
				ctx, pairs := b.Context(), lcnb.Pairs(scenes)
				model := Must(models.Fit(ctx, method, scenes...))
				var share float64
				var reports []*score.Report
				for _, pair := range pairs {
					share += Must(refine.ChangedShare(ctx, Must(model.PredictChange(ctx, pair)))) / float64(len(pairs))
					truth := Must(lcnb.OpenTruth(strings.Replace(pair.After.Image.Name(), "_naip", "_lc", 1), lcnb.Chesapeake))
					reports = append(reports, Must(score.Compare(ctx, Must(model.Predict(ctx, pair.After)), truth)))
				}
				b.ReportMetric(100*share, "%-flagged")
				b.ReportMetric(Must(score.Pool(reports...)).OverallAccuracy, "accuracy")
			})
		}
	}
}

// A preset's whole batch takes more memory than a laptop has, so this takes two chips of each size.
func BenchmarkOneStepOfThePaperPresets(b *testing.B) {
	pair := Must(datasets.MSD{Seed: 1, Size: 512}.Pair(b.Context()))
	first, second := dfc2021.First{Preset: dfc2021.Paper}.WithDefaults().(dfc2021.First), dfc2021.Second{Preset: dfc2021.Paper}.WithDefaults().(dfc2021.Second)
	oneStep := func(n models.Sizes, paired bool) models.Training {
		return models.Training{Steps: 1, Batch: 2, Chip: n.Chip, Width: n.Width, Depth: n.Depth, LearningRate: n.LearningRate, Paired: paired}
	}
	for _, method := range []models.Method{
		models.SkipFCN(oneStep(first.Siamese, true)), models.HRNet(oneStep(first.HRNet, false)),
		models.DeepLabPlus(oneStep(first.DeepLab, false)), models.FCN(oneStep(second.FCN, false)),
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
