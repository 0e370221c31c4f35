package models

import (
	"context"
	"fmt"
	"io/fs"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/methods/epitome"
)

// Epitome is the epitomic model of DFC2020's first place in Track 1. It learns a small image in which every
// patch of the scenes has a likeness, and labels that image so that each coarse class gets its shares of
// the target classes. A patch is then labelled as its likenesses are.
//
// Zero means the default, which "lcnb methods" prints.
type Epitome struct {
	// Side is that of the epitome, and Patch that of its windows, in pixels.
	Side  int `json:"side"`
	Patch int `json:"patch"`
	// Steps counts batches of 512 patches, drawn from Samples.
	Steps   int `json:"steps"`
	Samples int `json:"samples"`
	// Rounds is how many rounds of EM find the labels.
	Rounds int `json:"rounds"`
	// Components is how many principal components stand for the bands. A negative value keeps the bands.
	Components int `json:"components"`
	// Temperature divides a patch's log-likelihood, which spreads it over more likenesses. By default it grows with the patch's area.
	Temperature float64 `json:"temperature"`
	// Balance is as in [Clusters].
	Balance float64 `json:"balance"`
	// Stride is the distance between the patches that a map is made of.
	Stride int   `json:"stride"`
	Seed   int64 `json:"seed"`
}

// Name implements [Method].
func (Epitome) Name() string { return epitome.Name }

// Describe says what the method is. See [Description].
func (e Epitome) Describe() Description { return epitome.Method(e).Describe() }

// WithDefaults spells out the defaults.
func (e Epitome) WithDefaults() Method { return Epitome(epitome.Method(e).Resolved()) }

// Fingerprint implements [Method].
func (e Epitome) Fingerprint(task Task) (string, error) { return epitome.Method(e).Fingerprint(task) }

// Fit implements [Method].
func (e Epitome) Fit(ctx context.Context, task Task) (Summary, error) {
	return epitome.Method(e).Fit(ctx, task)
}

// Open implements [Method].
func (e Epitome) Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	return epitome.Method(e).Open(files, scheme)
}

// Epitome returns what a model of [Epitome] learnt: its means, as an image in the bands' units, and its labels.
func (m *Model) Epitome() (*lcnb.Image, *lcnb.Probabilities, error) {
	p, ok := m.predictor.(*epitome.Predictor)
	if !ok {
		return nil, nil, fmt.Errorf("a model of %s has no epitome", m.header.Method)
	}
	return p.Images(m.Bands(), m.digest)
}
