// Package ground measures pixels in metres.
package ground

import (
	"errors"
	"math"

	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// ErrNotOnEarth is lcnb's error of that name.
var ErrNotOnEarth = errors.New("it has no CRS, so its pixels have no size on the ground")

// Steps returns, at (x, y) for each y, the metres east and north of one step
// along a row and then of one step down a column, on the WGS 84 ellipsoid.
func Steps(crs string, toMap func(x, y float64) (east, north float64), x float64, ys []float64) ([][4]float64, error) {
	if crs == "" {
		return nil, ErrNotOnEarth
	}
	var lons, lats []float64
	for _, y := range ys {
		for _, d := range [4][2]float64{{-0.5, 0}, {0.5, 0}, {0, -0.5}, {0, 0.5}} {
			east, north := toMap(x+d[0], y+d[1])
			lons, lats = append(lons, east), append(lats, north)
		}
	}
	if err := gdalio.Project(crs, "EPSG:4326", lons, lats); err != nil {
		return nil, ErrNotOnEarth
	}
	const radius, eccentricity2, degree = 6378137, 0.00669437999014, math.Pi / 180
	steps := make([][4]float64, len(ys))
	for i := range steps {
		lon, lat := lons[4*i:], lats[4*i:]
		sin, cos := math.Sincos((lat[0] + lat[1]) / 2 * degree)
		w := math.Sqrt(1 - eccentricity2*sin*sin)
		perLon, perLat := radius*cos/w*degree, radius*(1-eccentricity2)/(w*w*w)*degree
		steps[i] = [4]float64{
			math.Remainder(lon[1]-lon[0], 360) * perLon, (lat[1] - lat[0]) * perLat,
			math.Remainder(lon[3]-lon[2], 360) * perLon, (lat[3] - lat[2]) * perLat,
		}
		if math.IsNaN(steps[i][0] + steps[i][2]) {
			return nil, errors.New("it lies outside its CRS's domain")
		}
	}
	return steps, nil
}
