package auto

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"maps"
	"math"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/internal/dates"
	"github.com/lcnb-go/landcover/internal/readings"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// A check tests one example's labels against the image of another date.
type check struct {
	against contract.Example
	revised bool
	// others fill the gaps in the image of against, in turn.
	others []contract.Example
	// The strength of change and the labels that passed cover only the blocks that are learnt from. Both are nil until the images are compared.
	strength *lcnb.Image
	trusted  *lcnb.Labels
}

// planChecks lends labels to the scenes that have none, and finds what each scene's labels are checked against.
func (f *fitter) planChecks(ctx context.Context) error {
	f.checks = map[tileAndDate]*check{}
	if f.task.Unlabelled {
		return nil
	}
	byTile, lent := map[string][]contract.Example{}, map[tileAndDate]*lcnb.Labels{}
	for _, example := range slices.Concat(f.task.Examples, f.task.WithoutLabels) {
		byTile[example.Tile] = append(byTile[example.Tile], example)
	}
	var unordered error
	for _, tile := range slices.Sorted(maps.Keys(byTile)) {
		series := byTile[tile]
		if len(series) < 2 || len(slices.Compact(slices.Sorted(slices.Values(datesOf(series))))) < len(series) {
			continue
		}
		doubt := inTimeOrder(series)
		references, err := referencesOf(ctx, series)
		if err != nil {
			return err
		}
		for i, r := range references {
			key := tileAndDate{series[i].Tile, series[i].Date}
			if lent[key] = series[i].Labels; r.at != nil {
				f.checks[key], unordered = &check{against: series[r.at[0]], revised: r.revised}, cmp.Or(unordered, doubt)
				for _, other := range r.at[1:] {
					f.checks[key].others = append(f.checks[key].others, series[other])
				}
			}
		}
	}
	if unordered != nil {
		fitting.KeptNote(ctx, "old labels are found by taking the dates in the order in which they are listed: %v", unordered)
	}
	f.noteUnchecked(ctx)
	f.task.Examples = slices.Clone(f.task.Examples)
	var unused []string
	for _, example := range f.task.WithoutLabels {
		if example.Labels = lent[tileAndDate{example.Tile, example.Date}]; example.Labels != nil {
			f.task.Examples = append(f.task.Examples, example)
		} else {
			unused = append(unused, filepath.Base(example.Image.Name()))
		}
	}
	if unused != nil {
		fitting.KeptNote(ctx, "%s: has no labels, and no other date of its tile has any that cover it, so it is not learnt from (%d such in all); scenes of one place need the same tile and different dates", unused[0], len(unused))
	}
	return nil
}

// noteUnchecked tells of labels that are said to be of another date, where no image is nearer to that.
func (f *fitter) noteUnchecked(ctx context.Context) {
	for _, example := range f.task.Examples {
		if dates.Differ(example.LabelDate, example.Date) && f.checks[tileAndDate{example.Tile, example.Date}] == nil {
			fitting.KeptNote(ctx, "%s: its labels are of %s, and no image of its tile is nearer to that date, so they are trusted as they are and change between the two dates can be missed; "+
				"list an image of about %[2]s too", filepath.Base(example.Image.Name()), example.LabelDate)
			return
		}
	}
}

// checkLabels compares the images, and says how much ground has labels that are not to be trusted.
func (f *fitter) checkLabels(ctx context.Context) error {
	if len(f.checks) == 0 {
		return nil
	}
	advance, end := fitting.Track(ctx, "Comparing the dates", len(f.checks))
	defer end()
	done, total := 0, map[string]tally{}
	for _, date := range f.dates() {
		d := f.byDate[date]
		for i := range d.examples {
			example := &d.examples[i]
			if c := f.checks[tileAndDate{example.Tile, date}]; c != nil {
				own, err := f.runCheck(lcnb.WithReporter(ctx, notesOnly{lcnb.ReporterOf(ctx)}), c, example, d.windowsOf(example))
				if err != nil {
					return err
				}
				total[date] = total[date].plus(own)
				readings.CloseIdle()
				done++
				advance(done)
			}
		}
	}
	f.noteDistrust(ctx, total)
	return nil
}

// windowsOf lists the blocks of an example whose labels are learnt from.
func (d *dateSet) windowsOf(example *contract.Example) (windows []image.Rectangle) {
	for _, b := range slices.Concat(d.sampled, d.drawn) {
		if b.Tile == example.Tile && !slices.Contains(windows, b.Rectangle) {
			windows = append(windows, b.Rectangle)
		}
	}
	return windows
}

func (f *fitter) runCheck(ctx context.Context, c *check, example *contract.Example, windows []image.Rectangle) (t tally, err error) {
	grid, labels := example.Image.Grid(), example.Labels
	if windows != nil {
		if c.strength, err = f.strengthIn(ctx, windows, example, append([]contract.Example{c.against}, c.others...)); c.strength == nil {
			return t, err
		}
		if labels, err = f.Change.trustedLabels(*example, c); err != nil {
			return t, err
		}
	}
	if c.trusted, err = lcnb.ComputeLabels(grid, labels.Scheme(), "trusted, in the sampled blocks", onlyIn(windows, labels.Read, lcnb.NoData)); err != nil {
		return t, err
	}
	c.trusted = c.trusted.Named(labels.Name())
	return tallyOf(*example, c.trusted, windows)
}

// strengthIn compares some windows of an example with the first of other dates that shows each pixel. It returns nil if none shows any.
func (f *fitter) strengthIn(ctx context.Context, windows []image.Rectangle, example *contract.Example, others []contract.Example) (*lcnb.Image, error) {
	var strengths []*lcnb.Image
	own := f.Learners[example.Date]
	for _, other := range others {
		compared, err := f.compare(ctx, shown{example.Image, own.Colors}, shown{other.Image, cmp.Or(f.Learners[other.Date], own).Colors}, windows)
		if err != nil {
			return nil, err
		} else if compared != nil {
			strengths = append(strengths, compared.Strength)
		}
	}
	strength, err := firstWithData(strengths)
	if strength == nil {
		return nil, err
	}
	id, err := strength.Fingerprint()
	if err == nil {
		strength, err = lcnb.ComputeImage(strength.Grid(), strength.Bands(), fmt.Sprint(id, windows), onlyIn(windows, strength.Read, float32(math.NaN())))
	}
	if err != nil {
		return nil, err
	}
	return strength.Remember(ctx, "Checking "+filepath.Base(example.Labels.Name()))
}

// trustedLabels leaves out an example's labels where the strength of change is high.
func (r *changeRule) trustedLabels(example contract.Example, c *check) (*lcnb.Labels, error) {
	labels, earlier, strength := example.Labels, example.Labels, c.strength
	var err error
	if c.revised {
		if earlier, err = c.against.Labels.Align(labels.Grid()); err != nil {
			return nil, err
		}
	}
	labelsID, labelsErr := labels.Fingerprint()
	earlierID, earlierErr := earlier.Fingerprint()
	strengthID, strengthErr := strength.Fingerprint()
	if err := cmp.Or(labelsErr, earlierErr, strengthErr); err != nil {
		return nil, err
	}
	id := fmt.Sprint("trusted ", codeVersion(), r.Distrust, labelsID, earlierID, strengthID)
	trusted, err := lcnb.ComputeLabels(labels.Grid(), labels.Scheme(), id, func(win image.Rectangle) (*lcnb.Block[uint8], error) {
		codes, codesErr := labels.Read(win)
		others, othersErr := earlier.Read(win)
		strengths, err := strength.Read(win)
		if err := cmp.Or(codesErr, othersErr, err); err != nil {
			return nil, err
		}
		for i, v := range strengths.Pix {
			if v > r.Distrust && codes.Pix[i] == others.Pix[i] {
				codes.Pix[i] = lcnb.NoData
			}
		}
		return codes, nil
	})
	if err != nil {
		return nil, err
	}
	return trusted.Named(labels.Name()), nil
}

// onlyIn reads a raster of one band within some windows, and gives nodata elsewhere.
func onlyIn[T any](windows []image.Rectangle, read func(image.Rectangle) (*lcnb.Block[T], error), noData T) func(image.Rectangle) (*lcnb.Block[T], error) {
	return func(win image.Rectangle) (*lcnb.Block[T], error) {
		out := lcnb.NewBlock(win, 1, noData)
		for _, window := range windows {
			if part := window.Intersect(win); !part.Empty() {
				values, err := read(part)
				if err != nil {
					return nil, err
				}
				out.Paste(values)
			}
		}
		return out, nil
	}
}

// dropDistrusted replaces the labels by those that passed their checks. A date that has none left is mapped as another.
func (f *fitter) dropDistrusted(ctx context.Context) error {
	for _, date := range f.dates() {
		d, checked := f.byDate[date], false
		for i := range d.examples {
			if c := f.checks[tileAndDate{d.examples[i].Tile, date}]; c != nil && c.trusted != nil {
				d.examples[i].Labels, checked = c.trusted, true
			}
		}
		if !checked {
			continue
		}
		labelled := d.sampled
		if d.kind == sparse {
			labelled = d.drawn
		}
		if left, err := withImage(ctx, labelled, 1); err != nil {
			return err
		} else if len(left) == 0 {
			delete(f.byDate, date)
			delete(f.Learners, date)
		}
	}
	if len(f.byDate) == 0 {
		return fmt.Errorf("%s: the imagery has changed under all the labels, so none can be trusted; check each label_date", f.task.Examples[0].Labels.Name())
	}
	return nil
}
