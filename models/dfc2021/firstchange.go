package dfc2021

import (
	"context"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/features"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// CrossDetect returns the change found by a model that has networks for each date, kept only
// where each date's networks, shown both images, find change too.
func CrossDetect(ctx context.Context, model *models.Model, pair lcnb.Pair) (*lcnb.Labels, error) {
	change, err := model.PredictChange(ctx, pair)
	if err != nil {
		return nil, err
	}
	dates := model.Dates()
	if len(dates) < 2 {
		fitting.Note(ctx, "the model knows one date, so there is no cross-detection")
		return change, nil
	}
	if slices.Contains(dates, pair.Before.Date) && slices.Contains(dates, pair.After.Date) {
		dates = []string{pair.Before.Date, pair.After.Date}
	}
	crossed := make([]*lcnb.Labels, len(dates))
	for i, date := range dates {
		if crossed[i], err = model.Branch(date).PredictChange(ctx, pair); err != nil {
			return nil, err
		}
	}
	return refine.Restrict(change, crossed...)
}

func hasBands(pair lcnb.Pair, bands ...string) bool {
	for _, band := range bands {
		_, before := pair.Before.Image.Band(band)
		if _, after := pair.After.Image.Band(band); !before || !after {
			return false
		}
	}
	return true
}

// Shadows is a mask of where the image is dark, in near-infrared too if it has that. It includes clear water.
func (f First) Shadows(ctx context.Context, im *lcnb.Image) (*lcnb.Labels, error) {
	f = f.resolved()
	intensity, err := features.Intensity(im)
	if err != nil {
		return nil, err
	}
	if intensity, err = features.Relative(ctx, intensity, "1"); err != nil {
		return nil, err
	}
	channels, limits := []*lcnb.Image{intensity}, []float64{f.Shadow}
	if _, found := im.Band("nir"); found {
		nir, err := features.Relative(ctx, im, "nir")
		if err != nil {
			return nil, err
		}
		channels, limits = append(channels, nir), append(limits, f.Shadow)
	}
	dark, err := refine.Below(limits, channels...)
	if err != nil {
		return nil, err
	}
	return dark.Named("shadows"), nil
}

// RemoveShadows undoes change wherever either date lies in shadow, unless that change is wider
// than a shadow is: ponds and conifers are dark too.
func (f First) RemoveShadows(ctx context.Context, change *lcnb.Labels, pair lcnb.Pair) (*lcnb.Labels, error) {
	if err := checkChange(change, pair); err != nil || f.Shadow < 0 {
		return change, err
	}
	if !hasBands(pair, "red", "green", "blue") {
		fitting.Note(ctx, "the images lack red, green or blue, so shadows are not removed")
		return change, nil
	}
	wide, err := refine.Open(change, radiusFor(f.resolved().ShadowWidth, change.Grid()))
	if err != nil {
		return nil, err
	}
	for _, scene := range pair.Scenes() {
		shadows, err := f.Shadows(ctx, scene.Image)
		if err != nil {
			return nil, err
		}
		if change, err = refine.Veto(change, shadows); err != nil {
			return nil, err
		}
	}
	if f.ShadowWidth < 0 {
		return change, nil
	}
	return refine.Restore(change, wide)
}

// RestrictByNDVI undoes change between low vegetation and impervious ground wherever the date
// that is said to be impervious is too green for that.
func (f First) RestrictByNDVI(ctx context.Context, change *lcnb.Labels, pair lcnb.Pair) (*lcnb.Labels, error) {
	f = f.resolved()
	if err := checkChange(change, pair); err != nil || f.ImperviousNDVI < 0 || !inContestClasses(ctx, change.Scheme(), "the NDVI restriction") {
		return change, err
	}
	if !hasBands(pair, "red", "nir") {
		fitting.Note(ctx, "the images lack near-infrared, so the NDVI restriction is left out")
		return change, nil
	}
	veto := func(im *lcnb.Image, code uint8) step {
		return func(change *lcnb.Labels) (*lcnb.Labels, error) {
			ndvi, err := features.NDVI(im)
			if err != nil {
				return nil, err
			}
			green, err := refine.Above([]float64{f.ImperviousNDVI}, ndvi)
			if err != nil {
				return nil, err
			}
			return refine.Veto(change, green, code)
		}
	}
	return inTurn(change, veto(pair.Before.Image, transition(impervious, lowVegetation)), veto(pair.After.Image, transition(lowVegetation, impervious)))
}

// Tidy is the paper's morphology: an opening, a closing, and the removal of small regions.
func (f First) Tidy(ctx context.Context, change *lcnb.Labels) (*lcnb.Labels, error) {
	f = f.resolved()
	return byShape(ctx, change, f.Speck, f.Gap, f.MinArea, 0)
}
