package dfc2020

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

var errNoModel = errors.New("a model that this step needs is nil")

// Simplify translates the labels to their target's classes, and drops the mixed ones. For MODIS that
// is savanna, which the contest does not score, and which its baselines leave out of training.
func Simplify(scenes ...lcnb.Scene) ([]lcnb.Scene, error) {
	return relabel(scenes, func(s lcnb.Scene) (*lcnb.Labels, error) { return refine.Reclassify(s.Labels) })
}

func relabel(scenes []lcnb.Scene, labelsOf func(lcnb.Scene) (*lcnb.Labels, error)) ([]lcnb.Scene, error) {
	return fitting.Each(scenes, func(s *lcnb.Scene) (err error) {
		if s.Labels == nil {
			return fmt.Errorf("%s: has no labels", s.Image.Name())
		}
		if s.Labels, err = s.Labels.Align(s.Image.Grid()); err == nil {
			s.Labels, err = labelsOf(*s)
		}
		return err
	})
}

// codeOf finds the class whose name starts so, or returns NoData.
func codeOf(scheme *lcnb.Scheme, name string) uint8 {
	for _, class := range scheme.Classes {
		if slices.ContainsFunc(strings.Fields(strings.ToLower(class.Name)), func(word string) bool { return strings.HasPrefix(word, name) }) {
			return class.Code
		}
	}
	return lcnb.NoData
}

// isRadar goes by a band's polarisation.
func isRadar(band string) bool {
	return slices.ContainsFunc(strings.FieldsFunc(strings.ToUpper(band), func(r rune) bool { return r < 'A' || r > 'Z' }),
		func(word string) bool { return slices.Contains([]string{"VV", "VH", "HH", "HV"}, word) })
}

// bandNames returns the image's names for its bands. Thirteen bands and two more, with no names, are taken as Sentinel-2 and Sentinel-1.
func bandNames(im *lcnb.Image) []string {
	names := im.Bands()
	if len(names) == 15 && names[13] == "" && names[14] == "" {
		names[13], names[14] = "VV", "VH"
	}
	return names
}

// selectAt returns the bands at some positions, under their [bandNames].
func selectAt(im *lcnb.Image, positions ...int) (*lcnb.Image, error) {
	named, err := im.WithBands(bandNames(im), nil)
	if err != nil {
		return nil, err
	}
	return fitting.SelectAt(named, positions...)
}

// fingerprint checks a method's parts, and identifies its code and its fine labels.
func fingerprint(task models.Task, preset string, fine []lcnb.Scene, parts ...models.Method) (string, error) {
	if err := fitting.CheckPreset(preset); err != nil {
		return "", err
	}
	key := []string{sourceVersion()}
	for _, part := range parts {
		id, err := part.Fingerprint(task)
		if err != nil {
			return "", fmt.Errorf("its %s: %w", part.Name(), err)
		}
		key = append(key, id)
	}
	id, err := fitting.IdentifyFine(fine)
	return cache.Key(append(key, id)...), err
}

// someOf returns up to so many scenes, evenly spaced.
func someOf(scenes []lcnb.Scene, most int) (some []lcnb.Scene) {
	for i := range min(most, len(scenes)) {
		some = append(some, scenes[i*len(scenes)/min(most, len(scenes))])
	}
	return some
}
