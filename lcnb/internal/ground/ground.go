// Package ground measures pixels in metres, on the WGS 84 ellipsoid. It works in three dimensions from the Earth's
// centre, where neither the antimeridian nor a pole is special.
package ground

import (
	"errors"
	"image"
	"math"

	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// ErrNotOnEarth is lcnb's error of that name.
var ErrNotOnEarth = errors.New("it has no CRS, so its pixels have no size on the ground")

// ToMap converts a grid's pixel coordinates to those of its CRS.
type ToMap = func(x, y float64) (east, north float64)

// A vector is in metres.
type vector [3]float64

func (a vector) minus(b vector) vector { return vector{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }

func (a vector) length() float64 { return math.Sqrt(a[0]*a[0] + a[1]*a[1] + a[2]*a[2]) }

// quadrilateral is the area within four corners, given in turn: half the cross product of the diagonals.
func quadrilateral(a, b, c, d vector) float64 {
	u, v := c.minus(a), d.minus(b)
	return vector{u[1]*v[2] - u[2]*v[1], u[2]*v[0] - u[0]*v[2], u[0]*v[1] - u[1]*v[0]}.length() / 2
}

// locate returns where pixel coordinates lie from the Earth's centre, with NaN for those outside the CRS's domain.
// It overwrites them.
func locate(crs string, toMap ToMap, xs, ys []float64) ([]vector, error) {
	for i := range xs {
		xs[i], ys[i] = toMap(xs[i], ys[i])
	}
	if crs == "" || gdalio.Project(crs, "EPSG:4326", xs, ys) != nil {
		return nil, ErrNotOnEarth
	}
	const radius, eccentricity2, degree = 6378137, 0.00669437999014, math.Pi / 180
	places := make([]vector, len(xs))
	for i := range places {
		sinLon, cosLon := math.Sincos(xs[i] * degree)
		sinLat, cosLat := math.Sincos(max(-90, min(ys[i], 90)) * degree) // A row that is centred on a pole overhangs it.
		n := radius / math.Sqrt(1-eccentricity2*sinLat*sinLat)
		places[i] = vector{n * cosLat * cosLon, n * cosLat * sinLon, n * (1 - eccentricity2) * sinLat}
	}
	return places, nil
}

// PixelSize returns the metres of one step along a row and of one step down a column, at (x, y).
func PixelSize(crs string, toMap ToMap, x, y float64) (width, height float64, err error) {
	p, err := locate(crs, toMap, []float64{x - 0.5, x + 0.5, x, x}, []float64{y, y, y - 0.5, y + 0.5})
	if err != nil {
		return 0, 0, err
	}
	if width, height = p[1].minus(p[0]).length(), p[3].minus(p[2]).length(); !(width+height > 0) {
		return 0, 0, errors.New("it lies outside its CRS's domain")
	}
	return width, height, nil
}

// PixelAreas returns the square metres of each pixel, or NaN for one that is not wholly in the CRS's domain.
//
// A flat quadrilateral's error falls with the square of its side. So the areas A1 of one and A2 of four quadrilaterals
// give the curved area as (4 A2 - A1) / 3, which is Richardson's extrapolation.
func PixelAreas(crs string, toMap ToMap, pixels []image.Point) ([]float64, error) {
	if len(pixels) == 0 {
		return nil, nil
	}
	xs, ys := make([]float64, 9*len(pixels)), make([]float64, 9*len(pixels))
	for i := range xs {
		xs[i], ys[i] = float64(pixels[i/9].X)+float64(i%3)/2, float64(pixels[i/9].Y)+float64(i%9/3)/2
	}
	places, err := locate(crs, toMap, xs, ys)
	if err != nil {
		return nil, err
	}
	areas := make([]float64, len(pixels))
	for i := range areas {
		p, quarters := places[9*i:], 0.0
		for _, j := range [4]int{0, 1, 3, 4} {
			quarters += quadrilateral(p[j], p[j+1], p[j+4], p[j+3])
		}
		areas[i] = (4*quarters - quadrilateral(p[0], p[2], p[8], p[6])) / 3
	}
	return areas, nil
}
