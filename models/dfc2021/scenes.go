package dfc2021

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// The names of a scene's layers and masks.
const (
	landsat    = "landsat"
	forestMask = "forest"
	waterMask  = "water"
)

// The codes of [lcnb.MSD].
const (
	water uint8 = iota
	tree
	lowVegetation
	impervious
)

func transition(lost, gained uint8) uint8 { return 4*lost + gained }

func haveLandsat(scenes ...lcnb.Scene) bool {
	return !slices.ContainsFunc(scenes, func(s lcnb.Scene) bool { return s.Layers[landsat] == nil })
}

// relabel gives each scene, as its labels, the model's most probable class wherever that
// is more probable than the threshold. They are in the target's classes.
func relabel(ctx context.Context, model *models.Model, threshold float64, scenes ...lcnb.Scene) ([]lcnb.Scene, error) {
	return fitting.Each(scenes, func(s *lcnb.Scene) error {
		p, err := model.Stream(ctx, *s)
		if err != nil {
			return err
		}
		if s.Labels, err = refine.Confident(p, threshold); err != nil {
			return err
		}
		name := filepath.Base(s.Image.Name())
		s.Labels, err = s.Labels.Named("pseudolabels of "+name).Remember(ctx, "Labelling "+name)
		return err
	})
}

// leaveSomeLabels reports whether each date still has a label to learn from, and says so if not.
func leaveSomeLabels(ctx context.Context, step string, scenes []lcnb.Scene) (bool, error) {
	labelled := map[string]bool{}
	for _, scene := range scenes {
		for tile := range scene.Labels.Grid().Tiles(512) {
			if labelled[scene.Date] {
				break
			}
			block, err := scene.Labels.Read(tile)
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return false, err
			}
			labelled[scene.Date] = slices.ContainsFunc(block.Pix, func(code uint8) bool { return code != lcnb.NoData })
		}
	}
	if slices.ContainsFunc(scenes, func(s lcnb.Scene) bool { return !labelled[s.Date] }) {
		fitting.Note(ctx, "%s would leave no labels, so it is left out", step)
		return false, nil
	}
	return true, nil
}

// A step takes a change map to a cleaner one.
type step func(*lcnb.Labels) (*lcnb.Labels, error)

func inTurn(labels *lcnb.Labels, steps ...step) (_ *lcnb.Labels, err error) {
	for _, step := range steps {
		if labels, err = step(labels); err != nil {
			return nil, err
		}
	}
	return labels, nil
}

func checkChange(change *lcnb.Labels, pair ...lcnb.Pair) error {
	if change == nil || change.Scheme().ChangeOf == nil {
		return errors.New("this step needs a change map")
	}
	if len(pair) > 0 && (pair[0].Before.Image == nil || pair[0].After.Image == nil) {
		return errors.New("this step needs the images of both dates")
	}
	return nil
}

// inContestClasses reports whether a rule about the contest's classes applies, and says so if not.
func inContestClasses(ctx context.Context, scheme *lcnb.Scheme, rule string) bool {
	applies := cmp.Or(scheme.ChangeOf, scheme).Equal(lcnb.MSD)
	if !applies {
		fitting.Note(ctx, "the classes are not the contest's, so %s is left out", rule)
	}
	return applies
}

// byShape opens and closes a change map, then sifts its regions. Sizes are in metres.
func byShape(ctx context.Context, change *lcnb.Labels, speck, gap, minArea, maxElongation float64) (*lcnb.Labels, error) {
	if err := checkChange(change); err != nil {
		return nil, err
	}
	grid := change.Grid()
	return inTurn(change,
		func(m *lcnb.Labels) (*lcnb.Labels, error) { return refine.Open(m, radiusFor(speck, grid)) },
		func(m *lcnb.Labels) (*lcnb.Labels, error) { return refine.Close(m, radiusFor(gap, grid)) },
		// Sifting reads each tile more than once.
		func(m *lcnb.Labels) (*lcnb.Labels, error) { return m.Remember(ctx, "Smoothing the change") },
		func(m *lcnb.Labels) (*lcnb.Labels, error) {
			return refine.Sift(ctx, m, refine.Sieve{MinPixels: fitting.PixelsIn(minArea, grid), MaxElongation: max(maxElongation, 0)})
		},
	)
}
