package display

import (
	"context"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

// Compare scores each map against the truth with [score.Compare], and tabulates the reports as [Scores]
// does, under the maps' names. The table carries any error, and reports it when it is shown or saved.
func Compare(ctx context.Context, truth *lcnb.Truth, maps ...*lcnb.Labels) Table {
	reports := make([]*score.Report, len(maps))
	for i, m := range maps {
		var err error
		if reports[i], err = score.Compare(ctx, m, truth); err != nil {
			return Table{err: err}
		}
	}
	return Scores(reports...)
}

// Recalls tabulates the recall of each class, which papers also call its accuracy or producer's accuracy.
// There is a column for each report. The rows are every class of the scheme, in its order, and then
// overall and average accuracy. A class that the truth lacks has a dash.
func Recalls(reports ...*score.Report) Table {
	if err := checkReports(reports); err != nil {
		return Table{err: err}
	}
	t := Table{Header: []string{"class"}}
	for _, r := range reports {
		t.Header = append(t.Header, titleOf(r.Name))
	}
	addRow := func(name string, value func(*score.Report) float64) {
		row := []any{name}
		for _, r := range reports {
			row = append(row, value(r))
		}
		t.Rows = append(t.Rows, row)
	}
	for i, class := range reports[0].Classes {
		addRow(class.Name, func(r *score.Report) float64 { return r.Classes[i].Recall })
	}
	addRow("overall accuracy", func(r *score.Report) float64 { return r.OverallAccuracy })
	addRow("average accuracy", func(r *score.Report) float64 { return r.AverageAccuracy })
	return t
}
