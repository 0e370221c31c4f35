package score

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
)

// EstimateShares returns the scheme of the scenes' labels with a new table of shares: how much of each
// coarse class is each target class in their truth. The old shares count as ten pixels, so a few points move them only a little.
// Give it to other labels with [lcnb.Labels.WithScheme], and do not score on these scenes afterwards.
func EstimateShares(ctx context.Context, scenes ...lcnb.Scene) (*lcnb.Scheme, error) {
	if len(scenes) == 0 {
		return nil, errors.New("there are no scenes to estimate shares from")
	}
	counts := new([256][256]float64)
	for _, scene := range scenes {
		if scene.Labels == nil || scene.Truth == nil {
			return nil, fmt.Errorf("the scene %q needs both coarse and fine labels to estimate shares from", scene.Tile)
		}
		if first, own := scenes[0].Labels.Scheme(), scene.Labels.Scheme(); !first.Equal(own) {
			return nil, fmt.Errorf("%s: is in the scheme %s, but %s is in %s", scene.Labels.Name(), own.Name, scenes[0].Labels.Name(), first.Name)
		}
		if err := countPairs(ctx, scene, scenes[0].Labels.Scheme().Target(), counts); err != nil {
			return nil, err
		}
	}
	scheme := *scenes[0].Labels.Scheme()
	mapping, err := scheme.MappingTo(scheme.Target())
	if err != nil {
		return nil, err
	}
	if mapping.To.Equal(&scheme) {
		return nil, fmt.Errorf("the scheme %s is its own target, so it has no table of shares; choose another target", scheme.Name)
	}
	mapping.Usual, mapping.Links = true, slices.Clone(mapping.Links)
	const oldSharesWorth = 10
	var pixels float64
	old := scheme.Shares()
	for i, class := range scheme.Classes {
		shares := make([]float64, len(mapping.To.Classes))
		for j, fine := range mapping.To.Classes {
			shares[j] = counts[class.Code][fine.Code]
		}
		if sum := floats.Sum(shares); sum > 0 {
			floats.AddScaled(shares, oldSharesWorth, old[i])
			floats.Scale(1/floats.Sum(shares), shares)
			mapping.Links[i].Shares, pixels = shares, pixels+sum
		}
	}
	if pixels == 0 {
		return nil, fmt.Errorf("%s: no pixel has both a coarse and a fine label", scenes[0].Labels.Name())
	}
	scheme.Mappings = []lcnb.Mapping{mapping}
	lineage.Attach(&scheme, lineage.SourcesOf(scenes))
	return &scheme, nil
}

func countPairs(ctx context.Context, scene lcnb.Scene, target *lcnb.Scheme, counts *[256][256]float64) error {
	truth, truthErr := scene.Truth.To(target)
	labels, labelsErr := scene.Labels.Align(scene.Truth.Grid())
	if err := cmp.Or(truthErr, labelsErr); err != nil {
		return err
	}
	for tile := range truth.Grid().Tiles(512) {
		coarse, coarseErr := labels.Read(tile)
		fine, fineErr := truth.Read(tile)
		if err := cmp.Or(coarseErr, fineErr, ctx.Err()); err != nil {
			return err
		}
		for i, code := range coarse.Pix {
			counts[code][fine.Pix[i]]++
		}
	}
	return nil
}
