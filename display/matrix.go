package display

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/text"

	"github.com/lcnb-go/landcover/display/internal/canvas"
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

// Confusion charts what each true class was mapped as, in percent of that class.
func Confusion(report *score.Report) Chart {
	if err := checkReports([]*score.Report{report}); err != nil {
		return failedChart(err)
	}
	return Chart{title: titleOf(report.Name) + ": % of each true class", sources: sourcesOfReports(report), build: func(s *sheet) error {
		shares := make([][]float64, len(report.Confusion))
		for i, row := range report.Confusion {
			for _, count := range row {
				shares[i] = append(shares[i], 100*float64(count)/max(1, float64(report.Classes[i].Pixels)))
			}
		}
		s.X.Label.Text, s.Y.Label.Text = "mapped as", "true class"
		return addMatrix(s, report.Scheme.Classes, shares, func(v float64) string {
			if v < 0.5 {
				return "<1"
			}
			return fmt.Sprintf("%.0f", v)
		})
	}}
}

// Transitions charts how much ground went from each class to each other in a change map.
func Transitions(change lcnb.Map) Chart {
	if isNil(change) || change.Scheme().ChangeOf == nil {
		return failedChart(errors.New("transitions need a change map; lcnb.Change makes one from two maps"))
	}
	return Chart{title: "Transitions", sources: lineage.SourcesOf(change), build: func(s *sheet) error {
		areas, unit, err := classAreas(change)
		if err != nil {
			return err
		}
		classes := change.Scheme().ChangeOf.Classes
		matrix := make([][]float64, len(classes))
		for i := range matrix {
			matrix[i] = make([]float64, len(classes))
		}
		for i, class := range change.Scheme().Classes {
			if lost, gained, changed := change.Scheme().Transition(class.Code); changed {
				matrix[lost][gained] = areas[i]
			}
		}
		s.X.Label.Text, s.Y.Label.Text = "class after ("+unit+")", "class before"
		return addMatrix(s, classes, matrix, amount)
	}}
}

// addMatrix leaves out each class whose row and column are empty, unless all are.
func addMatrix(s *sheet, classes []lcnb.Class, values [][]float64, format func(float64) string) error {
	var shown []int
	var largest float64
	for i := range classes {
		largest = max(largest, floats.Max(values[i]))
	}
	for i := range classes {
		if largest == 0 || floats.Sum(values[i]) > 0 || slices.ContainsFunc(values, func(row []float64) bool { return row[i] > 0 }) {
			shown = append(shown, i)
		}
	}
	var names []string
	var cells boxes
	longest := 0
	for y, i := range shown {
		names = append(names, classes[i].Name)
		longest = max(longest, legendStyle.Width(shorten(classes[i].Name)))
		for x, j := range shown {
			cell := box{x0: float64(x) - 0.49, x1: float64(x) + 0.49, y0: -float64(y) - 0.5, y1: -float64(y) + 0.5, fill: rgb(0xf6f7f8)}
			cell.style = s.textStyle(canvas.Ink, text.XCenter)
			if v := values[i][j]; v > 0 {
				cell.fill, cell.label = mix(rgb(0xe9f1f8), rgb(0x08519c), v/largest), format(v)
				if v/largest > 0.55 {
					cell.style.Color = rgb(0xffffff)
				}
			}
			cells = append(cells, cell)
		}
	}
	s.Add(cells)
	s.nameRows(names)
	s.X.Min, s.X.Max, s.X.Tick.Marker = -0.5, float64(len(names))-0.5, namedTicks(names, 0)
	s.X.Width, s.X.Tick.Length = 0, 0
	cell := image.Pt(max(longest+10, 60), 44)
	margin := image.Pt(longest+50, 85)
	if len(names)*cell.X > 520 {
		s.X.Tick.Label.Rotation, s.X.Tick.Label.XAlign, s.X.Tick.Label.YAlign = math.Pi/2, text.XRight, text.YCenter
		cell, margin.Y = image.Pt(36, 26), longest+75
	}
	s.size = image.Pt(max(380, len(names)*cell.X+margin.X), len(names)*cell.Y+margin.Y)
	return nil
}
