package lcnb

import (
	"errors"
	"fmt"
	"image"
	"path/filepath"
)

const (
	// NoChange is the code of a pixel whose class is the same at both dates.
	NoChange = 0

	changeSuffix = "-change"
	// With more classes a pair's code would reach NoData.
	maxChangeClasses = 16
)

// msdChangeColors, by class lost and gained, give each gain a family of hues: blues
// for water, greens for trees, yellows for low vegetation and reds for impervious.
var msdChangeColors = [4][4]Color{
	water:         {tree: {0, 150, 136}, lowVegetation: {205, 230, 150}, impervious: {170, 70, 200}},
	tree:          {water: {40, 70, 230}, lowVegetation: {250, 215, 60}, impervious: {225, 35, 45}},
	lowVegetation: {water: {70, 160, 255}, tree: {30, 160, 50}, impervious: {255, 140, 160}},
	impervious:    {water: {175, 225, 255}, tree: {100, 125, 40}, lowVegetation: {235, 140, 30}},
}

// ChangeMask is the scheme of a map that says only whether the land changed: 0 is the same, and 1 is changed.
var ChangeMask = &Scheme{Name: "change-mask", Classes: []Class{{NoChange, "same", Color{235, 235, 235}}, {1, "changed", Color{215, 25, 60}}}}

// ChangeScheme returns the scheme of change between two maps in s. With n classes,
// the code for a change from the i-th to the j-th is n*i + j, and [NoChange] is 0.
// For [MSD] that is DFC2021's encoding.
func ChangeScheme(s *Scheme) (*Scheme, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	return changeSchemeOf(s)
}

func changeSchemeOf(s *Scheme) (*Scheme, error) {
	n := len(s.Classes)
	if s.ChangeOf != nil {
		return nil, fmt.Errorf("the scheme %s is already one of change", s.Name)
	}
	if n > maxChangeClasses {
		return nil, fmt.Errorf("the scheme %s has %d classes, and a change map can encode at most %d", s.Name, n, maxChangeClasses)
	}
	change := &Scheme{Name: s.Name + changeSuffix, ChangeOf: s, Classes: []Class{{NoChange, "no change", Color{}}}}
	for i, lost := range s.Classes {
		for j, gained := range s.Classes {
			if i != j {
				color := defaultColor(len(change.Classes))
				if s.Equal(MSD) {
					color = msdChangeColors[i][j]
				}
				change.Classes = append(change.Classes, Class{uint8(n*i + j), lost.Name + " to " + gained.Name, color})
			}
		}
	}
	return change, nil
}

// Transition returns the positions in ChangeOf.Classes of the class lost and the
// class gained. It reports false for [NoChange], [NoData], and any scheme but one of change.
func (s *Scheme) Transition(code uint8) (lost, gained int, ok bool) {
	if s.ChangeOf == nil || code == NoChange || s.index(code) < 0 {
		return 0, 0, false
	}
	n := len(s.ChangeOf.Classes)
	return int(code) / n, int(code) % n, true
}

// Change returns the change between two maps, on the grid of the first, in the
// [ChangeScheme] of their usual target. A pixel that either lacks is [NoData].
//
// Given two years of NLCD, it is DFC2021's "NLCD difference" baseline.
func Change(before, after *Labels) (*Labels, error) {
	if before == nil || after == nil {
		return nil, errors.New("a change map needs labels for both dates")
	}
	return asLabels(difference(before.classMap, after.classMap))
}

// TrueChange is [Change] for reference maps.
func TrueChange(before, after *Truth) (*Truth, error) {
	if before == nil || after == nil {
		return nil, errors.New("the true change needs the truth for both dates")
	}
	return asTruth(difference(before.classMap, after.classMap))
}

func difference(before, after *classMap) (*classMap, error) {
	target := before.scheme.Target()
	if target.Equal(Cover) && after.scheme.Equal(MSD) {
		target = after.scheme // Else all shrub and bare ground would seem to have changed.
	}
	scheme, err := ChangeScheme(target)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", before.name, err)
	}
	if before, err = before.convertTo(target); err != nil {
		return nil, err
	}
	if after, err = after.convertTo(target); err != nil {
		return nil, err
	}
	if after, err = after.alignTo(before.grid); err != nil {
		return nil, err
	}
	changes := changeCodes(target)
	return &classMap{scheme: scheme, raster: raster[uint8]{
		name: "change from " + filepath.Base(before.name) + " to " + filepath.Base(after.name), grid: before.grid, depth: 1, noData: NoData,
		identify: derivedFrom("change", before, after),
		fetch: func(win image.Rectangle, size image.Point) ([]uint8, error) {
			codes, err := before.fetch(win, size)
			if err != nil {
				return nil, err
			}
			later, err := after.fetch(win, size)
			if err != nil {
				return nil, err
			}
			for i, is := range later[:len(codes)] {
				codes[i] = changes[codes[i]][is]
			}
			return codes, nil
		},
	}}, nil
}

// changeCodes has the code of change for each earlier and later code.
func changeCodes(s *Scheme) *[256][256]uint8 {
	changes, index := new([256][256]uint8), s.Indexes()
	for was, lost := range index {
		for is, gained := range index {
			if lost < 0 || gained < 0 {
				changes[was][is] = NoData
			} else if was != is {
				changes[was][is] = uint8(len(s.Classes)*lost + gained)
			}
		}
	}
	return changes
}
