package appearance

import (
	"image"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/filters"
)

// Guide lists the features that show edges best: up to three lightly blurred components of the colour.
func (d Describer) Guide() []int { return d.colourAt(1)[:min(3, len(d.Colour))] }

// GuidedReach is the margin that [GuidedFilter] needs.
func GuidedReach(sigma float64) int { return 2 * filters.Radius(sigma) }

// GuidedFilter smooths probabilities along the edges of an image, by the filter of He, Sun and Tang (2013) with Gaussian
// windows. Within each window, it fits each probability as a linear function of the colour, with the ridge penalty epsilon.
// Both blocks cover win and a margin, and the pixels that are nodata in colours are left out.
func GuidedFilter(colours, p *lcnb.Block[float32], sigma float64, epsilon float32, win image.Rectangle) *lcnb.Block[float32] {
	area := p.Rect.Dx() * p.Rect.Dy()
	c := filters.NewCanvas(p.Rect)
	for i := range c.Valid {
		if v := colours.Pix[i*colours.Depth]; v == v {
			c.Valid[i] = 1
		}
	}
	product := make(plane, area)
	meanOfProduct := func(a, b plane) plane {
		for i, v := range a {
			product[i] = v * b[i]
		}
		return c.Blur(product, sigma)
	}
	var guide, mean [3]plane
	for i := range guide {
		if guide[i] = make(plane, area); i < colours.Depth {
			guide[i] = filters.PlaneOf(colours, i)
		}
		mean[i] = c.Blur(guide[i], sigma)
	}
	// The upper triangle of the colours' covariance, row by row, and then of its inverse.
	var m [6]plane
	for at, pair := range [...][2]int{{0, 0}, {0, 1}, {0, 2}, {1, 1}, {1, 2}, {2, 2}} {
		m[at] = meanOfProduct(guide[pair[0]], guide[pair[1]])
		for i, v := range mean[pair[0]] {
			m[at][i] -= v * mean[pair[1]][i]
		}
	}
	for i := range area {
		xx, xy, xz, yy, yz, zz := m[0][i]+epsilon, m[1][i], m[2][i], m[3][i]+epsilon, m[4][i], m[5][i]+epsilon
		a, b, e := yy*zz-yz*yz, xz*yz-xy*zz, xy*yz-xz*yy
		scale := 1 / (xx*a + xy*b + xz*e)
		if !(scale > 0 && scale < 1e12) { // Rounding has spoilt the covariance of extreme values, so the window is simply averaged.
			a, b, e, xx, xy, xz, yy, yz, zz, scale = 0, 0, 0, 0, 0, 0, 0, 0, 0, 0
		}
		m[0][i], m[1][i], m[2][i] = a*scale, b*scale, e*scale
		m[3][i], m[4][i], m[5][i] = (xx*zz-xz*xz)*scale, (xy*xz-xx*yz)*scale, (xx*yy-xy*xy)*scale
	}
	smoothed := make([]plane, p.Depth)
	for class := range smoothed {
		own := filters.PlaneOf(p, class)
		for i, v := range c.Valid {
			own[i] *= v
		}
		offset := c.Blur(own, sigma)
		slope := [3]plane{meanOfProduct(own, guide[0]), meanOfProduct(own, guide[1]), meanOfProduct(own, guide[2])}
		for i, level := range offset {
			x, y, z := slope[0][i]-level*mean[0][i], slope[1][i]-level*mean[1][i], slope[2][i]-level*mean[2][i]
			x, y, z = m[0][i]*x+m[1][i]*y+m[2][i]*z, m[1][i]*x+m[3][i]*y+m[4][i]*z, m[2][i]*x+m[4][i]*y+m[5][i]*z
			slope[0][i], slope[1][i], slope[2][i], offset[i] = x, y, z, level-x*mean[0][i]-y*mean[1][i]-z*mean[2][i]
		}
		fitted := c.Blur(offset, sigma)
		for axis, colour := range guide {
			for i, v := range c.Blur(slope[axis], sigma) {
				fitted[i] += v * colour[i]
			}
		}
		for i, v := range fitted {
			if !(v > 1e-6) {
				fitted[i] = 1e-6
			}
		}
		smoothed[class] = fitted
	}
	out := c.Block(smoothed, win)
	for row := range slices.Chunk(out.Pix, out.Depth) {
		toSumOne(row)
	}
	return out
}
