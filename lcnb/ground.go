package lcnb

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// ErrNotOnEarth reports a grid whose pixels have no known size, for want of a CRS.
var ErrNotOnEarth = errors.New("it has no CRS, so its pixels have no size on the ground")

// CRSName is the CRS's code, such as "EPSG:26918", or else its name.
func (g Grid) CRSName() string { return gdalio.CRSName(g.CRS) }

// PixelSize returns the sides of the central pixel in metres on the ground, which in
// Web Mercator or in degrees is not what the transform says.
func (g Grid) PixelSize() (width, height float64, err error) {
	steps, err := g.groundSteps(float64(g.Width)/2, []float64{float64(g.Height) / 2})
	if err != nil {
		return 0, 0, err
	}
	return math.Hypot(steps[0][0], steps[0][1]), math.Hypot(steps[0][2], steps[0][3]), nil
}

// groundSteps returns, at (x, y) for each y, the metres east and north of one step
// along a row and then of one step down a column, on the WGS 84 ellipsoid.
func (g Grid) groundSteps(x float64, ys []float64) ([][4]float64, error) {
	if !g.georeferenced() || g.CRS == "" {
		return nil, ErrNotOnEarth
	}
	var lons, lats []float64
	for _, y := range ys {
		for _, d := range [4][2]float64{{-0.5, 0}, {0.5, 0}, {0, -0.5}, {0, 0.5}} {
			east, north := g.ToMap(x+d[0], y+d[1])
			lons, lats = append(lons, east), append(lats, north)
		}
	}
	if err := gdalio.Project(g.CRS, "EPSG:4326", lons, lats); err != nil {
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
			return nil, fmt.Errorf("%s lies outside its CRS's domain", g.extent())
		}
	}
	return steps, nil
}

// Areas returns the square metres of ground in each class, in the scheme's order.
func Areas(ctx context.Context, m Map) ([]float64, error) {
	var byCode [256]float64
	for tile := range m.Grid().Tiles(streamTile) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		rows := make([]float64, tile.Dy())
		for i := range rows {
			rows[i] = float64(tile.Min.Y+i) + 0.5
		}
		steps, err := m.Grid().groundSteps(float64(tile.Min.X+tile.Max.X)/2, rows)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", m.Name(), err)
		}
		block, err := m.Read(tile)
		if err != nil {
			return nil, err
		}
		for i, s := range steps {
			area := math.Abs(s[0]*s[3] - s[1]*s[2])
			for _, code := range block.Pix[i*tile.Dx() : (i+1)*tile.Dx()] {
				byCode[code] += area
			}
		}
	}
	areas := make([]float64, len(m.Scheme().Classes))
	for i, class := range m.Scheme().Classes {
		areas[i] = byCode[class.Code]
	}
	return areas, nil
}
