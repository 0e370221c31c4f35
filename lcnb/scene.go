package lcnb

import (
	"fmt"
	"image"
	"strings"
)

// A Scene is one place at one date.
type Scene struct {
	// Tile names the place. Scenes of one place at several dates share it.
	Tile string
	// Date names the acquisition, as the "group" of a scene list does. Scenes that
	// share it are taken to share a sensor, a season and light.
	Date string

	Image  *Image
	Labels *Labels // Coarse labels on any grid; nil if there are none.
	Truth  *Truth  // Fine labels for scoring; nil if there are none.
}

// Crop returns the scene within a window of its image, with every layer on that grid.
func (s Scene) Crop(win image.Rectangle) (Scene, error) {
	if s.Image == nil {
		return Scene{}, fmt.Errorf("the scene %q has no image", s.Tile)
	}
	var err error
	if s.Image, err = s.Image.Crop(win); err != nil {
		return Scene{}, err
	}
	if s.Labels != nil {
		if s.Labels, err = s.Labels.Align(s.Image.grid); err != nil {
			return Scene{}, err
		}
	}
	if s.Truth != nil {
		if s.Truth, err = s.Truth.Align(s.Image.grid); err != nil {
			return Scene{}, err
		}
	}
	return s, nil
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
	return strings.Join(parts, "; ")
}

// A Pair is one place at two dates.
type Pair struct{ Before, After Scene }

// Scenes returns both dates, the earlier first.
func (p Pair) Scenes() []Scene { return []Scene{p.Before, p.After} }

// TrueChange returns the change between the two dates' truths.
func (p Pair) TrueChange() (*Truth, error) { return TrueChange(p.Before.Truth, p.After.Truth) }

func (p Pair) String() string { return p.Before.String() + "\n" + p.After.String() }
