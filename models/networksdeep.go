package models

import (
	"context"
	"fmt"
	"io/fs"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/imagenet"
	"github.com/lcnb-go/landcover/models/nets"
)

var (
	skipFCNDefaults = Training{Steps: 400, Batch: 16, Chip: 32, Width: 32, Depth: 5, LearningRate: 0.003}
	hrNetDefaults   = Training{Steps: 400, Batch: 8, Chip: 64, Width: 8, Depth: 1, LearningRate: 0.003}
	deepLabDefaults = Training{Steps: 400, Batch: 8, Chip: 64, Width: 8, Depth: 10, LearningRate: 0.003}
)

// SkipFCN trains [nets.SkipFCN]. With Paired set, and no Loss of your own, it is the Siamese
// network of DFC2021's winners, trained by [nets.Siamese]. Its fields are those of [Training].
type SkipFCN Training

func (s SkipFCN) recipe() recipe {
	return recipe{name: s.Name(), net: nets.SkipFCN, Training: Training(s).or(skipFCNDefaults), maxDepth: 64}
}

// Name implements [Method].
func (SkipFCN) Name() string { return "skipfcn" }

// WithDefaults spells out the defaults.
func (s SkipFCN) WithDefaults() Method { return SkipFCN(s.recipe().Training) }

// Fingerprint implements [Method].
func (s SkipFCN) Fingerprint(task Task) (string, error) { return s.recipe().fingerprint(task) }

// Fit implements [Method].
func (s SkipFCN) Fit(ctx context.Context, task Task) (Summary, error) {
	return s.recipe().fit(ctx, task)
}

// Open implements [Method].
func (s SkipFCN) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return s.recipe().open(files, scheme)
}

// HRNet trains [nets.HRNet], by default a very small one; Width 48 and Depth 4 give
// HRNetV2-W48. It maps in overlapping windows of one chip. Its fields are those of [Training].
type HRNet Training

func (h HRNet) recipe() recipe {
	return recipe{name: h.Name(), net: nets.HRNet, Training: Training(h).or(hrNetDefaults), maxDepth: 8, windowed: true,
		check: func(t Training) error { return checkStride(t.Chip, 32) }}
}

// Name implements [Method].
func (HRNet) Name() string { return "hrnet" }

// WithDefaults spells out the defaults.
func (h HRNet) WithDefaults() Method { return HRNet(h.recipe().Training) }

// Fingerprint implements [Method].
func (h HRNet) Fingerprint(task Task) (string, error) { return h.recipe().fingerprint(task) }

// Fit implements [Method].
func (h HRNet) Fit(ctx context.Context, task Task) (Summary, error) { return h.recipe().fit(ctx, task) }

// Open implements [Method].
func (h HRNet) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return h.recipe().open(files, scheme)
}

// DeepLab trains [nets.DeepLab], DFC2020's DeepLabv3 baseline, by default a very small one; Width 64
// and Depth 101 give ResNet-101. It maps in overlapping windows of one chip. Its fields are those of [Training].
type DeepLab Training

func (d DeepLab) recipe() recipe { return deepLabRecipe(d.Name(), nets.DeepLab, Training(d)) }

func deepLabRecipe(name string, net nets.Net, t Training) recipe {
	defaults := deepLabDefaults
	if t.Pretrained != "" {
		defaults.Width, defaults.Depth, defaults.LearningRate = 64, imagenet.Layers(t.Pretrained), 0.001
	}
	return recipe{name: name, net: net, Training: t.or(defaults), maxDepth: 101, windowed: true,
		check: func(t Training) error {
			if !slices.Contains([]int{10, 18, 34, 50, 101}, t.Depth) {
				return fmt.Errorf("a ResNet's depth is 10, 18, 34, 50 or 101, not %d", t.Depth)
			}
			return checkStride(t.Chip, 16)
		}}
}

// Name implements [Method].
func (DeepLab) Name() string { return "deeplab" }

// WithDefaults spells out the defaults.
func (d DeepLab) WithDefaults() Method { return DeepLab(d.recipe().Training) }

// Fingerprint implements [Method].
func (d DeepLab) Fingerprint(task Task) (string, error) { return d.recipe().fingerprint(task) }

// Fit implements [Method].
func (d DeepLab) Fit(ctx context.Context, task Task) (Summary, error) {
	return d.recipe().fit(ctx, task)
}

// Open implements [Method].
func (d DeepLab) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return d.recipe().open(files, scheme)
}

// DeepLabPlus is [DeepLab] for [nets.DeepLabPlus].
type DeepLabPlus Training

func (d DeepLabPlus) recipe() recipe { return deepLabRecipe(d.Name(), nets.DeepLabPlus, Training(d)) }

// Name implements [Method].
func (DeepLabPlus) Name() string { return "deeplabv3plus" }

// WithDefaults spells out the defaults.
func (d DeepLabPlus) WithDefaults() Method { return DeepLabPlus(d.recipe().Training) }

// Fingerprint implements [Method].
func (d DeepLabPlus) Fingerprint(task Task) (string, error) { return d.recipe().fingerprint(task) }

// Fit implements [Method].
func (d DeepLabPlus) Fit(ctx context.Context, task Task) (Summary, error) {
	return d.recipe().fit(ctx, task)
}

// Open implements [Method].
func (d DeepLabPlus) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return d.recipe().open(files, scheme)
}
