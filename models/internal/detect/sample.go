package detect

import (
	"cmp"
	"context"
	"image"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/lcnb-go/landcover/models/internal/filters"
)

// windowsWithData keeps some of the windows, or of the whole grid's if they are nil, that have data at both dates.
func (c *Comparison) windowsWithData(ctx context.Context, windows []image.Rectangle) (kept []image.Rectangle, err error) {
	if windows == nil {
		windows = slices.Collect(c.before.Grid().Tiles(windowSide))
		rand.New(rand.NewPCG(1, 1)).Shuffle(len(windows), reflect.Swapper(windows))
	}
	for _, win := range windows {
		first, firstErr := c.before.Read(win)
		second, secondErr := c.after.Read(win)
		if err := cmp.Or(firstErr, secondErr, ctx.Err()); err != nil {
			return nil, err
		}
		for i := 0; i < len(first.Pix); i += first.Depth {
			if !math.IsNaN(float64(first.Pix[i] + second.Pix[i])) {
				kept = append(kept, win)
				break
			}
		}
		if len(kept) == mostWindows {
			break
		}
	}
	if kept == nil {
		return nil, ErrNoOverlap
	}
	return kept, nil
}

// sample returns a column for each plane that measure gives, with its values at a regular sample of the pixels that have data.
func (c *Comparison) sample(ctx context.Context, windows []image.Rectangle, measure func(*view) ([]filters.Plane, error)) ([][]float64, error) {
	area := 0
	for _, win := range windows {
		area += win.Dx() * win.Dy()
	}
	found := make([][][]float64, len(windows))
	err := eachOf(ctx, windows, func(w int, win image.Rectangle) error {
		v, err := c.view(win)
		if err != nil {
			return err
		}
		planes, err := measure(v)
		if err != nil {
			return err
		}
		var valid []int
		for i, weight := range v.Valid {
			if weight > 0 && v.Rect.Min.Add(image.Pt(i%v.Rect.Dx(), i/v.Rect.Dx())).In(win) {
				valid = append(valid, i)
			}
		}
		found[w] = make([][]float64, len(planes))
		// An odd stride does not keep to a few columns, and one that is short enough misses no small patch of data.
		for at, stride := 0, min(area/sampledPixels, len(valid)/64)|1; at < len(valid); at += stride {
			for p, plane := range planes {
				found[w][p] = append(found[w][p], float64(plane[valid[at]]))
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, columns := range found[1:] {
		for p, column := range columns {
			found[0][p] = append(found[0][p], column...)
		}
	}
	if len(found[0][0]) == 0 {
		return nil, ErrNoOverlap
	}
	return found[0], nil
}

// bandStats standardise one date's bands. The zero value leaves them as they are.
type bandStats struct{ mean, std []float64 }

func (c *Comparison) learnBands(ctx context.Context, windows []image.Rectangle) error {
	columns, err := c.sample(ctx, windows, func(v *view) ([]filters.Plane, error) { return slices.Concat(v.bands[:]...), nil })
	for i, column := range columns {
		// A few glints, or strong returns of radar, must not set the scale.
		slices.Sort(column)
		low, high := column[len(column)/1000], column[len(column)-1-len(column)/1000]
		for j, v := range column {
			column[j] = max(low, min(v, high))
		}
		mean, std := stat.PopMeanStdDev(column, nil)
		if !(std > 1e-6*math.Abs(mean)) {
			std = max(1, math.Abs(mean))
		}
		s := &c.bands[2*i/len(columns)]
		s.mean, s.std = append(s.mean, mean), append(s.std, std)
	}
	return err
}

// learnBackground goes by ground that has the same edges or texture at both dates. Open water would make it too low, and
// a field that was built over too high.
func (c *Comparison) learnBackground(ctx context.Context, windows []image.Rectangle) error {
	columns, err := c.sample(ctx, windows, func(v *view) ([]filters.Plane, error) {
		fine, _, err := c.differences(v)
		return []filters.Plane{fine, c.sameEdges(v)}, err
	})
	if err == nil {
		stat.SortWeighted(columns[0], columns[1])
		c.background = float32(stat.Quantile(backgroundQuantile, stat.Empirical, columns[0], columns[1]))
	}
	return err
}
