package auto

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/internal/dates"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/contract"
)

// A reference is the date against whose image another date's labels are checked.
type reference struct {
	// at is a position in the series, or -1 if the labels are trusted as they are.
	at int
	// revised is true if the reference has other labels. Those that differ from it have then been brought up to date, and are trusted.
	revised bool
}

// inTimeOrder sorts one tile's examples, and reports whether they are a series. If their dates have no known order, they stay as listed.
func inTimeOrder(tile []contract.Example) bool {
	var names []string
	for _, example := range tile {
		if slices.Contains(names, example.Date) {
			return false
		}
		names = append(names, example.Date)
	}
	if _, err := dates.Sort(names, math.NaN()); err == nil {
		slices.SortFunc(tile, func(a, b contract.Example) int { return slices.Index(names, a.Date) - slices.Index(names, b.Date) })
	}
	return true
}

// referencesOf takes one tile's examples in time order. It lends labels to those that have none, from the nearest date that has.
//
// Labels with a date are checked against the image nearest to it. Labels that several dates share are taken to be of the
// earliest, since labels are nearly always older than the newest image. Any others are checked against the date before.
func referencesOf(ctx context.Context, series []contract.Example) ([]reference, error) {
	ids, labelled := make([]string, len(series)), []int{}
	for i, example := range series {
		if example.Labels != nil {
			var err error
			if ids[i], err = example.Labels.Fingerprint(); err != nil {
				return nil, err
			}
			labelled = append(labelled, i)
		}
	}
	references := slices.Repeat([]reference{{at: -1}}, len(series))
	if len(labelled) == 0 {
		return references, nil
	}
	for n, i := range labelled {
		if nearest := nearestTo(series[i].LabelDate, series); nearest >= 0 {
			references[i].at = nearest
		} else if first := slices.Index(ids, ids[i]); first < i {
			references[i].at = first
		} else if n > 0 {
			references[i] = reference{labelled[n-1], true}
		}
	}
	for i := range series {
		if series[i].Labels == nil {
			lender := nearestOf(labelled, i)
			if references[i].at = lender; references[lender].at >= 0 && !references[lender].revised {
				references[i].at = references[lender].at
			}
			series[i].Labels, _ = series[lender].Labels.Align(series[i].Image.Grid()) // It stays nil if they do not overlap.
		}
	}
	var visible []int
	for i, example := range series {
		if found, err := hasData(ctx, example.Image); err != nil {
			return nil, err
		} else if found {
			visible = append(visible, i)
		}
	}
	for i := range references {
		r := &references[i]
		if r.at >= 0 && visible != nil {
			r.at = nearestOf(visible, r.at)
		}
		if r.at == i || series[i].Labels == nil || !slices.Contains(visible, i) {
			*r = reference{at: -1}
		}
	}
	return references, nil
}

// nearestOf prefers the earlier of two positions that are as near.
func nearestOf(positions []int, to int) int {
	return slices.MinFunc(positions, func(a, b int) int { return cmp.Compare(max(a-to, to-a), max(b-to, to-b)) })
}

// hasData is false for an image that is wholly masked.
func hasData(ctx context.Context, im *lcnb.Image) (bool, error) {
	for tile := range im.Grid().Tiles(blockSide) {
		pixels, err := im.Read(tile)
		if err = cmp.Or(err, ctx.Err()); err != nil || slices.ContainsFunc(pixels.Pix, func(v float32) bool { return v == v }) {
			return err == nil, err
		}
	}
	return false, nil
}

// nearestTo returns the position of the example that is nearest in time to a date, or -1 if that cannot be told.
func nearestTo(date string, series []contract.Example) int {
	if date == "" {
		return -1
	}
	names := []string{date}
	for _, example := range series {
		names = append(names, example.Date)
	}
	if same := slices.Index(names[1:], date); same >= 0 {
		return same
	}
	if within := slices.IndexFunc(names[1:], func(name string) bool { return name != "" && !dates.Differ(name, date) }); within >= 0 {
		return within
	}
	times, nearest := dates.Timeline(names), -1
	for i := 1; i < len(times); i++ {
		if nearest < 0 || times[i].Sub(times[0]).Abs() < times[nearest+1].Sub(times[0]).Abs() {
			nearest = i - 1
		}
	}
	return nearest
}
