package display

import (
	"errors"
	"image/color"
	"math"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

// AreaTable tabulates the area of each class and, for a change map, of each loss and gain.
func AreaTable(a *score.Areas) Table {
	if a == nil || a.Scheme == nil {
		return Table{err: errors.New("the areas are nil")}
	}
	return textTable(a.Table()).Titled("Areas of " + titleOf(a.Name))
}

var errNoEstimates = errors.New("the estimates are nil")

// EstimateTable tabulates corrected areas and accuracies with their 95 % intervals.
func EstimateTable(e *score.Estimates) Table {
	if e == nil || e.Scheme == nil {
		return Table{err: errNoEstimates}
	}
	return textTable(e.Table()).Titled("Estimates for " + titleOf(e.Name))
}

func textTable(rows [][]string, notes []string) Table {
	t := Table{Header: rows[0], Rows: make([][]any, len(rows)-1), notes: notes}
	for i, row := range rows[1:] {
		for _, cell := range row {
			t.Rows[i] = append(t.Rows[i], cell)
		}
	}
	return t
}

// EstimateBars charts each class's mapped area beside its corrected one, whose error bar is the
// 95 % interval. Unchanged ground is left out of a change map's chart, where it would dwarf the rest.
func EstimateBars(e *score.Estimates) Chart {
	return Chart{title: "Mapped and corrected areas, with 95 % intervals", build: func(s *sheet) error {
		if e == nil || e.Scheme == nil || len(e.Classes) != len(e.Scheme.Classes) {
			return errNoEstimates
		}
		b := bars{names: []string{"mapped", "corrected"}, series: make([][]float64, 2), fills: []color.RGBA{rgb(0xc4c8cc), seriesColor(5)}}
		unit, rough, anyChange := "hectares", "", false
		for i, c := range e.Classes {
			anyChange = anyChange || e.Scheme.ChangeOf != nil && i > 0 && c.Mapped.Share+c.Share.Value > 0
		}
		for i, c := range e.Classes {
			if c.Mapped.Share+c.Share.Value == 0 || anyChange && e.Scheme.Classes[i].Code == lcnb.NoChange {
				continue
			}
			mapped, corrected := c.Mapped.Hectares, c.Hectares
			if math.IsNaN(mapped) {
				unit, mapped, corrected = "% of the map", 100*c.Mapped.Share, score.Interval{Value: 100 * c.Share.Value, Margin: 100 * c.Share.Margin}
			}
			if c.Rough {
				c.Mapped.Name, rough = c.Mapped.Name+" *", "   (* the interval may be too narrow)"
			}
			b.classes, b.margins = append(b.classes, lcnb.Class{Name: c.Mapped.Name}), append(b.margins, corrected.Margin)
			b.series[0], b.series[1] = append(b.series[0], mapped), append(b.series[1], corrected.Value)
		}
		s.size.X = 720
		return b.addTo(s, unit+rough)
	}}
}
