package dates

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func TestDatesDifferOnlyIfTheyAreOtherTimes(t *testing.T) {
	for dates, want := range map[[2]string]bool{
		{"2016", "2020"}: true, {"wet", "dry"}: true, {"2015-07-11", "2015-07-31"}: true,
		{"2016", "2016"}: false, {"2015", "2015-07-11"}: false, {"20150711", "2015-07-11"}: false, {"", "2016"}: false,
	} {
		if Differ(dates[0], dates[1]) != want {
			t.Errorf("%q: want %v", dates, want)
		}
	}
}

func FuzzSort(f *testing.F) {
	for _, seed := range []string{"2017|2013|2015", "t10|t9|t1", "after|before|mid", "01/06/2011|2012|06/01/2011", "9|10|2011-06"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		all := slices.Compact(slices.Sorted(slices.Values(strings.SplitN(text, "|", 6))))
		if _, err := Sort(all, math.NaN()); err != nil {
			return
		}
		for i, earlier := range all {
			for _, later := range all[i+1:] {
				if order, err := Order(earlier, later, math.NaN()); err != nil || order.Reversed {
					t.Errorf("%q is before %q in %q: %v", earlier, later, all, err)
				}
			}
		}
	})
}
