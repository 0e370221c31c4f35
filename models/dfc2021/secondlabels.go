package dfc2021

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/features"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/sizes"
)

// RefineLabels returns the scenes with their labels in the target's classes, less the mixed
// classes and less whatever a scene's other products or its masks contradict.
func RefineLabels(ctx context.Context, scenes ...lcnb.Scene) ([]lcnb.Scene, error) {
	scenes, err := fitting.Each(scenes, func(s *lcnb.Scene) (err error) {
		if s.Labels == nil {
			return fmt.Errorf("%s: has no labels to refine", s.Image.Name())
		}
		// A finer product must not be coarsened to the labels' cells.
		s.Labels, err = s.Labels.Align(s.Image.Grid())
		return err
	})
	if err != nil {
		return nil, err
	}
	plain, err := fitting.Each(scenes, func(s *lcnb.Scene) (err error) {
		s.Labels, err = s.Labels.To(s.Labels.Scheme().Target())
		return err
	})
	if err != nil {
		return nil, err
	}
	unmixed, err := fitting.Each(scenes, func(s *lcnb.Scene) (err error) {
		s.Labels, err = refine.Reclassify(s.Labels)
		return err
	})
	if err != nil {
		return nil, err
	}
	if some, err := leaveSomeLabels(ctx, "dropping the mixed classes", unmixed); !some {
		return plain, err
	}
	if !slices.ContainsFunc(scenes, func(s lcnb.Scene) bool { return len(s.Products) > 0 }) {
		fitting.Note(ctx, "the scenes have no other land-cover products or masks, so the labels are not refined by them")
		return unmixed, nil
	}
	useMasks := inContestClasses(ctx, plain[0].Labels.Scheme(), "any forest or water mask")
	confirmed, err := fitting.Each(unmixed, func(s *lcnb.Scene) error { return confirm(s, useMasks) })
	if err != nil {
		return nil, err
	}
	if some, err := leaveSomeLabels(ctx, "agreement with the other products", confirmed); !some {
		return unmixed, err
	}
	return confirmed, nil
}

func confirm(s *lcnb.Scene, useMasks bool) (err error) {
	for _, name := range slices.Sorted(maps.Keys(s.Products)) {
		switch class, isMask := map[string]uint8{forestMask: tree, waterMask: water}[name]; {
		case s.Products[name] == nil:
		case !isMask:
			s.Labels, err = refine.Agree(s.Labels, s.Products[name])
		case useMasks:
			s.Labels, err = refine.Confirm(s.Labels, class, s.Products[name])
		}
		if err != nil {
			return fmt.Errorf("the product %s: %w", name, err)
		}
	}
	return nil
}

// FitFCN trains one FCN on all the scenes, of both dates.
func (s Second) FitFCN(ctx context.Context, scenes ...lcnb.Scene) (*models.Model, error) {
	return models.Fit(ctx, models.FCN(sizes.Training(s.resolved().FCN, s.Seed)), scenes...)
}

// Pseudolabels returns the scenes with the model's confident pixels as their labels.
func (s Second) Pseudolabels(ctx context.Context, model *models.Model, scenes ...lcnb.Scene) ([]lcnb.Scene, error) {
	confident, err := relabel(ctx, model, s.resolved().Confidence, scenes...)
	if err != nil {
		return nil, err
	}
	if some, err := leaveSomeLabels(ctx, "the threshold on confidence", confident); some || err != nil {
		return confident, err
	}
	return relabel(ctx, model, 0, scenes...)
}

// WithMNDWI returns the scenes with Landsat's MNDWI as one more band of their images.
func WithMNDWI(ctx context.Context, scenes ...lcnb.Scene) ([]lcnb.Scene, error) {
	if !haveLandsat(scenes...) {
		fitting.Note(ctx, "not every scene has Landsat, so MNDWI is left out")
		return scenes, nil
	}
	return fitting.Each(scenes, func(s *lcnb.Scene) error {
		mndwi, err := features.MNDWI(s.Layers[landsat])
		if err != nil {
			return err
		}
		stacked, err := lcnb.Stack(s.Image, mndwi)
		if err == nil {
			s.Image = stacked.Named(s.Image.Name())
		}
		return err
	})
}

// FitVoters trains an FCN for each fold, on the labels outside it, and averages them.
func (s Second) FitVoters(ctx context.Context, scenes ...lcnb.Scene) (*models.Model, error) {
	s = s.resolved()
	voters := make([]*models.Model, max(s.Folds, 1))
	for fold := range voters {
		training, err := withoutFold(ctx, scenes, fold, len(voters))
		if err != nil {
			return nil, err
		}
		if voters[fold], err = models.Fit(ctx, models.FCN(sizes.Training(s.Voter, s.Seed+int64(fold))), training...); err != nil {
			return nil, err
		}
	}
	return models.Average(ctx, voters...)
}

func withoutFold(ctx context.Context, scenes []lcnb.Scene, fold, folds int) ([]lcnb.Scene, error) {
	training, err := fitting.Each(scenes, func(s *lcnb.Scene) error {
		if s.Labels == nil {
			return fmt.Errorf("%s: has no labels to fit", s.Image.Name())
		}
		// A scene too small to have a block in the fold is used whole.
		if part, _, err := s.Split(lcnb.Split{Block: 64, Validation: 1 / float64(folds), Fold: fold}); err == nil {
			s.Labels = part.Labels
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if some, err := leaveSomeLabels(ctx, "holding out a fold", training); !some {
		return scenes, err
	}
	return training, nil
}

// FuseDecisions gives each pixel the probabilities of the FCN or of the voters, whichever is
// surer, and remembers them. It adds MNDWI to the scene if the voters learnt from it.
func FuseDecisions(ctx context.Context, fcn, voters *models.Model, scene lcnb.Scene) (*lcnb.Probabilities, error) {
	p, err := fcn.Stream(ctx, scene)
	if err != nil {
		return nil, err
	}
	task := fitting.Mapping(scene.Image)
	if len(voters.Bands()) > len(fcn.Bands()) {
		if !haveLandsat(scene) {
			fitting.Note(ctx, "%s has no Landsat, so it is mapped without the networks that need MNDWI", scene.Image.Name())
			return p.Remember(ctx, task)
		}
		stacked, err := WithMNDWI(ctx, scene)
		if err != nil {
			return nil, err
		}
		scene = stacked[0]
	}
	votes, err := voters.Stream(ctx, scene)
	if err != nil {
		return nil, err
	}
	if p, err = refine.MostConfident(p, votes); err != nil {
		return nil, err
	}
	return p.Remember(ctx, task)
}
