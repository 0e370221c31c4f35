// Package appearance classifies pixels by their colour and texture. It computes features of each pixel at a few
// scales, clusters those features several times over, and infers each cluster's classes from a prior.
package appearance

import (
	"math"

	"github.com/lcnb-go/landcover/models/internal/filters"
)

// A plane has one value for each pixel of a window, row by row.
type plane = []float32

// textures returns the logarithms of the structure tensor's lesser eigenvalue, and of the squared gradient. The first is
// high in a tree's crown, but not along the straight edge of a road or a roof.
func textures(c *filters.Canvas, in plane) (roughness, energy plane) {
	xx, yy := c.Slope(in, 1), c.Slope(in, c.Rect.Dx())
	xy, energy := make(plane, len(in)), make(plane, len(in))
	for i, x := range xx {
		y := yy[i]
		xx[i], yy[i], xy[i] = x*x, y*y, x*y
		energy[i] = c.Valid[i] * filters.Log(x*x+y*y+1e-3)
	}
	const sigma = 1.2
	xx, yy, roughness = c.Blur(xx, sigma), c.Blur(yy, sigma), c.Blur(xy, sigma)
	for i, v := range roughness {
		half := (xx[i] - yy[i]) / 2
		lesser := (xx[i]+yy[i])/2 - float32(math.Sqrt(float64(half*half+v*v)))
		roughness[i] = c.Valid[i] * filters.Log(max(lesser, 0)+2e-4)
	}
	return roughness, energy
}
