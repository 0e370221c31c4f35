package fitting

import (
	"cmp"
	"context"
	"fmt"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
)

// IdentifyFine checks scenes that are given for their fine labels, and returns their fingerprint.
func IdentifyFine(fine []lcnb.Scene) (string, error) {
	var key []string
	for _, scene := range fine {
		if scene.Image == nil || scene.Truth == nil {
			return "", fmt.Errorf("the scene %q is given for its fine labels, but lacks them or its image", scene.Tile)
		}
		image, imageErr := scene.Image.Fingerprint()
		truth, truthErr := scene.Truth.Fingerprint()
		var labels string
		var labelsErr error
		if scene.Labels != nil {
			labels, labelsErr = scene.Labels.Fingerprint()
		}
		if err := cmp.Or(imageErr, truthErr, labelsErr); err != nil {
			return "", err
		}
		key = append(key, scene.Date, image, truth, labels)
	}
	return cache.Key(key...), nil
}

// NoteFine warns against scoring on fine labels that were used.
func NoteFine(ctx context.Context, use string, fine []lcnb.Scene) {
	switch {
	case len(fine) == 1:
		Note(ctx, "the fine labels of %s %s, so do not score on those", cmp.Or(fine[0].Tile, "one scene"), use)
	case len(fine) > 1:
		Note(ctx, "the fine labels of %d scenes, from %s on, %s, so do not score on those", len(fine), fine[0].Tile, use)
	}
}
