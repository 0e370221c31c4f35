package main

import "testing"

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
