package display

import (
	"cmp"
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lcnb-go/landcover/internal/dates"
)

// A timeline charts some values by date.
type timeline struct {
	dates    []string
	observed []observation
	lines    []timelineLine
}

// An observation holds a date's values, and how many pixels they come from. With none, the date is a gap.
type observation struct {
	values []float64
	pixels int
}

type timelineLine struct {
	name  string // Empty for no entry in the key.
	color color.RGBA
	value int // Its position in an observation.
}

func (t timeline) addTo(s *sheet, place string) error {
	most := slices.MaxFunc(t.observed, func(a, b observation) int { return a.pixels - b.pixels }).pixels
	if most == 0 {
		return fmt.Errorf("no date has data in %s", place)
	}
	s.size = image.Pt(760, 320)
	s.addGrid()
	xs, order := t.layOut(s)
	grey, anyPartial := rgb(0x555555), false
	for _, line := range t.lines {
		var run, whole, partial plotter.XYs
		for n, i := range order {
			o := t.observed[i]
			if o.pixels > 0 {
				point := plotter.XY{X: xs[i], Y: o.values[line.value]}
				// A mean over another part of the ground differs for that reason alone.
				if run = append(run, point); 10*o.pixels < 9*most {
					partial, anyPartial = append(partial, point), true
				} else {
					whole = append(whole, point)
				}
			}
			if o.pixels == 0 || n == len(order)-1 {
				if _, err := s.addLine(run, visible(line.color)); err != nil {
					return err
				}
				run = nil
			}
		}
		dots := dotsAt(whole, visible(line.color), line.color)
		rings := dotsAt(partial, visible(line.color), rgb(0xffffff))
		if len(xs)*len(t.lines) > 100 {
			dots.Radius, rings.Radius = 2, 2.5
		}
		if s.Add(dots, rings); line.name != "" {
			s.addKey(line.name, dotsAt(nil, visible(line.color), line.color))
		}
	}
	if anyPartial {
		s.addKey("partly masked", dotsAt(nil, grey, rgb(0xffffff)))
	}
	margin := cmp.Or(0.04*(s.Y.Max-s.Y.Min), 0.1*math.Abs(s.Y.Max), 1)
	s.Y.Min, s.Y.Max = s.Y.Min-margin, s.Y.Max+margin
	gaps := &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: rgb(0x8a8f94), Radius: 2.5, Shape: draw.CrossGlyph{}}}
	for i, o := range t.observed {
		if o.pixels == 0 {
			gaps.XYs = append(gaps.XYs, plotter.XY{X: xs[i], Y: s.Y.Min - margin})
		}
	}
	if len(gaps.XYs) > 0 {
		s.Add(gaps)
		s.addKey("no data", gaps)
	}
	return nil
}

// visible darkens a colour that would be lost on white.
func visible(c color.RGBA) color.RGBA {
	if 3*int(c.R)+6*int(c.G)+int(c.B) > 1900 {
		return mix(c, rgb(0), 0.25)
	}
	return c
}

func dotsAt(points plotter.XYs, edge, fill color.RGBA) *plotter.Scatter {
	return &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: edge, Radius: 3, Shape: filledRing{fill}}}
}

type filledRing struct{ fill color.RGBA }

func (r filledRing) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	c.DrawGlyphNoClip(draw.GlyphStyle{Color: style.Color, Radius: style.Radius, Shape: draw.CircleGlyph{}}, at)
	c.DrawGlyphNoClip(draw.GlyphStyle{Color: r.fill, Radius: style.Radius - 1, Shape: draw.CircleGlyph{}}, at)
}

// layOut sets the horizontal axis. It returns each date's place on it, and the dates from left to right.
func (t timeline) layOut(s *sheet) (xs []float64, order []int) {
	times := dates.Timeline(t.dates)
	for i := range t.dates {
		if xs, order = append(xs, float64(i)), append(order, i); times != nil {
			xs[i] = float64(times[i].Unix())
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(xs[a], xs[b]) })
	first, last := xs[order[0]], xs[order[len(order)-1]]
	margin := cmp.Or(0.03*(last-first), 1)
	s.X.Min, s.X.Max = first-margin, last+margin

	// The dates label themselves if there is room: for about 80 characters across the chart.
	var ticks plot.ConstantTicks
	free := math.Inf(-1)
	for _, i := range order {
		label := shorten(cmp.Or(t.dates[i], fmt.Sprint("date ", i+1)))
		if reach := float64(len([]rune(label))+2) / 160 * (last - first); xs[i]-reach >= free {
			ticks, free = append(ticks, plot.Tick{Value: xs[i], Label: label}), xs[i]+reach
		}
	}
	if s.X.Tick.Marker = ticks; times != nil && len(ticks) < len(xs) && last-first > 2*24*3600 {
		s.X.Tick.Marker = calendarTicks{}
	}
	return xs, order
}

// calendarTicks mark whole days, months or years on an axis of Unix time.
type calendarTicks struct{}

func (calendarTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	const most = 7
	from := time.Unix(int64(low), 0).UTC()
	days := (high - low) / (24 * 3600)
	at, layout := time.Date(from.Year(), 1, 1, 0, 0, 0, 0, time.UTC), "Jan 2006"
	var years, months, daily int
	switch {
	case days <= 14*most:
		daily, layout = int(math.Ceil(days/most)), "2 Jan 2006"
	case days <= 183*most:
		for months = int(math.Ceil(days / 30.5 / most)); 12%months != 0; {
			months++
		}
	default:
		years, layout = int(math.Ceil(days/365/most)), "2006"
	}
	for ; float64(at.Unix()) <= high; at = at.AddDate(years, months, daily) {
		if float64(at.Unix()) >= low {
			ticks = append(ticks, plot.Tick{Value: float64(at.Unix()), Label: at.Format(layout)})
		}
	}
	return ticks
}
