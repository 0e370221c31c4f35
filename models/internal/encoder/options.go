package encoder

import (
	"cmp"

	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// NoOverlap is the Overlap of windows that need not overlap, since 0 means the default.
const NoOverlap = -1

const (
	defaultPixelsPerToken = 8
	defaultWindow         = 32
	defaultOverlap        = 8
)

// Options say how an image is encoded. A zero stands for the default.
type Options struct {
	// PixelsPerToken is the side of the square of the image that one token covers.
	PixelsPerToken int `json:"pixels_per_token"`
	// Window is the side, in tokens, of what the network sees at once.
	Window int `json:"window"`
	// Overlap is the least that neighbouring windows share, in tokens. The default is at most a quarter of Window.
	Overlap int `json:"overlap"`
	// Layer counts from 1, and is the last by default. Any layer's tokens pass through the final layer norm.
	Layer int `json:"layer"`
}

// Resolve replaces each zero by its default, and checks the options. A model should save what it returns.
func (e *Encoder) Resolve(o Options) (Options, error) {
	o = fitting.OrPreset(o, Options{PixelsPerToken: defaultPixelsPerToken, Window: defaultWindow, Layer: e.Layers()})
	o.Overlap = cmp.Or(o.Overlap, min(defaultOverlap, o.Window/4), NoOverlap)
	return o, cmp.Or(
		fitting.Within("the encoder's pixels per token", o.PixelsPerToken, 1, 64),
		fitting.Within("the encoder's window", o.Window, 1, 64),
		fitting.Within("the encoder's overlap", o.Overlap, NoOverlap, o.Window*3/4),
		fitting.Within("the encoder's layer", o.Layer, 1, e.Layers()),
	)
}
