package gdalio

import (
	"math"
	"strconv"
	"sync"
)

var periods sync.Map

// Period is how far x runs in a CRS before the same ground comes again: 360 in degrees, and the length of the
// equator in a cylindrical projection such as Mercator. In any other CRS it is 0.
func Period(crs string) float64 {
	if crs == "" {
		return 0
	}
	period, known := periods.Load(crs)
	if !known {
		period = findPeriod(crs)
		periods.Store(crs, period)
	}
	return period.(float64)
}

func findPeriod(crs string) float64 {
	systems.Lock()
	defer systems.Unlock()
	ref, err := parseCRS(crs)
	if err != nil {
		return 0
	}
	if ref.Geographic() {
		unit, _ := ref.AttrValue("GEOGCS|UNIT", 1)
		if radians, err := strconv.ParseFloat(unit, 64); err == nil && radians > 0 {
			return math.Round(2*math.Pi/radians*1e6) / 1e6
		}
		return 360
	}
	if !ref.Projected() {
		return 0
	}
	// A projection is cylindrical if x is proportional to longitude, alike at every latitude.
	xs, ys := []float64{1, 61, 121, 1, 61, 121}, []float64{0, 0, 0, 50, 50, 50}
	if !projectOwnDegrees(ref, xs, ys) {
		return 0
	}
	step := min(math.Abs(xs[1]-xs[0]), math.Abs(xs[2]-xs[1])) // The other may cross the seam.
	for i, x := range xs {
		if !(math.Abs(math.Remainder(x-xs[0]-float64(i%3)*step, 6*step)) < 1e-9*step) {
			return 0
		}
	}
	return 6 * step
}
