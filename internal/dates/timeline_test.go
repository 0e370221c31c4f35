package dates

import (
	"strings"
	"testing"
)

func TestTimeline(t *testing.T) {
	for texts, want := range map[string]string{
		"2013|2017":                      "2013-01-01 00|2017-01-01 00",
		"2015-07-11T10:00:08|2015-08-01": "2015-07-11 10|2015-08-01 00",
		"01/06/2011|13/06/2011":          "2011-06-01 00|2011-06-13 00",
		"201106|201201":                  "2011-06-01 00|2012-01-01 00",
		"01/06/2011|02/06/2011":          "",
		"2013|after":                     "",
		"1|2|3":                          "",
	} {
		var got []string
		for _, at := range Timeline(strings.Split(texts, "|")) {
			got = append(got, at.Format("2006-01-02 15"))
		}
		if strings.Join(got, "|") != want {
			t.Errorf("%s: got %q, want %q", texts, got, want)
		}
	}
}

func FuzzTimeline(f *testing.F) {
	f.Add("01/06/2011", "2015-07-11T10:00:08")
	f.Fuzz(func(t *testing.T, a, b string) {
		if times := Timeline([]string{a, b, a}); times != nil && (len(times) != 3 || !times[0].Equal(times[2])) {
			t.Errorf("%q and %q give %v", a, b, times)
		}
	})
}
