package lcnb

import (
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
	"github.com/lcnb-go/landcover/lcnb/internal/ground"
)

// ErrNotOnEarth reports a grid whose pixels have no known size, for want of a CRS.
var ErrNotOnEarth = ground.ErrNotOnEarth

// CRSName is the CRS's code, such as "EPSG:26918", or else its name.
func (g Grid) CRSName() string { return gdalio.CRSName(g.CRS) }

// PixelSize returns the sides of the central pixel in metres on the ground, which in
// Web Mercator or in degrees is not what the transform says.
func (g Grid) PixelSize() (width, height float64, err error) {
	if !g.georeferenced() {
		return 0, 0, ErrNotOnEarth
	}
	return ground.PixelSize(g.CRS, g.ToMap, float64(g.Width)/2, float64(g.Height)/2)
}
