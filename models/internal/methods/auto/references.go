package auto

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/lcnb-go/landcover/internal/dates"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/contract"
)

// A reference says against which images one date's labels are checked.
type reference struct {
	// at has positions in the series, or none if the labels are trusted as they are. Each image after the first fills the gaps in those before.
	at []int
	// revised is true if the reference has other labels. Those that differ from it have then been brought up to date, and are trusted.
	revised bool
}

// inTimeOrder sorts one tile's examples, which must have different dates. If those have no known order, it leaves them as listed and says why.
func inTimeOrder(tile []contract.Example) error {
	names := datesOf(tile)
	_, err := dates.Sort(names, math.NaN())
	if err == nil {
		slices.SortFunc(tile, func(a, b contract.Example) int { return slices.Index(names, a.Date) - slices.Index(names, b.Date) })
	}
	return err
}

func datesOf(examples []contract.Example) (names []string) {
	for _, example := range examples {
		names = append(names, example.Date)
	}
	return names
}

// referencesOf takes one tile's examples in time order. It lends labels to those that have none, from the date whose labels are nearest in time.
//
// Labels with a date are checked against the image nearest to it. Labels that several dates share are taken to be of the
// earliest, since labels are nearly always older than the newest image. Any others are checked against the date before.
func referencesOf(ctx context.Context, series []contract.Example) ([]reference, error) {
	// The labels of each example describe the date at some position, or at -1 if it has none.
	described, references := slices.Repeat([]int{-1}, len(series)), make([]reference, len(series))
	ids, coverage, labelled := make([]string, len(series)), make([]float64, len(series)), []int{}
	for i, example := range series {
		var err error
		if coverage[i], err = coverageOf(ctx, example.Image); err == nil && example.Labels != nil {
			if ids[i], err = example.Labels.Fingerprint(); err == nil {
				described[i], err = nearestToLabels(i, series)
			}
			if described[i] < 0 {
				described[i] = slices.Index(ids, ids[i])
				references[i].revised = described[i] == i && len(labelled) > 0
			}
			labelled = append(labelled, i)
		}
		if err != nil {
			return nil, err
		}
	}
	apart := timeBetween(series)
	for i := 0; i < len(series) && len(labelled) > 0; i++ {
		if series[i].Labels == nil {
			lender := slices.MinFunc(labelled, func(a, b int) int { return cmp.Compare(apart(i, described[a]), apart(i, described[b])) })
			described[i] = described[lender]
			series[i].Labels, _ = series[lender].Labels.Align(series[i].Image.Grid()) // It stays nil if they do not overlap.
		}
		from := described[i]
		if references[i].revised {
			from = labelled[slices.Index(labelled, i)-1]
		}
		if series[i].Labels != nil && coverage[i] > 0 {
			references[i].at = clearAndNearer(i, coverage, func(other int) float64 { return apart(from, other) })
		}
	}
	return references, nil
}

// clearAndNearer lists a few of the images that are nearer to a date than image i is. The first is mostly clear, if any is.
func clearAndNearer(i int, coverage []float64, distance func(int) float64) (nearer []int) {
	const most = 3
	for other, share := range coverage {
		if share > 0 && cmp.Or(cmp.Compare(distance(other), distance(i)), other-i) < 0 {
			nearer = append(nearer, other)
		}
	}
	cloudy := func(other int) int { return map[bool]int{true: 1}[coverage[other] < coverage[i]/2] }
	slices.SortStableFunc(nearer, func(a, b int) int { return cmp.Or(cloudy(a)-cloudy(b), cmp.Compare(distance(a), distance(b))) })
	if whole := slices.IndexFunc(nearer, func(other int) bool { return coverage[other] >= slices.Max(coverage) }); whole >= 0 {
		nearer = nearer[:whole+1]
	}
	return nearer[:min(len(nearer), most)]
}

// timeBetween goes by the calendar if it can, or else by the examples' positions.
func timeBetween(series []contract.Example) func(a, b int) float64 {
	if times := dates.Timeline(datesOf(series)); times != nil {
		return func(a, b int) float64 { return math.Abs(float64(times[a].Unix() - times[b].Unix())) }
	}
	return func(a, b int) float64 { return math.Abs(float64(a - b)) }
}

// nearestToLabels returns the position of the example that is nearest in time to the date of one's labels, or -1 if that cannot be told.
func nearestToLabels(i int, series []contract.Example) (int, error) {
	date, names := series[i].LabelDate, datesOf(series)
	switch {
	case date == "":
		return -1, nil
	case !dates.Differ(names[i], date):
		return i, nil
	}
	if within := slices.IndexFunc(names, func(name string) bool { return name != "" && !dates.Differ(name, date) }); within >= 0 {
		return within, nil
	}
	if _, err := dates.Order(date, names[i], math.NaN()); err != nil {
		return -1, fmt.Errorf("%s: its label_date: %w", series[i].Image.Name(), err)
	}
	times, nearest := dates.Timeline(append(names, date)), -1
	for at := 0; at < len(times)-1; at++ {
		if wanted := times[len(names)]; nearest < 0 || times[at].Sub(wanted).Abs() < times[nearest].Sub(wanted).Abs() {
			nearest = at
		}
	}
	return nearest, nil
}

// coverageOf estimates the share of an image that has data, from a few blocks. It is 0 only if the image is wholly masked.
func coverageOf(ctx context.Context, im *lcnb.Image) (float64, error) {
	const fewestBlocks = 9
	blocks := slices.Collect(im.Grid().Tiles(blockSide))
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(blocks), reflect.Swapper(blocks))
	var valid, all float64
	for i := 0; i < len(blocks) && (i < fewestBlocks || valid == 0); i++ {
		pixels, err := im.Read(blocks[i])
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return 0, err
		}
		for at := 0; at < len(pixels.Pix); at += pixels.Depth {
			if all++; pixels.Pix[at] == pixels.Pix[at] {
				valid++
			}
		}
	}
	return valid / all, nil
}
