package batch

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
)

// An orderError says why a tile's dates have no known order.
type orderError struct{ error }

// These are the reasons for which a tile gets no change map.
const (
	oneDate      = "each has one date; list a tile at two dates or more"
	repeatedDate = "each has two scenes of one date; list a tile once at each date"
	unopenedEnd  = "the first or the last scene of each does not open"
)

// addChange orders a tile's dates and lists its change maps, or else says why it has none. A listed scene that did not open has no image.
func (r *run) addChange(t *tile, listed []lcnb.Scene) {
	distinct := map[string]bool{}
	for _, scene := range listed {
		distinct[scene.Date] = true
	}
	switch {
	case len(listed) == 1:
		t.noChange = oneDate
	case len(distinct) < len(listed):
		t.noChange = repeatedDate
	case len(t.scenes) < 2 && len(listed) == 2:
		t.noChange = unopenedEnd
	}
	if t.noChange != "" {
		return
	}
	ordered, err := inTimeOrder(listed)
	if err != nil {
		t.unopened = append(t.unopened, orderError{fmt.Errorf("%s: %w", r.Scenes.List, err)})
		return
	}
	for _, scene := range ordered {
		t.dates = append(t.dates, scene.Date)
	}
	if t.products = append(t.products, r.changesOf(t, ordered)...); ordered[0].Image == nil || ordered[len(ordered)-1].Image == nil {
		t.noChange = unopenedEnd
	}
}

func inTimeOrder(scenes []lcnb.Scene) ([]lcnb.Scene, error) {
	if len(scenes) > 2 {
		return lcnb.OrderSeries(scenes...)
	}
	pair, err := lcnb.OrderPair(scenes[0], scenes[1])
	return pair.Scenes(), err
}

// checkDates refuses dates of unknown order before any work is done, and tells of the tiles that get no change map.
func (r *run) checkDates(ctx context.Context, tiles []*tile) error {
	const mostNamed = 5
	without := map[string][]string{}
	for _, t := range tiles {
		if err, found := errors.AsType[orderError](errors.Join(t.unopened...)); found {
			return err
		}
		if t.noChange != "" {
			without[t.noChange] = append(without[t.noChange], fmt.Sprintf("%q", t.name))
		}
	}
	for _, reason := range slices.Sorted(maps.Keys(without)) {
		names := without[reason]
		named := strings.Join(names[:min(len(names), mostNamed)], ", ")
		if len(names) > mostNamed {
			named += " and others"
		}
		lcnb.ReporterOf(ctx).Note(fmt.Sprintf("%s: no change is mapped for %d of its %d tiles (%s), as %s", r.Scenes.List+r.Scenes.Dataset, len(names), len(tiles), named, reason))
	}
	return nil
}

// periodsOf has a line for each of the first few spans of dates that change is mapped over.
func periodsOf(tiles []*tile) string {
	const most = 5
	var lines []string
	for _, t := range tiles {
		if t.dates == nil || t.noChange != "" {
			continue
		}
		line := fmt.Sprintf("\nChange: from %q, the earlier date, to %q", t.dates[0], t.dates[len(t.dates)-1])
		if t.isLong() {
			line = fmt.Sprintf("\nChange: over %d dates from %q, the earliest, to %q", len(t.dates), t.dates[0], t.dates[len(t.dates)-1])
		}
		if !slices.Contains(lines, line) {
			if len(lines) == most {
				return strings.Join(lines, "") + ", and likewise for other dates"
			}
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, "")
}
