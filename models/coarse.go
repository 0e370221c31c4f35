package models

import (
	"context"
	"io/fs"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/methods/coarse"
)

// Coarse learns nothing: its map is the scene's own coarse labels, in the target's
// classes. Its change between two dates is DFC2021's "NLCD difference".
type Coarse struct{}

// Name implements [Method].
func (Coarse) Name() string { return coarse.Name }

// Describe says what the method is. See [Description].
func (Coarse) Describe() Description { return coarse.Describe() }

// Fingerprint implements [Method].
func (Coarse) Fingerprint(Task) (string, error) { return "", nil }

// Fit implements [Method]. It only checks that the labels can be read and are not empty.
func (Coarse) Fit(ctx context.Context, task Task) (Summary, error) {
	return Summary{}, coarse.Check(ctx, task)
}

// Open implements [Method].
func (Coarse) Open(_ fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return coarse.Predictor{Scheme: scheme}, nil
}
