package models

import (
	"context"
	"io/fs"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/methods/network"
)

// SkipFCN trains [nets.SkipFCN]. With Paired set, and no Loss of your own, it is the Siamese
// network of DFC2021's winners, trained by [nets.Siamese]. Its fields are those of [Training].
type SkipFCN Training

// Name implements [Method].
func (SkipFCN) Name() string { return network.SkipFCN.Name }

// Describe says what the method is. See [Description].
func (s SkipFCN) Describe() Description { return Training(s).describe(network.SkipFCN) }

// WithDefaults spells out the defaults.
func (s SkipFCN) WithDefaults() Method { return SkipFCN(Training(s).withDefaultsOf(network.SkipFCN)) }

// Fingerprint implements [Method].
func (s SkipFCN) Fingerprint(task Task) (string, error) { return s.recipe().Fingerprint(task) }

// Fit implements [Method].
func (s SkipFCN) Fit(ctx context.Context, task Task) (Summary, error) {
	return s.recipe().Fit(ctx, task)
}

// Open implements [Method].
func (s SkipFCN) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return s.recipe().Open(files, scheme)
}

func (s SkipFCN) recipe() network.Recipe { return Training(s).recipe(network.SkipFCN) }

// HRNet trains [nets.HRNet], by default a very small one; Width 48 and Depth 4 give
// HRNetV2-W48. It maps in overlapping windows of one chip. Its fields are those of [Training].
type HRNet Training

// Name implements [Method].
func (HRNet) Name() string { return network.HRNet.Name }

// Describe says what the method is. See [Description].
func (h HRNet) Describe() Description { return Training(h).describe(network.HRNet) }

// WithDefaults spells out the defaults.
func (h HRNet) WithDefaults() Method { return HRNet(Training(h).withDefaultsOf(network.HRNet)) }

// Fingerprint implements [Method].
func (h HRNet) Fingerprint(task Task) (string, error) { return h.recipe().Fingerprint(task) }

// Fit implements [Method].
func (h HRNet) Fit(ctx context.Context, task Task) (Summary, error) { return h.recipe().Fit(ctx, task) }

// Open implements [Method].
func (h HRNet) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return h.recipe().Open(files, scheme)
}

func (h HRNet) recipe() network.Recipe { return Training(h).recipe(network.HRNet) }

// DeepLab trains [nets.DeepLab], DFC2020's DeepLabv3 baseline, by default a very small one; Width 64
// and Depth 101 give ResNet-101. It maps in overlapping windows of one chip. Its fields are those of [Training].
type DeepLab Training

// Name implements [Method].
func (DeepLab) Name() string { return network.DeepLab.Name }

// Describe says what the method is. See [Description].
func (d DeepLab) Describe() Description { return Training(d).describe(network.DeepLab) }

// WithDefaults spells out the defaults.
func (d DeepLab) WithDefaults() Method { return DeepLab(Training(d).withDefaultsOf(network.DeepLab)) }

// Fingerprint implements [Method].
func (d DeepLab) Fingerprint(task Task) (string, error) { return d.recipe().Fingerprint(task) }

// Fit implements [Method].
func (d DeepLab) Fit(ctx context.Context, task Task) (Summary, error) {
	return d.recipe().Fit(ctx, task)
}

// Open implements [Method].
func (d DeepLab) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return d.recipe().Open(files, scheme)
}

func (d DeepLab) recipe() network.Recipe { return Training(d).recipe(network.DeepLab) }

// DeepLabPlus is [DeepLab] for [nets.DeepLabPlus].
type DeepLabPlus Training

// Name implements [Method].
func (DeepLabPlus) Name() string { return network.DeepLabPlus.Name }

// Describe says what the method is. See [Description].
func (d DeepLabPlus) Describe() Description { return Training(d).describe(network.DeepLabPlus) }

// WithDefaults spells out the defaults.
func (d DeepLabPlus) WithDefaults() Method {
	return DeepLabPlus(Training(d).withDefaultsOf(network.DeepLabPlus))
}

// Fingerprint implements [Method].
func (d DeepLabPlus) Fingerprint(task Task) (string, error) { return d.recipe().Fingerprint(task) }

// Fit implements [Method].
func (d DeepLabPlus) Fit(ctx context.Context, task Task) (Summary, error) {
	return d.recipe().Fit(ctx, task)
}

// Open implements [Method].
func (d DeepLabPlus) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return d.recipe().Open(files, scheme)
}

func (d DeepLabPlus) recipe() network.Recipe { return Training(d).recipe(network.DeepLabPlus) }
