package display

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

func checkComparison(c *score.Comparison) error {
	if c == nil || len(c.Entries) == 0 {
		return errors.New("the comparison has no methods")
	}
	var reports []*score.Report
	for _, entry := range c.Entries {
		if len(entry.Trials) == 0 || len(entry.Trials[0].Maps) != len(c.Scenes) {
			return fmt.Errorf("the comparison has no maps by %s", entry.Name)
		}
		for _, trial := range entry.Trials {
			reports = append(reports, trial.Scores)
		}
	}
	return checkReports(reports)
}

// ComparisonTable has a row for each method: its scores, as their mean and standard deviation
// over the seeds, and the seconds that a fit took.
func ComparisonTable(c *score.Comparison) Table {
	if err := checkComparison(c); err != nil {
		return Table{err: err}
	}
	t := Table{Header: []string{"method"}}
	for _, entry := range c.Entries {
		t.Rows = append(t.Rows, []any{entry.Name})
	}
	column := func(name string, value func(score.Trial) float64) {
		t.Header = append(t.Header, name)
		for i, entry := range c.Entries {
			mean, deviation := entry.Spread(value)
			var cell any = mean
			if !math.IsNaN(deviation) {
				cell = fmt.Sprintf("%.3f ± %.3f", mean, deviation)
				t.notes = []string{"± is the standard deviation over the seeds."}
			}
			t.Rows[i] = append(t.Rows[i], cell)
		}
	}
	column("overall accuracy", func(trial score.Trial) float64 { return trial.Scores.OverallAccuracy })
	column("mean IoU", func(trial score.Trial) float64 { return trial.Scores.MeanIoU })
	first := c.Entries[0].Trials[0]
	for i, class := range first.Scores.Classes {
		if !math.IsNaN(class.Recall) { // Else the truth has none.
			column(class.Name+" IoU", func(trial score.Trial) float64 { return trial.Scores.Classes[i].IoU })
		}
	}
	if first.Change != nil {
		column("mean IoU of change", func(trial score.Trial) float64 {
			if trial.Change == nil || trial.Change.Change == nil {
				return math.NaN()
			}
			return trial.Change.Change.MeanIoU
		})
	}
	t.Header = append(t.Header, "seeds", "seconds")
	for i, entry := range c.Entries {
		seconds, _ := entry.Spread(func(trial score.Trial) float64 { return trial.Seconds })
		t.Rows[i] = append(t.Rows[i], len(entry.Trials), fmt.Sprintf("%.1f", seconds))
	}
	return t
}

// ComparisonGallery shows scenes beside their truth and each method's map of them, with the first seed.
// Of many scenes it takes a few, evenly spaced.
func ComparisonGallery(c *score.Comparison) Figure {
	if err := checkComparison(c); err != nil {
		return Row(Panel{err: err})
	}
	var scored []int
	for i, m := range c.Entries[0].Trials[0].Maps {
		if m != nil {
			scored = append(scored, i)
		}
	}
	each := 2 + len(c.Entries)
	count := min(len(scored), max(1, 16/each))
	var panels []Panel
	for n := range count {
		i := scored[sampleAt(n, count, len(scored))]
		own := scenePanels(lcnb.Scene{Image: c.Scenes[i].Image, Truth: inSchemeOf(c.Scenes[i].Truth, c.Entries[0].Trials[0].Maps[i])})
		panels = slices.Concat(panels, own[:1], []Panel{own[len(own)-1].Titled("Truth")})
		for _, entry := range c.Entries {
			panels = append(panels, Labels(entry.Trials[0].Maps[i]).Titled(entry.Name))
		}
	}
	if count == 1 {
		return Row(panels...)
	}
	return Grid(each, panels...)
}

// inSchemeOf translates the truth if it can, so that one legend serves.
func inSchemeOf(truth *lcnb.Truth, m *lcnb.Labels) *lcnb.Truth {
	if truth == nil {
		return nil
	}
	if translated, err := truth.To(m.Scheme()); err == nil {
		return translated
	}
	return truth
}
