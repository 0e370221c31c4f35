package display

import (
	"errors"
	"fmt"
	"image"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lcnb-go/landcover/display/internal/canvas"
	"github.com/lcnb-go/landcover/lcnb/score"
)

// Reliability charts accuracy against confidence, over bars of each bin's pixels. Below the
// diagonal, a model is surer than it should be.
func Reliability(r *score.Reliability) Chart {
	title := "Reliability"
	if r != nil {
		title = fmt.Sprintf("Reliability: expected calibration error %.3f", r.CalibrationError)
	}
	return Chart{title: title, build: func(s *sheet) error {
		if r == nil || r.Pixels == 0 {
			return errors.New("no pixel has both probabilities and a true class")
		}
		var shares, counts boxes
		var curve plotter.XYs
		pale := rgb(0xd9dcdf)
		for _, bin := range r.Bins {
			if bin.Pixels > 0 {
				shares = append(shares, box{x0: bin.Low + 0.004, x1: bin.High - 0.004, y1: float64(bin.Pixels) / float64(r.Pixels), fill: pale, style: s.textStyle(canvas.Ink, text.XCenter)})
				// The counts have a strip of their own, where the curve cannot cross them.
				counts = append(counts, box{x0: bin.Low, x1: bin.High, y0: -0.07, label: count(bin.Pixels), style: s.textStyle(canvas.Ink, text.XCenter)})
				curve = append(curve, plotter.XY{X: bin.Confidence, Y: bin.Accuracy})
			}
		}
		line, dots, err := plotter.NewLinePoints(curve)
		if err != nil {
			return err
		}
		line.Color, line.Width = seriesColor(0), 1.5
		dots.GlyphStyle = draw.GlyphStyle{Color: seriesColor(0), Radius: 3, Shape: draw.CircleGlyph{}}
		diagonal := &plotter.Line{XYs: plotter.XYs{{}, {X: 1, Y: 1}}, LineStyle: draw.LineStyle{Color: rgb(0x555555), Width: 0.8, Dashes: []vg.Length{4, 3}}}
		s.addGrid()
		s.Add(shares, counts, diagonal, line, dots)
		s.addKey("accuracy", line)
		s.addKey("if calibrated", diagonal)
		s.addKey("share of pixels", box{fill: pale})
		s.X.Min, s.X.Max, s.X.Label.Text = 0, 1, "confidence, with each bin's pixels above the axis"
		s.Y.Min, s.Y.Max, s.Y.Label.Text = -0.07, 1, "accuracy, or share of pixels"
		s.size = image.Pt(580, 440)
		return nil
	}}
}

// count writes a number in at most five characters.
func count(n int64) string {
	v, suffix := float64(n), ""
	for _, next := range []string{"k", "M", "G"} {
		if v >= 999.5 {
			v, suffix = v/1000, next
		}
	}
	return fmt.Sprintf("%.3g%s", v, suffix)
}
