package dfc2021

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/sizes"
)

func (f First) siamese(network models.Sizes) models.Method {
	training := sizes.Training(network, f.Seed)
	training.Paired = true
	return models.SkipFCN(training)
}

// FitSiamese trains the Siamese SkipFCN on the scenes' images and labels.
func (f First) FitSiamese(ctx context.Context, scenes ...lcnb.Scene) (*models.Model, error) {
	return models.Fit(ctx, f.siamese(f.resolved().Siamese), scenes...)
}

// LandsatLabels returns the scenes with the paper's Landsat-LRL as their labels: what a
// Siamese SkipFCN, trained on Landsat and the coarse labels, makes of each date's Landsat.
// They keep the coarse labels' classes, but are of the images' own years.
func (f First) LandsatLabels(ctx context.Context, scenes ...lcnb.Scene) ([]lcnb.Scene, error) {
	if !haveLandsat(scenes...) {
		fitting.Note(ctx, "not every scene has Landsat, so the labels are not improved with it")
		return scenes, nil
	}
	satellite, err := fitting.Each(scenes, func(s *lcnb.Scene) (err error) {
		s.Image, err = s.Layers[landsat].Align(s.Image.Grid())
		return err
	})
	if err != nil {
		return nil, err
	}
	model, err := models.Fit(ctx, f.siamese(f.resolved().Landsat), satellite...)
	if err != nil {
		return nil, err
	}
	improved := slices.Clone(scenes)
	for i, scene := range satellite {
		p, err := model.StreamUnmapped(ctx, scene)
		if err != nil {
			return nil, err
		}
		name := filepath.Base(scene.Image.Name())
		if improved[i].Labels, err = p.Labels().Named("labels from "+name).Remember(ctx, "Labelling "+name); err != nil {
			return nil, err
		}
	}
	return improved, nil
}

// AerialLabels returns the scenes with the paper's NAIP-HRL as their labels: the maps of
// [First.FitSiamese], in the target's classes.
func (f First) AerialLabels(ctx context.Context, scenes ...lcnb.Scene) ([]lcnb.Scene, error) {
	model, err := f.FitSiamese(ctx, scenes...)
	if err != nil {
		return nil, err
	}
	return relabel(ctx, model, 0, scenes...)
}

// Intersect returns the scenes with the paper's Intersect-HRL as their labels: only those
// on which all the dates of a tile agree.
func Intersect(ctx context.Context, scenes ...lcnb.Scene) ([]lcnb.Scene, error) {
	byTile := map[string][]*lcnb.Labels{}
	for _, scene := range scenes {
		byTile[scene.Tile] = append(byTile[scene.Tile], scene.Labels)
	}
	if len(byTile) == len(scenes) {
		fitting.Note(ctx, "no tile has two dates, so the labels are not intersected")
		return scenes, nil
	}
	intersected, err := fitting.Each(scenes, func(s *lcnb.Scene) (err error) {
		s.Labels, err = refine.Agree(s.Labels, byTile[s.Tile]...)
		return err
	})
	if err != nil {
		return nil, err
	}
	if some, err := leaveSomeLabels(ctx, "intersecting the dates", intersected); !some {
		return scenes, err
	}
	return intersected, nil
}

// members returns the three networks, which go on from those of the previous fusion if there is one.
func (f First) members(previous *models.Model) []models.Method {
	f = f.resolved()
	var trainings [3]models.Training
	for i, network := range []models.Sizes{f.HRNet, f.DeepLab, f.SkipFCN} {
		trainings[i] = sizes.Training(network, f.Seed)
		trainings[i].PerDate = true
		if previous != nil && len(previous.Members()) == len(trainings) {
			trainings[i].Start = previous.Members()[i]
		}
	}
	return []models.Method{models.HRNet(trainings[0]), models.DeepLabPlus(trainings[1]), models.SkipFCN(trainings[2])}
}

// Fuse trains HRNet, DeepLabv3+ and SkipFCN for each date, and averages them, in that order.
// They start from the weights of previous, an earlier result of Fuse, unless that is nil.
func (f First) Fuse(ctx context.Context, previous *models.Model, scenes ...lcnb.Scene) (*models.Model, error) {
	var members []*models.Model
	for _, method := range f.members(previous) {
		member, err := models.Fit(ctx, method, scenes...)
		if err != nil {
			return nil, err
		}
		members = append(members, member)
	}
	return models.Average(ctx, members...)
}

// A Round is one turn of [First.Iterate].
type Round struct {
	// Scenes hold the intersected labels that Model learnt from.
	Scenes []lcnb.Scene
	Model  *models.Model
	// Moved is the share of pixels whose label differs from the previous round's. It is 1 in the first.
	Moved float64
}

// Iterate intersects the scenes' labels, fuses three networks on them, and takes their maps as
// the next labels, until those settle or the rounds are used up.
func (f First) Iterate(ctx context.Context, scenes ...lcnb.Scene) (rounds []Round, err error) {
	f = f.resolved()
	var last Round
	for range max(f.Rounds, 1) {
		if last.Model != nil {
			if scenes, err = relabel(ctx, last.Model, 0, scenes...); err != nil {
				return nil, err
			}
		}
		next := Round{Moved: 1}
		if next.Scenes, err = Intersect(ctx, scenes...); err != nil {
			return nil, err
		}
		if last.Model != nil {
			if next.Moved, err = movedShare(ctx, last.Scenes, next.Scenes); err != nil {
				return nil, err
			}
		}
		if last.Model != nil && next.Moved < f.Settled {
			break
		}
		if next.Model, err = f.Fuse(ctx, last.Model, next.Scenes...); err != nil {
			return nil, err
		}
		rounds, last = append(rounds, next), next
	}
	return rounds, nil
}

func movedShare(ctx context.Context, before, after []lcnb.Scene) (float64, error) {
	var moved, pixels float64
	for i := range before {
		grid := after[i].Labels.Grid()
		earlier, err := before[i].Labels.Align(grid)
		if err != nil {
			return 0, err
		}
		for tile := range grid.Tiles(512) {
			old, oldErr := earlier.Read(tile)
			now, nowErr := after[i].Labels.Read(tile)
			if err := cmp.Or(oldErr, nowErr, ctx.Err()); err != nil {
				return 0, err
			}
			for j, code := range now.Pix {
				if code != old.Pix[j] {
					moved++
				}
				if code != lcnb.NoData || old.Pix[j] != lcnb.NoData {
					pixels++
				}
			}
		}
	}
	return moved / max(pixels, 1), nil
}
