package models

import (
	"context"
	"io/fs"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/methods/network"
	"github.com/lcnb-go/landcover/models/nets"
)

// FCN is the five-layer network of the DFC2021 baselines, [nets.FCN]. Its fields
// are those of [Training].
type FCN Training

// Name implements [Method].
func (FCN) Name() string { return network.FCN.Name }

// Describe says what the method is. See [Description].
func (f FCN) Describe() Description { return Training(f).describe(network.FCN) }

// WithDefaults spells out the defaults.
func (f FCN) WithDefaults() Method { return FCN(Training(f).withDefaultsOf(network.FCN)) }

// Fingerprint implements [Method].
func (f FCN) Fingerprint(task Task) (string, error) { return f.recipe().Fingerprint(task) }

// Fit implements [Method].
func (f FCN) Fit(ctx context.Context, task Task) (Summary, error) { return f.recipe().Fit(ctx, task) }

// Open implements [Method].
func (f FCN) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return f.recipe().Open(files, scheme)
}

func (f FCN) recipe() network.Recipe { return Training(f).recipe(network.FCN) }

// UNet is the ResNet-18 U-Net of the DFC2021 baselines, [nets.UNet]. Its fields are
// those of [Training].
type UNet Training

// Name implements [Method].
func (UNet) Name() string { return network.UNet.Name }

// Describe says what the method is. See [Description].
func (u UNet) Describe() Description { return Training(u).describe(network.UNet) }

// WithDefaults spells out the defaults.
func (u UNet) WithDefaults() Method { return UNet(Training(u).withDefaultsOf(network.UNet)) }

// Fingerprint implements [Method].
func (u UNet) Fingerprint(task Task) (string, error) { return u.recipe().Fingerprint(task) }

// Fit implements [Method].
func (u UNet) Fit(ctx context.Context, task Task) (Summary, error) { return u.recipe().Fit(ctx, task) }

// Open implements [Method].
func (u UNet) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return u.recipe().Open(files, scheme)
}

func (u UNet) recipe() network.Recipe { return Training(u).recipe(network.UNet) }

// Network trains a GoMLX network of your own. Its fits are remembered by the graph
// that Net builds, so editing the function trains again.
type Network struct {
	Net nets.Net `json:"-"`
	Training
}

// Name implements [Method].
func (n Network) Name() string { return network.Own(n.Net).Name }

// Describe says what the method is. See [Description].
func (n Network) Describe() Description { return n.describe(network.Own(n.Net)) }

// WithDefaults spells out the defaults.
func (n Network) WithDefaults() Method { return Network{n.Net, n.withDefaultsOf(network.Own(n.Net))} }

// Fingerprint implements [Method].
func (n Network) Fingerprint(task Task) (string, error) {
	return n.recipe(network.Own(n.Net)).Fingerprint(task)
}

// Fit implements [Method].
func (n Network) Fit(ctx context.Context, task Task) (Summary, error) {
	return n.recipe(network.Own(n.Net)).Fit(ctx, task)
}

// Open implements [Method].
func (n Network) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return n.recipe(network.Own(n.Net)).Open(files, scheme)
}
