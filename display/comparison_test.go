package display

import (
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

func TestComparisonShowsSpreadTimeAndMaps(t *testing.T) {
	truth := sketch.Labels(lcnb.MSD, "1122").AsTruth()
	trial := func(row string, seconds float64) score.Trial {
		m := sketch.Labels(lcnb.MSD, row)
		return score.Trial{Seconds: seconds, Maps: []*lcnb.Labels{m}, Scores: Must(score.Compare(t.Context(), m, truth))}
	}
	outputs := capture(t)
	Check(Show(&score.Comparison{
		Scenes: []lcnb.Scene{{Image: sketch.Image([]string{"grey"}, 1, 2, 3, 4), Truth: truth}},
		Entries: []score.Entry{
			{Name: "steady", Trials: []score.Trial{trial("1111", 3)}},
			{Name: "lucky", Trials: []score.Trial{trial("1122", 1), trial("1111", 2)}},
		},
	}))
	WantText(t, (*outputs)[0][markdownType].(string),
		"| method | overall accuracy | mean IoU | tree canopy IoU | low vegetation IoU | seeds | seconds |",
		"| steady | 0.500 | 0.250 | 0.500 | 0.000 | 1 | 3.0 |",
		"| lucky | 0.750 ± 0.354 | 0.625 ± 0.530 | 0.750 ± 0.354 | 0.500 ± 0.707 | 2 | 1.5 |")
	WantText(t, (*outputs)[1][textType].(string), "Truth; steady; lucky")
	WantError(t, Show(new(score.Comparison)), "no methods")
}
