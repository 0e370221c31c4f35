package main

import (
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
)

func TestTableRanksMethodsAndNamesRefusals(t *testing.T) {
	got := rows{
		{{Method: "weak", MeanIoU: 0.25, Accuracy: 0.5, Seconds: 4}},
		{{Method: "picky", Failure: "it needs LiDAR"}},
		{{Method: "strong", MeanIoU: 0.6, Accuracy: 0.9, Seconds: 1}, {Method: "strong", MeanIoU: 0.8, Accuracy: 0.9, Seconds: 2}},
	}.table()
	want := "| Method | Mean IoU | Accuracy | Seeds | Seconds |\n|---|---|---|---|---|\n" +
		"| `strong` | 0.700 ± 0.141 | 0.900 ± 0.000 | 2 | 1.5 |\n| `weak` | 0.250 | 0.500 | 1 | 4.0 |\n" +
		"\n`picky` cannot run here: it needs LiDAR.\n"
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestTheSummariesNameTheStrongestRivalAndRankByTheMean(t *testing.T) {
	scoring := func(coarse, colour, encoder, first, second float64) rows {
		return rows{
			{{Method: "coarse", MeanIoU: coarse}}, {{Method: onColour, MeanIoU: colour}}, {{Method: withEncoder, MeanIoU: encoder}},
			{{Method: "first", MeanIoU: first}}, {{Method: "second", MeanIoU: second}},
		}
	}
	sets, results := []set{{name: "a"}, {name: "b"}}, map[string]rows{"a": scoring(0.5, 0.6, 0.7, 0.1, 0.2), "b": scoring(0.1, 0.2, 0.3, 0.8, 0.2)}
	WantText(t, summary(sets, results), "| a | 0.500 | 0.200 (`second`) | 0.600 | 0.700 |\n| b | 0.100 | 0.800 (`first`) | 0.200 | 0.300 |")
	WantText(t, sideBySide(sets, results), "| Method | Mean | a | b |", "| `auto` | 0.500 | 0.700 | 0.300 |\n| `first` | 0.450 | 0.100 | 0.800 |")
}
