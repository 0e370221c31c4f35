package sentinel

import (
	"math"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

const districtSpacing = 150

// A district is the land nearest to one site. Its fields and streets share a direction.
type district struct {
	chance.Dice
	site, direction point
}

// A cadastre divides all land into districts, and those into parcels.
type cadastre struct {
	chance.Dice
	across    int
	districts []district
}

// A parcel is a field or a city block, as seen from one point within it.
type parcel struct {
	chance.Dice
	district *district
	centre   point   // In the image.
	local    point   // The point, along and across the district's direction.
	inset    float64 // From the point to the parcel's nearest edge.
	border   float64 // From the point to the district's nearest edge.
}

// districtMargin is how many rows of districts lie beyond each edge of the scene.
const districtMargin = 2

func newCadastre(d chance.Dice, size int) *cadastre {
	c := &cadastre{Dice: d, across: size/districtSpacing + 1 + 2*districtMargin}
	for i := range c.across * c.across {
		own := d.Fork(0, i)
		column, row := float64(i%c.across-districtMargin), float64(i/c.across-districtMargin)
		site := point{(column + own.Between(0, 0.1, 0.9)) * districtSpacing, (row + own.Between(1, 0.1, 0.9)) * districtSpacing}
		c.districts = append(c.districts, district{own, site, heading(d.Between(1, 0, math.Pi) + own.Between(2, -0.5, 0.5))})
	}
	return c
}

// districtAt also returns the distance to the district's edge.
func (c *cadastre) districtAt(p point) (*district, float64) {
	column, row := int(p.X/districtSpacing+districtMargin), int(p.Y/districtSpacing+districtMargin)
	var nearest, next *district
	least, second := math.Inf(1), math.Inf(1)
	for k := range 9 {
		candidate := &c.districts[(row+k/3-1)*c.across+column+k%3-1]
		switch distance := p.distanceTo(candidate.site); {
		case distance < least:
			nearest, least, next, second = candidate, distance, nearest, least
		case distance < second:
			next, second = candidate, distance
		}
	}
	return nearest, (second*second - least*least) / (2 * nearest.site.distanceTo(next.site))
}

func (c *cadastre) fieldAt(p point) parcel { return c.parcelAt(p, 3, c.Between(2, 26, 44), 0.2) }
func (c *cadastre) blockAt(p point) parcel { return c.parcelAt(p, 4, 15, 0.08) }

// parcelAt halves a district again and again, keeping the part that holds p, until no
// side is much over longest. Cuts stray from the middle by up to uneven.
func (c *cadastre) parcelAt(p point, key int, longest, uneven float64) parcel {
	p = p.plus(5*c.Noise(5, p, 80), 5*c.Noise(6, p, 80))
	district, border := c.districtAt(p)
	q := p.plus(-district.site.X, -district.site.Y).unturned(district.direction)
	d := district.Fork(key)
	longest *= d.Between(5, 0.8, 1.3)
	stripLength := d.Between(6, 1, 2.2)
	const extent = 1.5 * districtSpacing
	low, high, at := [2]float64{-extent, -extent}, [2]float64{extent, extent}, [2]float64{q.X, q.Y}
	for {
		length, width := (high[0]-low[0])/stripLength, high[1]-low[1]
		if max(length, width) < longest*d.Between(0, 0.6, 1.2) {
			break
		}
		axis := 0
		if width > length {
			axis = 1
		}
		if cut := chance.Lerp(low[axis], high[axis], d.Between(1, 0.5-uneven, 0.5+uneven)); at[axis] < cut {
			high[axis], d = cut, d.Fork(2)
		} else {
			low[axis], d = cut, d.Fork(3)
		}
	}
	centre := point{(low[0] + high[0]) / 2, (low[1] + high[1]) / 2}.turned(district.direction).plus(district.site.X, district.site.Y)
	return parcel{d.Fork(4), district, centre, q, min(q.X-low[0], high[0]-q.X, q.Y-low[1], high[1]-q.Y, border), border}
}
