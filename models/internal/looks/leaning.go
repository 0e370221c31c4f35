package looks

import (
	"math"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
)

// A Leaning is how a class's log odds move with a pixel's brightness, greenness and roughness, each in standard units.
// Coarse labels alone cannot tell the roofs of a suburb from its lawns, since every cell has both.
type Leaning [3]float64

// LeaningsOf goes by the classes' names. It returns nil unless it knows one for a built class.
func LeaningsOf(scheme *lcnb.Scheme) (leanings []Leaning) {
	built := false
	for _, class := range scheme.Classes {
		named := func(starts ...string) bool {
			return slices.ContainsFunc(strings.Fields(strings.ToLower(class.Name)), func(word string) bool {
				return slices.ContainsFunc(starts, func(start string) bool { return strings.HasPrefix(word, start) })
			})
		}
		var leaning Leaning
		switch {
		case named("water"):
			leaning = Leaning{-0.12, -0.15, -0.2}
		case named("tree", "forest"):
			leaning = Leaning{-0.12, 0, 0.04}
		case named("impervious", "built", "building", "road", "urban", "bare", "barren"):
			leaning, built = Leaning{0.07, -0.45, 0}, true
		}
		leanings = append(leanings, leaning)
	}
	if !built {
		return nil
	}
	return leanings
}

// lean tilts the beliefs, and then gives each class back the share that it had.
func (s sample) lean(leanings []Leaning) {
	classes := len(leanings)
	shares := meanOf(s.beliefs, classes)
	for cue, at := range []int{brightness, greenness, nearRoughness} {
		mean, std := spreadOf(s.planes[at])
		for i := range s.beliefs {
			z := (float64(s.planes[at][i/classes]) - mean) / std
			s.beliefs[i] *= float32(math.Exp(leanings[i%classes][cue] * max(-4, min(4, z))))
		}
	}
	for range 10 {
		now := meanOf(s.beliefs, classes)
		for row := range slices.Chunk(s.beliefs, classes) {
			for class := range row {
				row[class] *= float32(shares[class] / max(now[class], 1e-12))
			}
			toSumOne(row)
		}
	}
}
