package display

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lcnb-go/landcover/display/internal/canvas"
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

// ClassBars charts the IoU of each class in the truth, or of each loss and gain, with a
// bar for each report.
func ClassBars(reports ...*score.Report) Chart {
	return Chart{title: "IoU by class", sources: sourcesOfReports(reports...), build: func(s *sheet) error {
		if err := checkReports(reports); err != nil {
			return err
		}
		b := bars{format: "%.3f"}
		for _, r := range reports {
			b.names, b.classes = append(b.names, titleOf(r.Name)), r.Scheme.Classes
			var ious []float64
			for _, class := range r.Classes {
				if class.Pixels == 0 {
					class.IoU = math.NaN()
				}
				ious = append(ious, class.IoU)
			}
			if r.Change != nil {
				ious, b.classes = slices.Concat(r.Change.Loss, r.Change.Gain), nil
				for _, sign := range []string{" loss", " gain"} {
					for _, class := range r.Scheme.ChangeOf.Classes {
						b.classes = append(b.classes, lcnb.Class{Name: class.Name + sign, Color: class.Color})
					}
				}
			}
			b.series = append(b.series, ious)
		}
		err := b.addTo(s, "IoU")
		s.X.Max = 1.1
		return err
	}}
}

// Areas charts the hectares of each class, with a bar for each map. Maps with no CRS are
// counted in pixels.
func Areas(maps ...lcnb.Map) Chart {
	return Chart{title: "Area by class", sources: lineage.SourcesOf(maps), build: func(s *sheet) error {
		if len(maps) == 0 || slices.ContainsFunc(maps, func(m lcnb.Map) bool { return isNil(m) }) {
			return errors.New("areas need at least one map, and none may be nil")
		}
		b := bars{classes: maps[0].Scheme().Classes}
		var units []string
		for _, m := range maps {
			areas, unit, err := classAreas(m)
			if err != nil {
				return err
			}
			if units = append(units, unit); !m.Scheme().Equal(maps[0].Scheme()) || unit != units[0] {
				return fmt.Errorf("%s and %s differ in scheme or in having a CRS, so their areas cannot be compared", maps[0].Name(), m.Name())
			}
			for i, class := range b.classes {
				if areas[i] == 0 || m.Scheme().ChangeOf != nil && class.Code == lcnb.NoChange {
					areas[i] = math.NaN()
				}
			}
			b.names, b.series = append(b.names, titleOf(m.Name())), append(b.series, areas)
		}
		return b.addTo(s, units[0])
	}}
}

func classAreas(m lcnb.Map) (areas []float64, unit string, err error) {
	measured, err := score.MeasureAreas(context.Background(), m)
	if err != nil {
		return nil, "", err
	}
	unit = "hectares"
	for _, class := range measured.Classes {
		if math.IsNaN(class.Hectares) {
			unit, class.Hectares = "pixels", float64(class.Pixels)
		}
		areas = append(areas, class.Hectares)
	}
	return areas, unit, nil
}

// amount writes up to three significant digits, and never an exponent.
func amount(v float64) string {
	if v == 0 {
		return "0"
	}
	if v < 0.005 {
		return "<0.01"
	}
	return fmt.Sprintf("%.*f", max(0, min(2, 2-int(math.Floor(math.Log10(v))))), v)
}

// bars are horizontal, so that class names read easily. NaN draws no bar.
type bars struct {
	classes []lcnb.Class
	names   []string
	series  [][]float64
	format  string // "" means amount.
	// fills, if set, replace the series' usual colours.
	fills []color.RGBA
	// margins, if set, are the last series' error bars.
	margins []float64
}

func (b bars) fill(series int) color.RGBA {
	if b.fills != nil {
		return b.fills[series]
	}
	return seriesColor(series)
}

func (b bars) addTo(s *sheet, unit string) error {
	var rows []string
	var marks boxes
	for class := range b.classes {
		if !slices.ContainsFunc(b.series, func(values []float64) bool { return !math.IsNaN(values[class]) }) {
			continue
		}
		top, thickness := 0.4-float64(len(rows)), 0.8/float64(len(b.series))
		rows = append(rows, b.classes[class].Name)
		for i, values := range b.series {
			v := values[class]
			if math.IsNaN(v) {
				continue
			}
			mark := box{x1: v, y0: top - float64(i+1)*thickness, y1: top - float64(i)*thickness, fill: b.fill(i), label: amount(v)}
			if len(b.series) == 1 {
				mark.fill = opaque(b.classes[class].Color)
			}
			if b.format != "" {
				mark.label = fmt.Sprintf(b.format, v)
			}
			room := 1.15 * v
			if b.margins != nil && i == len(b.series)-1 {
				mark.margin = b.margins[class]
				mark.label, room = score.Interval{Value: v, Margin: mark.margin}.String(), 1.25*(v+mark.margin)
			}
			mark.style = s.textStyle(canvas.Ink, text.XLeft)
			marks, s.X.Max = append(marks, mark), max(s.X.Max, room)
		}
	}
	if len(rows) == 0 {
		return errors.New("no class has anything to draw")
	}
	for i, name := range b.names {
		if len(b.names) > 1 {
			s.addKey(name, box{fill: b.fill(i)})
		}
	}
	s.Add(marks)
	s.X.Min, s.X.Label.Text = 0, unit
	s.nameRows(rows)
	s.size.Y = 90 + len(rows)*(10+15*len(b.series))
	return nil
}

// nameRows puts the first name at the top.
func (s *sheet) nameRows(names []string) {
	ticks := namedTicks(names, 0)
	for i := range ticks {
		ticks[i].Value = -ticks[i].Value
	}
	s.Y.Min, s.Y.Max, s.Y.Tick.Marker = 0.5-float64(len(names)), 0.5, ticks
	s.Y.Width, s.Y.Tick.Length = 0, 0
}

func namedTicks(names []string, first int) (ticks plot.ConstantTicks) {
	for i, name := range names {
		ticks = append(ticks, plot.Tick{Value: float64(first + i), Label: cmp.Or(shorten(name), " ")})
	}
	return ticks
}

// A box is a bar or a cell, in the data's units. Its label is centred, or follows it if
// aligned left.
type box struct {
	x0, x1, y0, y1 float64
	margin         float64 // Half of an error bar about x1.
	fill           color.RGBA
	label          string
	style          text.Style
}

type boxes []box

// Plot implements [plot.Plotter].
func (all boxes) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	for _, b := range all {
		r := vg.Rectangle{Min: vg.Point{X: x(b.x0), Y: y(b.y0) + 0.4}, Max: vg.Point{X: x(b.x1), Y: y(b.y1) - 0.4}}
		c.SetColor(b.fill)
		c.Fill(r.Path())
		at := vg.Point{X: (r.Min.X + r.Max.X) / 2, Y: (r.Min.Y+r.Max.Y)/2 + 1}
		if b.style.XAlign == text.XLeft {
			at.X = x(b.x1+b.margin) + 3
		}
		if b.margin > 0 {
			line, low, high, middle := draw.LineStyle{Color: canvas.Ink, Width: 0.8}, x(max(0, b.x1-b.margin)), x(b.x1+b.margin), at.Y-1
			c.StrokeLine2(line, low, middle, high, middle)
			c.StrokeLine2(line, low, middle-2.5, low, middle+2.5)
			c.StrokeLine2(line, high, middle-2.5, high, middle+2.5)
		}
		c.FillText(b.style, at, b.label)
	}
}

// Thumbnail implements [plot.Thumbnailer].
func (b box) Thumbnail(c *draw.Canvas) {
	c.SetColor(b.fill)
	c.Fill(c.Path())
}
