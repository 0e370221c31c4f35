package lcnb

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/internal/dates"
	"github.com/lcnb-go/landcover/internal/notes"
)

// A Pair is one place at two dates.
type Pair struct{ Before, After Scene }

// Scenes returns both dates, the earlier first.
func (p Pair) Scenes() []Scene { return []Scene{p.Before, p.After} }

// TrueChange returns the change between the two dates' truths.
func (p Pair) TrueChange() (*Truth, error) { return TrueChange(p.Before.Truth, p.After.Truth) }

func (p Pair) String() string { return p.Before.String() + "\n" + p.After.String() }

// OrderPair puts two scenes of one place in time order. It reads calendar dates, such as 2011-06-01, 01/06/2011,
// 20110601, June 2011 or spring 2011; words, such as before and after; and names that differ in one number, such as
// t9 and t10. Unless the dates are plain numbers or ISO dates, a note says which it took for the earlier.
//
// It is an error if the order is in doubt, as for 01/06/2011 and 06/01/2011, or for wet and dry.
func OrderPair(a, b Scene) (Pair, error) {
	order, err := dates.Order(a.Date, b.Date, a.latitude())
	if err != nil {
		return Pair{}, fmt.Errorf("the tile %q: %w", a.Tile, err)
	}
	if order.Reversed {
		a, b = b, a
	}
	if order.Basis != "" { // The dates stand where a file's name would, so that each basis is said once.
		notes.Say(fmt.Sprintf("%q is the earlier date, and %q the later", a.Date, b.Date),
			"such dates are ordered by %s; if that is wrong, write them as YYYY-MM-DD", order.Basis)
	}
	return Pair{a, b}, nil
}

// Pairs returns each tile that has scenes of exactly two dates, in the order in which the tiles first appear.
// [OrderPair] finds the earlier date. A tile for which it cannot, or that has more scenes, is left out with a note.
// For more dates, see [OrderSeries] and [History].
func Pairs(scenes []Scene) []Pair {
	byTile := map[string][]Scene{}
	for _, scene := range scenes {
		byTile[scene.Tile] = append(byTile[scene.Tile], scene)
	}
	var pairs []Pair
	for _, scene := range scenes {
		all := byTile[scene.Tile]
		delete(byTile, scene.Tile)
		switch {
		case !slices.ContainsFunc(all, func(s Scene) bool { return s.Date != scene.Date }):
		case len(all) > 2:
			notes.Say(fmt.Sprintf("the tile %q", scene.Tile), "has more than two scenes, so its change is left out, as is that of any other such tile; "+
				"Model.PredictSeries and \"lcnb predict --change\" map any number of dates")
		default:
			if pair, err := OrderPair(all[0], all[1]); err == nil {
				pairs = append(pairs, pair)
			} else {
				notes.Say(fmt.Sprintf("the tile %q", scene.Tile), "its change is left out, as is that of any other tile with these dates: %v", errors.Unwrap(err))
			}
		}
	}
	return pairs
}

// latitude is that of the image's centre, or NaN if it is not known.
func (s Scene) latitude() float64 {
	if s.Image == nil || !s.Image.grid.georeferenced() || s.Image.grid.CRS == "" {
		return math.NaN()
	}
	grid := s.Image.grid
	centre, err := grid.project([]position{{float64(grid.Width) / 2, float64(grid.Height) / 2}}, "EPSG:4326")
	if err != nil {
		return math.NaN()
	}
	return centre[0].y
}
