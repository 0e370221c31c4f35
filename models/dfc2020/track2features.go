package dfc2020

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/features"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// Features say what Track 2's forests see. For Sentinel-2 and Sentinel-1 there are 36: twelve bands,
// twelve [features.Indices], and six [features.Textures] each of the grey image and of VH.
type Features struct {
	// Bands and Nanometres describe the image, so that a file with less metadata gets the same features.
	Bands      []string  `json:"bands"`
	Nanometres []float64 `json:"nanometres"`
	Indices    bool      `json:"indices"`
	// Grey and Radar are the ranges that the textures' grey levels cover. Nil leaves those textures out.
	Grey  *features.Range `json:"grey"`
	Radar *features.Range `json:"radar"`
}

// ChooseFeatures returns all the features that the scenes have the bands for, and says which they lack.
func ChooseFeatures(ctx context.Context, scenes ...lcnb.Scene) (Features, error) {
	if len(scenes) == 0 || scenes[0].Image == nil {
		return Features{}, errors.New("there is no image to choose features for")
	}
	f := Features{Bands: bandNames(scenes[0].Image), Nanometres: scenes[0].Image.Wavelengths()}
	var greys, radars []*lcnb.Image
	_, err := fitting.Each(someOf(scenes, 32), func(s *lcnb.Scene) error {
		grey, radar, err := f.textured(s.Image)
		greys, radars = append(greys, grey), append(radars, radar)
		return err
	})
	if err != nil {
		return Features{}, err
	}
	rangeOf := func(images []*lcnb.Image) (*features.Range, error) {
		r, err := features.RangeOf(ctx, "1", 1, images...)
		return &r, err
	}
	if f.Grey, err = rangeOf(greys); err == nil && radars[0] != nil {
		f.Radar, err = rangeOf(radars)
	} else if err == nil {
		fitting.Note(ctx, "the images have no radar band, such as VH, so its textures are left out")
	}
	count := 0
	if indices, lacking := f.indices(scenes[0].Image); lacking == nil {
		f.Indices, count = true, len(indices.Bands())
	}
	if count < 12 {
		fitting.Note(ctx, "the images have the bands of %d of the twelve spectral indices", count)
	}
	return f, err
}

// Spectral returns the features without the textures.
func (f Features) Spectral() Features {
	f.Grey, f.Radar = nil, nil
	return f
}

// Of returns the scenes with the features as their images.
func (f Features) Of(scenes ...lcnb.Scene) ([]lcnb.Scene, error) {
	return fitting.Each(scenes, func(s *lcnb.Scene) error {
		im, err := s.Image.WithBands(f.Bands, f.Nanometres)
		if err = cmp.Or(fitting.CheckBands(s.Image, f.Bands, "the features are of"), err); err != nil {
			return err
		}
		var parts []*lcnb.Image
		add := func(part *lcnb.Image, failure error) { parts, err = append(parts, part), errors.Join(err, failure) }
		add(selectAt(im, f.where(func(band string) bool { return !f.isAtmospheric(band) })...))
		if f.Indices {
			add(f.indices(im))
		}
		grey, radar, failure := f.textured(im)
		if failure != nil {
			return failure
		}
		if f.Grey != nil {
			add(features.Textures(grey, "grey", features.GLCM{Range: *f.Grey}))
		}
		if f.Radar != nil {
			add(features.Textures(radar, "radar", features.GLCM{Range: *f.Radar}))
		}
		if err != nil {
			return err
		}
		stacked, err := lcnb.Stack(parts...)
		if err == nil {
			s.Image = stacked.Named(s.Image.Name())
		}
		return err
	})
}

// isAtmospheric finds Sentinel-2's three bands of 60 m.
func (f Features) isAtmospheric(band string) bool {
	return slices.Contains(f.Bands, "B8A") && slices.Contains([]string{"B1", "B01", "B9", "B09", "B10"}, band)
}

func (f Features) where(keep func(band string) bool) (positions []int) {
	for i, band := range f.Bands {
		if keep(band) {
			positions = append(positions, i)
		}
	}
	return positions
}

// optical returns the bands that are not radar, or all if there are none.
func (f Features) optical(im *lcnb.Image) (*lcnb.Image, error) {
	im, err := im.WithBands(f.Bands, f.Nanometres)
	if positions := f.where(func(band string) bool { return !isRadar(band) }); err == nil && positions != nil {
		return selectAt(im, positions...)
	}
	return im, err
}

func (f Features) indices(im *lcnb.Image) (*lcnb.Image, error) {
	optical, err := f.optical(im)
	if err != nil {
		return nil, err
	}
	return features.Indices(optical)
}

// textured returns the grey image, or the first band if there is no colour, and the last radar band or nil.
func (f Features) textured(im *lcnb.Image) (grey, radar *lcnb.Image, err error) {
	optical, err := f.optical(im)
	if err != nil {
		return nil, nil, err
	}
	if grey, err = features.Intensity(optical); err != nil {
		grey, err = selectAt(optical, 0)
	}
	if err == nil {
		grey, err = grey.WithBands([]string{"grey"}, nil)
	}
	positions := f.where(isRadar)
	if err != nil || positions == nil {
		return grey, nil, err
	}
	if crossed := f.where(func(band string) bool { return isRadar(band) && strings.Contains(strings.ToUpper(band), "VH") }); crossed != nil {
		positions = crossed
	}
	if radar, err = selectAt(im, positions[len(positions)-1]); err == nil {
		radar, err = radar.WithBands([]string{"radar"}, nil)
	}
	return grey, radar, err
}
