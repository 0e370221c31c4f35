package batch

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
)

// An orderError says why a tile's two dates have no known order.
type orderError struct{ error }

// inTimeOrder returns the two scenes of a tile whose change is to be mapped, the earlier first, or else nil.
func (r *run) inTimeOrder(t *tile) []lcnb.Scene {
	if !r.Change || len(t.scenes) != 2 || t.scenes[0].Date == t.scenes[1].Date || len(t.unopened) > 0 {
		return nil
	}
	pair, err := lcnb.OrderPair(t.scenes[0], t.scenes[1])
	if err != nil {
		t.unopened = append(t.unopened, orderError{fmt.Errorf("%s: %w", r.Scenes.List, err)})
		return nil
	}
	return pair.Scenes()
}

// checkDates refuses dates of unknown order before any work is done, and counts a list's other tiles that get no change map.
func (r *run) checkDates(ctx context.Context, tiles []*tile) error {
	var unpaired []string
	for _, t := range tiles {
		if err, found := errors.AsType[orderError](errors.Join(t.unopened...)); found {
			return err
		}
		if len(t.unopened) == 0 && len(t.products) == len(t.scenes) {
			unpaired = append(unpaired, t.name)
		}
	}
	if r.Change && r.Scenes.List != "" && unpaired != nil {
		lcnb.ReporterOf(ctx).Note(fmt.Sprintf("%s: no change is mapped for %d of its %d tiles, such as %q; list each tile once at each of two dates",
			r.Scenes.List, len(unpaired), len(tiles), unpaired[0]))
	}
	return nil
}

// periodsOf has a line for each of the first few pairs of dates that change is mapped between.
func periodsOf(tiles []*tile) string {
	const most = 5
	var lines []string
	for _, t := range tiles {
		for _, p := range t.products {
			if len(p.scenes) != 2 {
				continue
			}
			if line := fmt.Sprintf("\nChange: from %q, the earlier date, to %q", p.scenes[0].Date, p.scenes[1].Date); !slices.Contains(lines, line) {
				if len(lines) == most {
					return strings.Join(lines, "") + ", and likewise for other dates"
				}
				lines = append(lines, line)
			}
		}
	}
	return strings.Join(lines, "")
}
