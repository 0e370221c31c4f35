package datasets

import (
	"fmt"
	"regexp"

	"github.com/lcnb-go/landcover/lcnb"
)

// HoldOut splits scenes by place: those of the last count places, in order of first appearance, are
// held out. A place is a tile with all its dates. For DFC2020 and SEN12MS it is all the patches that were
// cut from one Sentinel scene, since neighbouring patches overlap. Each part must have at least one place.
//
// To hold out places by name, use [Dataset.Split]. To split within one scene, use [lcnb.Scene.Split].
func HoldOut(scenes []lcnb.Scene, count int) (rest, heldOut []lcnb.Scene, err error) {
	order := map[string]int{}
	for _, scene := range scenes {
		if _, seen := order[placeName(scene)]; !seen {
			order[placeName(scene)] = len(order)
		}
	}
	if count < 1 || count >= len(order) {
		return nil, nil, fmt.Errorf("cannot hold out %d of %d places: each part needs at least one", count, len(order))
	}
	for _, scene := range scenes {
		if order[placeName(scene)] < len(order)-count {
			rest = append(rest, scene)
		} else {
			heldOut = append(heldOut, scene)
		}
	}
	return rest, heldOut, nil
}

// numberedPatch matches a Sentinel patch's name, such as ROIs1158_spring_1_p30, and captures its scene's.
var numberedPatch = regexp.MustCompile(`^((?i:ROIs).*)_p\d+$`)

func placeName(scene lcnb.Scene) string { return numberedPatch.ReplaceAllString(scene.Tile, "$1") }
