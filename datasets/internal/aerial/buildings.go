package aerial

import (
	"math"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

var (
	shingles  = []tone{{96, 94, 96, 82}, {132, 128, 126, 108}, {72, 72, 76, 62}, {140, 112, 96, 112}, {150, 92, 76, 110}, {172, 170, 166, 138}}
	flatRoofs = []tone{{226, 226, 222, 186}, {198, 198, 196, 158}, {150, 150, 152, 120}, {204, 196, 178, 166}}
	paints    = []tone{{232, 232, 232, 190}, {40, 42, 48, 36}, {170, 172, 178, 136}, {158, 44, 44, 120}, {50, 72, 130, 80}}
)

// A site has coordinates of its own: x runs along the parcel's longer side, from its centre.
type site struct {
	*surface
	parcel        *parcel
	length, width float64
	swapped       bool
}

func (s *surface) siteOf(p *parcel) site {
	w, h := p.max.X-p.min.X, p.max.Y-p.min.Y
	return site{s, p, max(w, h), min(w, h), h > w}
}

func (s site) planPoint(p point) point {
	if s.swapped {
		p = point{p.Y, p.X}
	}
	return s.parcel.centre().plus(p.X, p.Y)
}

// A slab is a rectangle of paving, a vehicle or a building.
type slab struct {
	length, width float64
	color         tone
	height        float64
	pitch         float64 // Of a gabled roof, whose ridge runs along the length.
}

// lay draws a slab centred on a point of the site, unless it would stand in the river
// or on a road.
func (s site) lay(at point, slab slab) {
	q := s.planPoint(at)
	if radius := max(slab.length, slab.width) / 2; slab.height > 0 && (s.fromRiver(q) < radius+4 || s.fromRoad(q) < min(slab.length, slab.width)/2+2) {
		return
	}
	s.surface.lay(q, s.planPoint(at.plus(1, 0)), slab)
}

// pave draws a strip of paving in short pieces, so that it follows the plan's bend.
func (s site) pave(centre point, length, width float64, color tone) {
	nx, ny := math.Ceil(length/8), math.Ceil(width/8)
	for i := range int(nx) {
		for j := range int(ny) {
			at := centre.plus(((float64(i)+0.5)/nx-0.5)*length, ((float64(j)+0.5)/ny-0.5)*width)
			s.lay(at, slab{length: length/nx + 1.2, width: width/ny + 1.2, color: color})
		}
	}
}

// lay draws a slab at q in the plan, with its length toward ahead.
func (s *surface) lay(q, ahead point, slab slab) {
	centre, tip := s.toImage(q), s.toImage(ahead)
	angle := math.Atan2(tip.Y-centre.Y, tip.X-centre.X)
	s.around(centre, math.Hypot(slab.length, slab.width)/2, func(i int, offset point) {
		local := offset.turned(-angle)
		if math.Abs(local.X) > slab.length/2 || math.Abs(local.Y) > slab.width/2 || s.class[i] == water {
			return
		}
		height := float32(slab.height + slab.pitch*(slab.width/2-math.Abs(local.Y)))
		if height >= s.height[i] {
			wear := 1 + 0.07*s.Fork(keyGround).Rough(12, centre.plus(offset.X, offset.Y), 14)
			s.color[i], s.height[i], s.class[i] = slab.color.times(wear), height, impervious
		}
	})
}

// buildSuburb lines a street or two with houses.
func (s *surface) buildSuburb(p *parcel) {
	site := s.siteOf(p)
	streets := max(1, int(site.width/62))
	for street := range streets {
		y := (float64(street)+0.5)/float64(streets)*site.width - site.width/2
		site.pave(point{0, y}, site.length, 5.5, asphalt.toward(concrete, p.Between(30, 0, 0.4)))
		lots := int((site.length - 14) / p.Between(31, 21, 27))
		for lot := range 2 * lots {
			x := (float64(lot/2)+0.5)/float64(lots)*(site.length-14) - (site.length-14)/2
			site.buildHouse(p.Fork(32, street, lot), point{x, y}, float64(lot%2*2-1))
		}
	}
	if streets > 1 {
		site.pave(point{site.length/2 - 3, 0}, 5, site.width*float64(streets-1)/float64(streets), asphalt)
	}
}

func (s site) buildHouse(d chance.Dice, kerb point, side float64) {
	if d.Unit(0) < 0.08 {
		return
	}
	setback, roof := d.Between(1, 15, 19), chance.Pick(d, 2, shingles...)
	house := kerb.plus(d.Between(3, -2, 2), side*setback)
	garage := chance.Pick(d, 4, -4.5, 4.5)
	s.pave(point{house.X + garage, kerb.Y + side*(setback/2+1)}, 2.6, setback-4, chance.Pick(d, 5, concrete, concrete, asphalt))
	s.lay(house, slab{d.Between(6, 13, 18), d.Between(7, 8.5, 11), roof, d.Between(8, 3, 5.5), 0.55})
	s.lay(house.plus(garage, -side*4), slab{6.5, 7, roof, 2.8, 0.45})
}

// buildStore puts flat-roofed buildings beside a car park.
func (s *surface) buildStore(p *parcel) {
	site := s.siteOf(p)
	length, width := site.length-20, site.width-20
	tarmac := asphalt.times(p.Between(40, 0.8, 1.3))
	site.pave(point{}, length, width, tarmac)
	site.pave(point{length / 4, 0}, 6, site.width, tarmac)
	units := 1 + int(width/55)
	for unit := range units {
		d := p.Fork(41, unit)
		depth, frontage := length*d.Between(0, 0.32, 0.44), width/float64(units)-10
		centre := point{-length/2 + 6 + depth/2, (float64(unit)+0.5)/float64(units)*width - width/2}
		height, roof := d.Between(1, 5, 9), chance.Pick(d, 2, flatRoofs...)
		site.lay(centre, slab{depth, frontage, roof, height, 0})
		for vent := range 7 {
			at := centre.plus(depth*d.Between(10+vent, -0.4, 0.4), frontage*d.Between(20+vent, -0.4, 0.4))
			site.lay(at, slab{2.2, 2.2, roof.times(0.7), height + 1, 0})
		}
	}
	for row := range int(length / 2 / 9) {
		for bay := range int((width - 8) / 3) {
			if d := p.Fork(42, s.date, row, bay); d.Unit(0) < 0.55-0.09*float64(row) {
				at := point{5 + float64(row/2)*18 + float64(row%2)*5.5, 5 + 3*float64(bay) - width/2}
				site.lay(at, slab{4.4, 1.9, chance.Pick(d, 1, paints...), 1.2, 0})
			}
		}
	}
}

// buildFarm puts a house and barns round a yard, at the end of a track.
func (s *surface) buildFarm(p *parcel) {
	site := s.siteOf(p)
	site.pave(point{site.length / 4, 0}, site.length/2, 2.5, gravel)
	site.pave(point{}, 24, 14, gravel)
	site.lay(point{20, 12}, slab{14, 9, chance.Pick(p.Dice, 50, shingles...), 5, 0.6})
	site.lay(point{-4, -14}, slab{p.Between(51, 24, 40), 12, chance.Pick(p.Dice, 52, flatRoofs...), 4.5, 0.4})
	site.lay(point{-8, 13}, slab{p.Between(53, 14, 22), 10, chance.Pick(p.Dice, 54, shingles...), 4, 0.4})
}

func (s *surface) driveCars() {
	for r, road := range s.roads {
		length := road.to.X - road.from.X + road.to.Y - road.from.Y
		dx, dy := (road.to.X-road.from.X)/length, (road.to.Y-road.from.Y)/length
		for car := range int(length / 130) {
			d := s.Fork(keyGround, 60, s.date, r, car)
			along, lane := d.Between(0, 5, length-5), chance.Pick(d, 1, -1.5, 1.5)
			q := road.from.plus(dx*along+dy*lane, dy*along+dx*lane)
			s.lay(q, q.plus(dx, dy), slab{4.4, 1.9, chance.Pick(d, 2, paints...), 1.2, 0})
		}
	}
}
