package dates

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Sort puts distinct dates in time order, and returns the basis as [Ordering] has it. It fails unless every two have an order.
func Sort(all []string, latitude float64) (basis string, err error) {
	readings := sharedReadings(all, latitude)
	compare := func(a, b string) int {
		order, doubt := orderBy(a, b, func(text string) []reading { return readings[text] })
		basis, err = cmp.Or(basis, order.Basis), cmp.Or(err, doubt)
		if order.Reversed {
			return 1
		}
		return -1
	}
	slices.SortStableFunc(all, compare)
	// Dates of one plain form are ordered like numbers. Others may be in doubt although their neighbours are not.
	if basis == "" && !slices.ContainsFunc(all, func(date string) bool { return len(date) != len(all[0]) }) {
		return "", err
	}
	for i, earlier := range all {
		for _, later := range all[i+1:] {
			if sign := compare(earlier, later); err != nil {
				return "", err
			} else if sign > 0 {
				return "", fmt.Errorf("the dates have no one order, as %.60q seems both before and after %.60q; write them as YYYY or YYYY-MM-DD", earlier, later)
			}
		}
	}
	return basis, nil
}

// sharedReadings has the readings of each folded date. If all the dates can follow one convention, it drops those that
// some cannot: beside 31/07/2015, 11/07/2015 is in July.
func sharedReadings(all []string, latitude float64) map[string][]reading {
	readings, followers := map[string][]reading{}, map[string]int{}
	for _, date := range all {
		if len(date) <= maxLength {
			readings[fold(date)] = readingsOf(fold(date), latitude)
		}
	}
	var assuming []string // The dates whose every reading assumes a convention.
	for date, own := range readings {
		conventions := map[string]bool{}
		for _, r := range own {
			conventions[r.convention] = true
		}
		if len(own) > 0 && !conventions[""] {
			assuming = append(assuming, date)
			for convention := range conventions {
				followers[convention]++
			}
		}
	}
	for _, date := range assuming {
		shared := slices.DeleteFunc(slices.Clone(readings[date]), func(r reading) bool { return followers[r.convention] < len(assuming) })
		if len(shared) > 0 {
			readings[date] = shared
		}
	}
	return readings
}

// Differ reports whether two dates are known to name different times. A year and a day within it do not.
func Differ(a, b string) bool {
	x, y := fold(a), fold(b)
	if x == y || x == "" || y == "" || len(a) > maxLength || len(b) > maxLength {
		return false
	}
	_, relation := compareReadings(readingsOf(x, math.NaN()), readingsOf(y, math.NaN()))
	return relation != same && relation != overlapping
}
