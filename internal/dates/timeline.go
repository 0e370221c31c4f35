package dates

import (
	"math"
	"slices"
	"time"
)

// Timeline returns when each date of a series begins, such as 1 January for a year. It returns nil unless all are
// calendar dates, and there is only one way to read them all by the same convention.
func Timeline(texts []string) (times []time.Time) {
	readings, conventions := make([][]reading, len(texts)), []string{""}
	for i, text := range texts {
		if len(text) > maxLength {
			return nil
		}
		readings[i] = readingsOf(fold(text), math.NaN())
		for _, r := range readings[i] {
			if !slices.Contains(conventions, r.convention) {
				conventions = append(conventions, r.convention)
			}
		}
	}
	if found := timesBy(yearThenMonth, readings); found != nil {
		return found
	}
	for _, convention := range conventions {
		switch found := timesBy(convention, readings); {
		case found == nil:
		case times != nil && !slices.Equal(times, found):
			return nil
		default:
			times = found
		}
	}
	return times
}

// timesBy returns nil unless a convention leaves each date exactly one reading.
func timesBy(convention string, readings [][]reading) (times []time.Time) {
	for _, all := range readings {
		fitting := slices.DeleteFunc(slices.Clone(all), func(r reading) bool { return r.convention != "" && r.convention != convention })
		if len(fitting) != 1 {
			return nil
		}
		times = append(times, fitting[0].from)
	}
	return times
}
