package models

import (
	"context"
	"io/fs"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/methods/network"
)

// QR trains a small [nets.FCN] by [nets.QR]. Its map of a scene with coarse labels is the posterior: the
// prior times the network's output, divided by its mean output in training. Its fields are those of [Training].
type QR Training

// Name implements [Method].
func (QR) Name() string { return network.QR.Name }

// Describe says what the method is. See [Description].
func (q QR) Describe() Description { return Training(q).describe(network.QR) }

// WithDefaults spells out the defaults.
func (q QR) WithDefaults() Method { return QR(Training(q).withDefaultsOf(network.QR)) }

// Fingerprint implements [Method].
func (q QR) Fingerprint(task Task) (string, error) { return q.recipe().Fingerprint(task) }

// Fit implements [Method].
func (q QR) Fit(ctx context.Context, task Task) (Summary, error) { return q.recipe().Fit(ctx, task) }

// Open implements [Method].
func (q QR) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return q.recipe().Open(files, scheme)
}

func (q QR) recipe() network.Recipe { return Training(q).recipe(network.QR) }

// RQ is [QR] with the loss [nets.RQ].
type RQ Training

// Name implements [Method].
func (RQ) Name() string { return network.RQ.Name }

// Describe says what the method is. See [Description].
func (r RQ) Describe() Description { return Training(r).describe(network.RQ) }

// WithDefaults spells out the defaults.
func (r RQ) WithDefaults() Method { return RQ(Training(r).withDefaultsOf(network.RQ)) }

// Fingerprint implements [Method].
func (r RQ) Fingerprint(task Task) (string, error) { return r.recipe().Fingerprint(task) }

// Fit implements [Method].
func (r RQ) Fit(ctx context.Context, task Task) (Summary, error) { return r.recipe().Fit(ctx, task) }

// Open implements [Method].
func (r RQ) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return r.recipe().Open(files, scheme)
}

func (r RQ) recipe() network.Recipe { return Training(r).recipe(network.RQ) }

// LSR trains a small [nets.FCN] by [nets.LSR], and maps by the network alone. Its fields are those of [Training].
// EvenChips is always set, since otherwise the commonest label's blocks decide the whole map.
type LSR Training

// Name implements [Method].
func (LSR) Name() string { return network.LSR.Name }

// Describe says what the method is. See [Description].
func (l LSR) Describe() Description { return Training(l).describe(network.LSR) }

// WithDefaults spells out the defaults.
func (l LSR) WithDefaults() Method { return LSR(Training(l).withDefaultsOf(network.LSR)) }

// Fingerprint implements [Method].
func (l LSR) Fingerprint(task Task) (string, error) { return l.recipe().Fingerprint(task) }

// Fit implements [Method].
func (l LSR) Fit(ctx context.Context, task Task) (Summary, error) { return l.recipe().Fit(ctx, task) }

// Open implements [Method].
func (l LSR) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return l.recipe().Open(files, scheme)
}

func (l LSR) recipe() network.Recipe { return Training(l).recipe(network.LSR) }
