package models

import (
	"context"
	"io/fs"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/nets"
)

// These losses compare pixels across a batch, so it has many small chips.
var weakDefaults = Training{Steps: 500, Batch: 48, Chip: 24, Width: 32, Depth: 3, LearningRate: 0.003, Target: true}

func weakRecipe(name string, t Training, loss nets.Loss, posterior bool) recipe {
	return recipe{name: name, net: nets.FCN, features: nets.FCNFeatures, Training: t.or(weakDefaults), maxDepth: 64, loss: loss, posterior: posterior}
}

// QR trains a small [nets.FCN] by [nets.QR]. Its map of a scene with coarse labels is the posterior: the
// prior, times the network's answer over its mean answer. Its fields are those of [Training].
type QR Training

func (q QR) recipe() recipe { return weakRecipe(q.Name(), Training(q), nets.QR, true) }

// Name implements [Method].
func (QR) Name() string { return "qr" }

// WithDefaults spells out the defaults.
func (q QR) WithDefaults() Method { return QR(q.recipe().Training) }

// Fingerprint implements [Method].
func (q QR) Fingerprint(task Task) (string, error) { return q.recipe().fingerprint(task) }

// Fit implements [Method].
func (q QR) Fit(ctx context.Context, task Task) (Summary, error) { return q.recipe().fit(ctx, task) }

// Open implements [Method].
func (q QR) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return q.recipe().open(files, scheme)
}

// RQ is [QR] with the loss [nets.RQ].
type RQ Training

func (r RQ) recipe() recipe { return weakRecipe(r.Name(), Training(r), nets.RQ, true) }

// Name implements [Method].
func (RQ) Name() string { return "rq" }

// WithDefaults spells out the defaults.
func (r RQ) WithDefaults() Method { return RQ(r.recipe().Training) }

// Fingerprint implements [Method].
func (r RQ) Fingerprint(task Task) (string, error) { return r.recipe().fingerprint(task) }

// Fit implements [Method].
func (r RQ) Fit(ctx context.Context, task Task) (Summary, error) { return r.recipe().fit(ctx, task) }

// Open implements [Method].
func (r RQ) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return r.recipe().open(files, scheme)
}

// LSR trains a small [nets.FCN] by [nets.LSR], and maps by the network alone. Its fields are those of [Training].
// EvenChips is always set, since otherwise the commonest label's blocks decide the whole map.
type LSR Training

func (l LSR) recipe() recipe {
	l.EvenChips = true
	return weakRecipe(l.Name(), Training(l), nets.LSR, false)
}

// Name implements [Method].
func (LSR) Name() string { return "lsr" }

// WithDefaults spells out the defaults.
func (l LSR) WithDefaults() Method { return LSR(l.recipe().Training) }

// Fingerprint implements [Method].
func (l LSR) Fingerprint(task Task) (string, error) { return l.recipe().fingerprint(task) }

// Fit implements [Method].
func (l LSR) Fit(ctx context.Context, task Task) (Summary, error) { return l.recipe().fit(ctx, task) }

// Open implements [Method].
func (l LSR) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return l.recipe().open(files, scheme)
}
