package models

import (
	"context"
	"io/fs"

	"github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/ml/model"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/nets"
)

var (
	fcnDefaults     = Training{Steps: 400, Batch: 16, Chip: 32, Width: 64, Depth: 5}
	unetDefaults    = Training{Steps: 400, Batch: 4, Chip: 64, Width: 64, Depth: 3}
	networkDefaults = Training{Steps: 400, Batch: 16, Chip: 32}
)

// FCN is the five-layer network of the DFC2021 baselines, [nets.FCN]. Its fields
// are those of [Training].
type FCN Training

func (f FCN) recipe() recipe {
	return recipe{name: f.Name(), net: withNoDataOutput(nets.FCN), features: nets.FCNFeatures, Training: Training(f).or(fcnDefaults), maxDepth: 64}
}

// Name implements [Method].
func (FCN) Name() string { return "fcn" }

// WithDefaults spells out the defaults.
func (f FCN) WithDefaults() Method { return FCN(f.recipe().Training) }

// Fingerprint implements [Method].
func (f FCN) Fingerprint(task Task) (string, error) { return f.recipe().fingerprint(task) }

// Fit implements [Method].
func (f FCN) Fit(ctx context.Context, task Task) (Summary, error) { return f.recipe().fit(ctx, task) }

// Open implements [Method].
func (f FCN) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return f.recipe().open(files, scheme)
}

// UNet is the ResNet-18 U-Net of the DFC2021 baselines, [nets.UNet]. Its fields are
// those of [Training].
type UNet Training

func (u UNet) recipe() recipe {
	return recipe{name: u.Name(), net: withNoDataOutput(nets.UNet), Training: Training(u).or(unetDefaults), maxDepth: 5}
}

// Name implements [Method].
func (UNet) Name() string { return "unet" }

// WithDefaults spells out the defaults.
func (u UNet) WithDefaults() Method { return UNet(u.recipe().Training) }

// Fingerprint implements [Method].
func (u UNet) Fingerprint(task Task) (string, error) { return u.recipe().fingerprint(task) }

// Fit implements [Method].
func (u UNet) Fit(ctx context.Context, task Task) (Summary, error) { return u.recipe().fit(ctx, task) }

// Open implements [Method].
func (u UNet) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return u.recipe().open(files, scheme)
}

// Network trains a GoMLX network of your own. Its fits are remembered by the graph
// that Net builds, so editing the function trains again.
type Network struct {
	Net nets.Net `json:"-"`
	Training
}

func (n Network) recipe() recipe {
	return recipe{name: n.Name(), net: n.Net, ownNet: true, Training: n.or(networkDefaults), maxDepth: 1024}
}

// Name implements [Method].
func (Network) Name() string { return "network" }

// WithDefaults spells out the defaults.
func (n Network) WithDefaults() Method { return Network{n.Net, n.recipe().Training} }

// Fingerprint implements [Method].
func (n Network) Fingerprint(task Task) (string, error) { return n.recipe().fingerprint(task) }

// Fit implements [Method].
func (n Network) Fit(ctx context.Context, task Task) (Summary, error) {
	return n.recipe().fit(ctx, task)
}

// Open implements [Method].
func (n Network) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return n.recipe().open(files, scheme)
}

// withNoDataOutput gives a network the contest baseline's extra output, so that it has
// the same shape. Nodata is left out of the loss here, so that output is never used.
func withNoDataOutput(net nets.Net) nets.Net {
	return func(scope *model.Scope, images *graph.Node, size nets.Size) *graph.Node {
		size.Classes++
		return graph.SliceAxis(net(scope, images, size), -1, graph.AxisRangeToEnd(1))
	}
}
