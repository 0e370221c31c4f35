package detect

// docs/change.md says on which scenes these numbers were chosen. The change maps of saved models of the
// default method depend on those of [Auto].

// Sampling.
const (
	// The pair's statistics come from sampledPixels of up to mostWindows squares.
	windowSide, mostWindows, sampledPixels = 256, 24, 20_000
	// The offset is sought in mostOffsetWindows of them, within nearOffset pixels each way, and in two of them within farOffset.
	mostOffsetWindows, nearOffset, farOffset = 6, 12, 28
)

// Blurs are the standard deviations of Gaussians, in pixels.
const (
	spectralBlur, edgeBlur, textureBlur, wideBlur = 1.5, 1, 3, 8
)

// The baselines' thresholds.
const cvaThreshold, irmadThreshold = 1.2, 3.5

// With no encoder, a spectral difference of so many standard deviations is change, whatever the texture.
const plainSpectral = 12

// The background is this quantile of the fine difference, over the ground whose edges are the same at both dates.
const backgroundQuantile = 0.3

// A formula gives the strength as scale times a product of powers. Brightness is the exponent of e to the mean standardised band.
type formula struct {
	scale                                        float32
	fine, wide, spectral, brightness, background float32
	// leastBackground keeps noise from being magnified where two images are nearly the same.
	leastBackground float32
}

var (
	withEncoder    = formula{scale: 1.33, fine: 0.5, wide: 0.8, spectral: 0.15, brightness: 0.13, background: -0.6, leastBackground: 0.04}
	withoutEncoder = formula{scale: 0.333, fine: 0.4, wide: 0.8, spectral: 0.45, brightness: 0.25, background: -0.3, leastBackground: 0.1}
)
