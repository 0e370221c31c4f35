package appearance

import (
	"math"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/roles"
)

// A ColorPrior says what a class is expected to look like: for example, water is dark. It holds the change in the
// class's log odds with a pixel's brightness, greenness and roughness, each in standard units.
// Coarse labels alone cannot tell the roofs of a suburb from its lawns, since every cell has both.
type ColorPrior [3]float64

// ColorPriorsOf chooses each class's prior by its role. It returns nil unless some class is built or bare ground.
func ColorPriorsOf(scheme *lcnb.Scheme) (colorPriors []ColorPrior) {
	byRole := map[roles.Role]ColorPrior{roles.Water: waterColor, roles.Tree: treeColor, roles.Built: builtColor, roles.Bare: builtColor}
	for _, class := range roles.Of(scheme) {
		colorPriors = append(colorPriors, byRole[class.Role])
	}
	if !slices.Contains(colorPriors, builtColor) {
		return nil
	}
	return colorPriors
}

// applyColorPriors adjusts each pixel's prior by its appearance, and then rescales so that each class keeps its overall share.
func (s sample) applyColorPriors(colorPriors []ColorPrior) {
	classes := len(colorPriors)
	shares := meanOf(s.priors, classes)
	for cue, at := range []int{brightness, greenness, nearRoughness} {
		mean, std := spreadOf(s.planes[at])
		for i := range s.priors {
			z := (float64(s.planes[at][i/classes]) - mean) / std
			s.priors[i] *= float32(math.Exp(colorPriors[i%classes][cue] * max(-4, min(4, z))))
		}
	}
	for range 10 {
		now := meanOf(s.priors, classes)
		for row := range slices.Chunk(s.priors, classes) {
			for class := range row {
				row[class] *= float32(shares[class] / max(now[class], 1e-12))
			}
			toSumOne(row)
		}
	}
}
