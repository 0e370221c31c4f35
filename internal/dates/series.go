package dates

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Sort puts distinct dates in time order, and returns the basis as [Ordering] has it. It fails unless every two have an order.
func Sort(all []string, latitude float64) (basis string, err error) {
	compare := func(a, b string) int {
		order, doubt := Order(a, b, latitude)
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

// Differ reports whether two dates are known to name different times. A year and a day within it do not.
func Differ(a, b string) bool {
	x, y := fold(a), fold(b)
	if x == y || x == "" || y == "" || len(a) > maxLength || len(b) > maxLength {
		return false
	}
	_, relation := compareReadings(readingsOf(x, math.NaN()), readingsOf(y, math.NaN()))
	return relation != same && relation != overlapping
}
