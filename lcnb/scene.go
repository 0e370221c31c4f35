package lcnb

import (
	"cmp"
	"fmt"
	"image"
	"maps"
	"slices"
	"strings"
)

// A Scene is one place at one date.
type Scene struct {
	// Tile names the place. Scenes of one place at several dates share it.
	Tile string
	// Date names the acquisition, as the "group" of a scene list does. Scenes that
	// share it are taken to share a sensor, a season and light. [OrderPair] lists the forms that can be put in time order.
	Date string

	Image  *Image
	Labels *Labels // Coarse labels on any grid; nil if there are none.
	Truth  *Truth  // Fine labels for scoring; nil if there are none.

	// Layers is other imagery of the place and date, each on its own grid, such as
	// "landsat". Products is other coarse labels. Most methods use neither.
	Layers   map[string]*Image
	Products map[string]*Labels

	// LabelDate is the date that the labels describe, in the form of Date. It is empty if that is not known.
	LabelDate string
}

// Crop returns the scene within a window of its image, with the labels and the truth on that
// grid. Its other layers stay as they are, unless they have no georeferencing to match them by.
func (s Scene) Crop(win image.Rectangle) (Scene, error) {
	if s.Image == nil {
		return Scene{}, fmt.Errorf("the scene %q has no image", s.Tile)
	}
	whole := s.Image.grid
	var errs [5]error
	s.Image, errs[0] = s.Image.Crop(win)
	s.Labels, errs[1] = cropOn(s.Labels, whole, win)
	s.Truth, errs[2] = cropOn(s.Truth, whole, win)
	s.Layers, errs[3] = cropUnplaced(s.Layers, whole, win)
	s.Products, errs[4] = cropUnplaced(s.Products, whole, win)
	if err := cmp.Or(errs[:]...); err != nil {
		return Scene{}, err
	}
	return s, nil
}

type croppable[L any] interface {
	comparable
	Grid() Grid
	Align(Grid) (L, error)
	Crop(image.Rectangle) (L, error)
}

// cropOn aligns before it crops, since a layer with no georeferencing matches only the whole grid.
func cropOn[L croppable[L]](layer L, whole Grid, win image.Rectangle) (none L, err error) {
	if layer == none {
		return none, nil
	}
	if layer, err = layer.Align(whole); err != nil {
		return none, err
	}
	return layer.Crop(win)
}

// cropUnplaced crops the layers that match the image only pixel by pixel.
func cropUnplaced[L croppable[L]](layers map[string]L, whole Grid, win image.Rectangle) (cropped map[string]L, err error) {
	cropped = maps.Clone(layers)
	var none L
	for name, layer := range layers {
		if layer == none || whole.georeferenced() && (layer.Grid().georeferenced() || layer.Grid().Bounds() != whole.Bounds()) {
			continue
		}
		if cropped[name], err = cropOn(layer, whole, win); err != nil {
			return nil, err
		}
	}
	return cropped, nil
}

func (s Scene) String() string {
	parts := []string{fmt.Sprintf("tile %q at date %q", s.Tile, s.Date)}
	if s.Image != nil {
		parts = append(parts, s.Image.grid.String(), fmt.Sprintf("%d bands", s.Image.depth))
	}
	if s.Labels != nil {
		parts = append(parts, "labels in "+s.Labels.scheme.Name)
	}
	if s.Truth != nil {
		parts = append(parts, "truth in "+s.Truth.scheme.Name)
	}
	if others := slices.Concat(slices.Sorted(maps.Keys(s.Layers)), slices.Sorted(maps.Keys(s.Products))); len(others) > 0 {
		parts = append(parts, "also "+strings.Join(others, ", "))
	}
	return strings.Join(parts, "; ")
}
