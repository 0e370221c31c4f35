package dfc2018_test

import (
	"fmt"
	"image"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/dfc2018"
)

// These make the figures in docs/dfc2018.md.

func town(t testing.TB, seed int64, size int) lcnb.Scene {
	return Must(Must(datasets.Urban{Seed: seed, Size: size}.Dataset(t.Context())).Scenes(t.Context()))[0]
}

// Settings were chosen on the seeds 1 and 22. The truth is of the northern half, and the labels of the southern.
func BenchmarkAblation(b *testing.B) {
	for _, seed := range []int64{21, 23, 24} {
		ctx := b.Context()
		report := func(b *testing.B, name string, labels *lcnb.Labels, scene lcnb.Scene) {
			r := Must(score.Compare(ctx, labels, scene.Truth))
			fmt.Printf("seed %d  %-12s OA %.3f  AA %.3f\n", seed, name, r.OverallAccuracy, r.AverageAccuracy)
			b.ReportMetric(r.OverallAccuracy, "OA")
		}
		b.Run(fmt.Sprint(seed, "/first"), func(b *testing.B) {
			scene, method := town(b, seed, 512), dfc2018.First{}
			var labels *lcnb.Labels
			for _, network := range []models.Method{dfc2018.HSFCN{}, dfc2018.LidarFCN{}, method.Network()} {
				labels = Must(Must(models.Fit(ctx, network, scene)).Predict(ctx, scene))
				report(b, network.Name(), labels, scene)
			}
			for _, name := range method.RuleNames() {
				labels = Must(dfc2018.Apply(ctx, labels, Must(dfc2018.Prepare(ctx, scene)), Must(method.Rule(name))))
				report(b, "+ "+name, labels, scene)
			}
		})
		b.Run(fmt.Sprint(seed, "/second"), func(b *testing.B) {
			scene, method := town(b, seed, 512), dfc2018.Second{}
			cnn, shallow, labels, err := Must(method.FitBase(ctx, scene)).Maps(ctx, scene)
			Check(err)
			for i, name := range []string{"cnn", "shallow", "both"} {
				report(b, name, []*lcnb.Labels{cnn, shallow, labels}[i], scene)
			}
			for _, name := range method.RuleNames() {
				labels = Must(dfc2018.Apply(ctx, labels, Must(dfc2018.PrepareSmoothly(ctx, scene)), Must(method.FitRule(ctx, name, scene))))
				report(b, "+ "+name, labels, scene)
			}
		})
	}
}

// Each split trains on up to 100 random pixels of each class where it may, and is scored on the others where it may.
func BenchmarkGulfport(b *testing.B) {
	scheme := &lcnb.Scheme{Name: "muufl", Unlabelled: []int{0}}
	for i, name := range strings.Split("trees,grass,mixed ground,dirt and sand,road,water,shadow,buildings,sidewalk,curb,panels", ",") {
		scheme.Classes = append(scheme.Classes, lcnb.Class{Code: uint8(i + 1), Name: name})
	}
	im := Must(lcnb.Stack(Must(lcnb.OpenImage(RealData(b, "muufl/rgb.tif"))), Must(lcnb.OpenImage(RealData(b, "muufl/lidar.tif")))))
	grid := im.Grid()
	all := Must(Must(lcnb.OpenTruth(RealData(b, "muufl/labels.tif"), scheme)).Read(grid.Bounds())).Pix
	const gap = 8 // More than the network sees.
	for i, areas := range [][2]image.Rectangle{
		{grid.Bounds(), grid.Bounds()},
		{image.Rect(0, 0, grid.Width, grid.Height/2), image.Rect(0, grid.Height/2+gap, grid.Width, grid.Height)},
	} {
		for seed := range uint64(3) {
			b.Run(fmt.Sprint([]string{"pixels", "area"}[i], "/", seed), func(b *testing.B) {
				train, test, taken := slices.Repeat([]uint8{lcnb.NoData}, len(all)), slices.Repeat([]uint8{lcnb.NoData}, len(all)), map[uint8]int{}
				for _, at := range rand.New(rand.NewPCG(seed, 0)).Perm(len(all)) {
					if p, code := image.Pt(at%grid.Width, at/grid.Width), all[at]; p.In(areas[0]) && taken[code] < 100 {
						train[at], taken[code] = code, taken[code]+1
					} else if p.In(areas[1]) {
						test[at] = code
					}
				}
				scene := lcnb.Scene{Image: im, Labels: Must(lcnb.NewLabels(grid, scheme, train))}
				labels := Must(Must(models.Fit(b.Context(), dfc2018.FusionFCN{}, scene)).Predict(b.Context(), scene))
				r := Must(score.Compare(b.Context(), labels, Must(lcnb.NewTruth(grid, scheme, test))))
				b.ReportMetric(r.OverallAccuracy, "OA")
				b.ReportMetric(r.AverageAccuracy, "AA")
			})
		}
	}
}

// repeated covers Houston's extent with copies of an image, which are read from its file.
func repeated(im *lcnb.Image) *lcnb.Image {
	tile, grid := im.Grid().Width, im.Grid()
	grid.Width, grid.Height = int(4172/grid.Transform[1]), int(1202/grid.Transform[1])
	large := Must(lcnb.ComputeImage(grid, im.Bands(), Must(im.Fingerprint()), func(win image.Rectangle) (*lcnb.Block[float32], error) {
		out := lcnb.NewBlock[float32](win, len(im.Bands()), 0)
		for copied := range grid.Tiles(tile) {
			if part := copied.Intersect(win); !part.Empty() {
				block := Must(im.Read(part.Sub(copied.Min)))
				block.Rect = part
				out.Paste(block)
			}
		}
		return out, nil
	}))
	return Must(large.WithBands(im.Bands(), im.Wavelengths()))
}

// The photograph is given at 0.5 m, and the other layers as the contest has them.
func BenchmarkASceneOfHoustonsSize(b *testing.B) {
	FreshCache(b)
	small := town(b, 1, 512)
	model := Must(models.Fit(b.Context(), dfc2018.First{Sizes: models.Sizes{Steps: 200}}, small))
	small.Layers["rgb"] = Must(dfc2018.Prepare(b.Context(), small)).Photo
	large := lcnb.Scene{Image: repeated(small.Image), Layers: map[string]*lcnb.Image{}}
	for name, layer := range small.Layers {
		large.Layers[name] = repeated(layer)
	}
	b.ResetTimer()
	labels := Must(model.Predict(b.Context(), large))
	b.ReportMetric(PeakMegabytes(), "peak-MB")
	b.ReportMetric(float64(labels.Grid().Width*labels.Grid().Height), "pixels")
}
