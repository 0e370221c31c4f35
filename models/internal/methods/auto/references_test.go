package auto

import (
	"fmt"
	"math"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/contract"
)

func TestWhatEachDatesLabelsAreCheckedAgainst(t *testing.T) {
	// A row is its date, its labels' one code or "-" for none, their date, and "cloud" or "half" if it is masked.
	// The answer has the position of each row's references, with "r" if its labels are revised.
	for rows, want := range map[string]string{
		"2010 1, 2015 1, 2020 1":              "- 0 0",
		"2010 1, 2015 2, 2020 2":              "- 0r 1",
		"2010 -, 2015 1, 2020 -":              "1 - 1",
		"2010 1 2010, 2020 2 2020":            "- -",
		"2010 1 2019, 2015 -, 2020 1 2019":    "2 2 -",
		"2010 1 - cloud, 2015 -, 2020 -":      "- - 1",
		"2010-05-01 -, 2011-05-01 1 2010":     "- 0",
		"before 1, after 1":                   "- 0",
		"2010 1, 2019 -, 2020 2 2020":         "- 2 -",
		"2016-02-01 -, 2016-11-01 1 2016":     "1 -",
		"2010 1 - half, 2011 -, 2020 -":       "- 0 0+1",
		"2010 1, 2015 - - cloud, 2020 2 2012": "- - 0",
	} {
		var series []contract.Example
		for row := range strings.SplitSeq(rows, ", ") {
			fields := append(strings.Fields(row), "-", "-")
			example := contract.Example{Date: fields[0], LabelDate: strings.TrimPrefix(fields[2], "-"), Image: sketch.Image([]string{"red"}, 1, 1)}
			if fields[1] != "-" {
				example.Labels = sketch.Labels(lcnb.MSD, fields[1]+fields[1])
			}
			if nan := float32(math.NaN()); fields[3] == "cloud" {
				example.Image = sketch.Image([]string{"red"}, nan, nan)
			} else if fields[3] == "half" {
				example.Image = sketch.Image([]string{"red"}, nan, 1)
			}
			series = append(series, example)
		}
		var got []string
		for i, r := range Must(referencesOf(t.Context(), series)) {
			if got = append(got, "-"); r.at != nil {
				got[i] = strings.ReplaceAll(strings.Trim(fmt.Sprint(r.at), "[]"), " ", "+") + map[bool]string{true: "r"}[r.revised]
			}
			if series[i].Labels == nil {
				t.Errorf("%s: row %d was lent no labels", rows, i)
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %v, want %s", rows, got, want)
		}
	}
}
