package lcnb

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lcnb-go/landcover/internal/dates"
	"github.com/lcnb-go/landcover/internal/notes"
)

// OrderSeries returns scenes of one place in time order. It reads their dates as [OrderPair] does, and unless
// they are plain numbers or ISO dates, a note gives the order that it found.
//
// It is an error if two scenes have the same date, or if the order of any two is in doubt.
func OrderSeries(scenes ...Scene) ([]Scene, error) {
	if len(scenes) == 0 {
		return nil, errors.New("a series needs at least one scene")
	}
	names, seen := make([]string, len(scenes)), map[string]Scene{}
	for i, scene := range scenes {
		other, twice := seen[scene.Date]
		switch {
		case scene.Date == "" && len(scenes) > 1:
			return nil, fmt.Errorf("the tile %q: %s has no date; give it one as a list's group, or in Scene.Date", scene.Tile, scene.imageName())
		case twice:
			return nil, fmt.Errorf("the tile %q: %s and %s both have the date %q; keep one, or add the time, as in 2015-12-08T10:04",
				scene.Tile, other.imageName(), scene.imageName(), scene.Date)
		}
		names[i], seen[scene.Date] = scene.Date, scene
	}
	basis, err := dates.Sort(names, scenes[max(0, slices.IndexFunc(scenes, func(s Scene) bool { return s.Image != nil }))].latitude())
	if err != nil {
		return nil, fmt.Errorf("the tile %q: %w", scenes[0].Tile, err)
	}
	if basis != "" {
		notes.Say(fmt.Sprintf("the dates are taken to run %q", names), "such dates are ordered by %s; if that is wrong, write them as YYYY-MM-DD", basis)
	}
	ordered := make([]Scene, len(names))
	for i, date := range names {
		ordered[i] = seen[date]
	}
	return ordered, nil
}

func (s Scene) imageName() string {
	if s.Image == nil {
		return "a scene"
	}
	return s.Image.name
}
