package auto

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"maps"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// A tally counts the labelled pixels that were checked, and those of them that were distrusted, also in hectares.
type tally struct {
	checked, distrusted int
	hectares            float64
	// partial is true if only a sample was checked, or if the hectares are not known.
	partial bool
}

func (t tally) plus(other tally) tally {
	return tally{t.checked + other.checked, t.distrusted + other.distrusted, t.hectares + other.hectares, t.partial || other.partial}
}

func tallyOf(example contract.Example, trusted *lcnb.Labels, windows []image.Rectangle) (t tally, err error) {
	grid := example.Image.Grid()
	unchecked := grid.Width * grid.Height
	for _, win := range windows {
		all, allErr := example.Labels.Read(win)
		kept, keptErr := trusted.Read(win)
		if err := cmp.Or(allErr, keptErr); err != nil {
			return t, err
		}
		unchecked -= len(all.Pix)
		for i, code := range all.Pix {
			if code != lcnb.NoData {
				t.checked++
			}
			if code != kept.Pix[i] {
				t.distrusted++
			}
		}
	}
	width, height, err := grid.PixelSize()
	t.hectares, t.partial = float64(t.distrusted)*width*height/1e4, err != nil || unchecked > 0
	return t, nil
}

// noteDistrust names the date that lost the most labels.
func (f *fitter) noteDistrust(ctx context.Context, byDate map[string]tally) {
	share := func(date string) float64 {
		return float64(byDate[date].distrusted) / float64(max(1, byDate[date].checked))
	}
	all := slices.DeleteFunc(slices.Sorted(maps.Keys(byDate)), func(date string) bool { return share(date) < 0.001 })
	if len(all) == 0 {
		return
	}
	worst := slices.MaxFunc(all, func(a, b string) int { return cmp.Compare(share(a), share(b)) })
	note := fmt.Sprintf("the labels for %q were distrusted on %.1f %% of their ground", worst, 100*share(worst))
	if t := byDate[worst]; !t.partial && t.hectares >= 0.005 {
		note += fmt.Sprintf(" (%.2f ha)", t.hectares)
	}
	if note += ", where the imagery differs from that of the date that they are taken to describe"; len(all) > 1 {
		note += fmt.Sprintf("; that is the most of the %d dates that lost any", len(all))
	}
	at := func(e contract.Example) bool { return e.Date == worst }
	undated := func(e contract.Example) bool { return at(e) && e.LabelDate == "" }
	if slices.ContainsFunc(f.task.Examples, undated) && !slices.ContainsFunc(f.task.WithoutLabels, at) {
		note += fmt.Sprintf("; if they do describe %q, give that as their label_date", worst)
	}
	fitting.KeptNote(ctx, "%s", note)
}
