package aerial

import (
	"cmp"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

// use is what a parcel is used for.
type use uint8

const (
	deciduous use = iota
	evergreen
	mixedForest
	plantation
	clearing
	pasture
	pond
	farm
	crops
	suburb
	commercial
)

func (u use) wooded() bool { return u <= plantation }

// A parcel is a rectangle in the plan's own coordinates, which are turned and bent
// against the image's.
type parcel struct {
	chance.Dice
	min, max point
	use      [2]use
	// noticed says whether the coarse product records any of this parcel's change.
	noticed bool
	// formerlyWooded makes the coarse product show a wood that was felled before both dates.
	formerlyWooded bool

	halves *[2]*parcel // Set if the parcel was divided.
}

func (p *parcel) centre() point { return point{(p.min.X + p.max.X) / 2, (p.min.Y + p.max.Y) / 2} }

// inset is the distance from q to the parcel's nearest edge.
func (p *parcel) inset(q point) float64 {
	return min(q.X-p.min.X, p.max.X-q.X, q.Y-p.min.Y, p.max.Y-q.Y)
}

type road struct {
	from, to point
	width    float64
}

type plan struct {
	chance.Dice
	size    int
	angle   float64
	root    *parcel
	parcels []*parcel
	roads   []road
}

// The keys of the plan's dice.
const (
	keyAngle = iota
	keyBendX
	keyBendY
	keyParcels
	keyWoods
	keyTown
	keyRiver
	keyEdges
	keyGround
	keyTrees
	keyCamera
	keyProduct
	keyLandsat
	keyOtherProducts
	keyDifficulty
)

func newPlan(d chance.Dice, size int) *plan {
	p := &plan{Dice: d, size: size, angle: d.Between(keyAngle, -0.6, 0.6)}
	reach := 0.72*float64(size) + 40 // Covers the image however it is turned.
	p.root = &parcel{Dice: d.Fork(keyParcels), min: point{-reach, -reach}, max: point{reach, reach}}
	p.divide(p.root)
	for _, parcel := range p.parcels {
		u := p.usualUse(parcel)
		parcel.use = [2]use{u, u}
	}
	p.planChanges()
	return p
}

// toPlan converts from the image's coordinates.
func (p *plan) toPlan(pixel point) point {
	half := float64(p.size) / 2
	return pixel.plus(p.bend(pixel)).plus(-half, -half).turned(p.angle)
}

func (p *plan) toImage(q point) point {
	half := float64(p.size) / 2
	straight := q.turned(-p.angle).plus(half, half)
	pixel := straight
	for range 6 { // The bend is gentle, so this converges.
		dx, dy := p.bend(pixel)
		pixel = straight.plus(-dx, -dy)
	}
	return pixel
}

func (p *plan) bend(pixel point) (dx, dy float64) {
	return 22 * p.Noise(keyBendX, pixel, 300), 22 * p.Noise(keyBendY, pixel, 300)
}

// divide splits a parcel until the pieces are field-sized. The long cuts are roads.
func (p *plan) divide(whole *parcel) {
	w, h := whole.max.X-whole.min.X, whole.max.Y-whole.min.Y
	if max(w, h) < whole.Between(0, 125, 190) {
		p.parcels = append(p.parcels, whole)
		return
	}
	first := &parcel{Dice: whole.Fork(1), min: whole.min, max: whole.max}
	second := &parcel{Dice: whole.Fork(2), min: whole.min, max: whole.max}
	if cut := whole.Between(3, 0.4, 0.6); w > h {
		first.max.X = whole.min.X + cut*w
		second.min.X = first.max.X
	} else {
		first.max.Y = whole.min.Y + cut*h
		second.min.Y = first.max.Y
	}
	if length := min(w, h); length > 380 || whole == p.root {
		p.roads = append(p.roads, road{second.min, first.max, min(11, 4+length/150)})
	}
	whole.halves = &[2]*parcel{first, second}
	p.divide(first)
	p.divide(second)
}

func (p *plan) parcelAt(q point) *parcel {
	at := p.root
	for at.halves != nil {
		if first := at.halves[0]; q.X < first.max.X && q.Y < first.max.Y {
			at = first
		} else {
			at = at.halves[1]
		}
	}
	return at
}

// fromRoad is the distance from q to the nearest road's edge, negative on the road.
func (p *plan) fromRoad(q point) float64 {
	nearest := math.Inf(1)
	for _, r := range p.roads {
		dx, dy := max(r.from.X-q.X, q.X-r.to.X, 0), max(r.from.Y-q.Y, q.Y-r.to.Y, 0)
		nearest = min(nearest, max(dx, dy)-r.width/2)
	}
	return nearest
}

// fromRiver is about the distance from q to the river's bank, negative in the water.
// The river meanders across the scene and swells into a lake.
func (p *plan) fromRiver(q point) float64 {
	d := p.Fork(keyRiver)
	size := float64(p.size)
	q = q.turned(d.Between(0, 0.4, 1.1))
	along := point{q.X, 0}
	across := math.Abs(q.Y - size*d.Between(1, -0.22, 0.22) - 55*d.Noise(2, along, 190) - 12*d.Noise(3, along, 55))
	if across > 120 {
		return across
	}
	lake := (q.X - size*d.Between(4, -0.2, 0.2)) / min(110, size/5)
	swell := math.Exp(-lake * lake)
	return across - 5 - min(46, size/9)*swell + (1.5+12*swell)*d.Rough(5, q, 45)
}

func (p *plan) usualUse(parcel *parcel) use {
	centre := parcel.centre()
	woods := p.Noise(keyWoods, centre, 260) + parcel.Between(4, -0.5, 0.5)
	town := p.Noise(keyTown, centre, 240) + parcel.Between(5, -0.5, 0.5)
	switch {
	case p.fromRiver(centre) < 35:
		return chance.Pick(parcel.Dice, 6, deciduous, deciduous, mixedForest, pasture)
	case town > 0.15 && p.fromRoad(centre) < 85:
		return chance.Pick(parcel.Dice, 6, suburb, suburb, commercial)
	case woods > 0.1:
		return chance.Pick(parcel.Dice, 6, deciduous, deciduous, deciduous, mixedForest, evergreen)
	}
	return chance.Pick(parcel.Dice, 6, crops, crops, crops, crops, pasture, pasture, farm, pond)
}

// changes covers the loss and the gain of every class.
var changes = [][2]use{
	{deciduous, suburb}, {crops, commercial}, {pasture, pond}, {evergreen, clearing},
	{commercial, pasture}, {pond, pasture}, {pasture, plantation}, {crops, suburb},
}

// planChanges changes a fifth of the parcels that are in view and away from the river.
func (p *plan) planChanges() {
	var candidates []*parcel
	inView := 0
	for _, parcel := range p.parcels {
		c, size := p.toImage(parcel.centre()), float64(p.size)
		if min(c.X, c.Y, size-c.X, size-c.Y) < 15 {
			continue
		}
		if inView++; p.fromRiver(parcel.centre()) > 50 {
			candidates = append(candidates, parcel)
		}
	}
	slices.SortFunc(candidates, func(a, b *parcel) int { return cmp.Compare(a.Unit(7), b.Unit(7)) })
	count := min(len(candidates), max(2, (inView+4)/5))
	phase := int(2 * p.Unit(keyProduct))
	for i, parcel := range candidates[:count] {
		parcel.use = changes[i%len(changes)]
		parcel.noticed = (i+phase)%2 == 0
	}
	// Some town and some old error are always there to learn from.
	for i, parcel := range candidates[count:] {
		if i < 2 {
			parcel.use = [2]use{commercial - use(i), commercial - use(i)}
		}
		parcel.formerlyWooded = parcel.use[0] == pasture && parcel.Unit(9) < 0.2
	}
}
