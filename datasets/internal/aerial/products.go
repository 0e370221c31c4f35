package aerial

import "github.com/lcnb-go/landcover/datasets/internal/chance"

// unmapped marks a product's gaps, and its classes that MSD has no counterpart of.
const unmapped uint8 = 255

// shares is how much of some ground each class covers.
type shares [impervious + 1]float64

// A method is how a global product is made, and so how it errs.
type method struct {
	side      int     // Of a cell.
	footprint float64 // The side of the ground that a cell is read from.
	shift     float64 // How far that ground lies from the cell.
	bias      shares  // How readily each class wins a mixed cell.
	townBias  float64 // Added to impervious in built-up parcels, lawns and all.
	errorSize float64 // Of the patches that are simply wrong.
	errors    float64 // From 0 for no such patch to 1 for half the land.
	speckle   float64 // The chance that a single cell is wrong.
	upToDate  float64 // The chance that the second edition revises a parcel.
}

var (
	// A classifier of single 10 m pixels, one of 30 m pixels, and a generalised map.
	landCoverMethods = [3]method{
		{side: 10, footprint: 18, shift: 7, bias: shares{0.8, 1.3, 1, 0.9}, errorSize: 35, errors: 0.42, speckle: 0.05, upToDate: 0.6},
		{side: 30, footprint: 36, shift: 11, bias: shares{0.9, 0.8, 1, 1.7}, townBias: 0.1, errorSize: 70, errors: 0.32, speckle: 0.04, upToDate: 0.5},
		{side: 30, footprint: 60, shift: 16, bias: shares{1.2, 0.9, 1.2, 0.7}, townBias: 0.6, errorSize: 120, errors: 0.26, speckle: 0.01, upToDate: 0.3},
	}
	// The forest product is generous, and the water product misses narrow rivers.
	forestMethod = method{side: 30, footprint: 36, shift: 9, bias: shares{1, 1.7, 1, 1}, errorSize: 60, errors: 0.2, speckle: 0.03, upToDate: 0.8}
	waterMethod  = method{side: 30, footprint: 36, shift: 8, bias: shares{0.9, 1, 1, 1}, errorSize: 60, errors: 0.15, speckle: 0.03, upToDate: 0.7}
)

// A product is a map of MSD's classes other than NLCD, on a lattice of its own.
type product struct {
	chance.Dice
	lattice
	key    int
	method method
	codes  []uint8
}

func newProduct(p *plan, key int, m method) *product {
	d := p.Fork(keyOtherProducts, key)
	cells := newLattice(d, p.size, m.side)
	return &product{d, cells, key, m, make([]uint8, cells.cells*cells.cells)}
}

// edition maps a surface. It must be given the first date first.
func (p *product) edition(s *surface) []uint8 {
	shift := point{p.method.shift, 0}.turned(p.Between(2, 0, 6.3))
	for i := range p.codes {
		centre := s.within(p.centre(i).plus(shift.X, shift.Y))
		if s.date == summer || s.parcelAt(s.toPlan(centre)).Unit(71, p.key) < p.method.upToDate {
			p.codes[i] = p.classify(s, i, centre)
		}
	}
	return p.pixels(p.codes)
}

func (p *product) classify(s *surface, cell int, centre point) uint8 {
	m := &p.method
	if p.Noise(3, centre, 45) > 0.9 {
		return unmapped
	}
	scores := s.sharesAround(centre, m.footprint)
	for class := range scores {
		scores[class] *= m.bias[class]
	}
	if s.use[s.indexOf(centre)] >= suburb {
		scores[impervious] += m.townBias
	}
	best := water
	for class, score := range scores {
		if score > scores[best] {
			best = uint8(class)
		}
	}
	if best == water && scores[water] > 0.75*m.bias[water] {
		return water // Open water is hard to mistake.
	}
	// Some land misleads every satellite, so the products' errors overlap. Speckle is
	// new in each edition, and looks like change.
	difficulty := 0.45*s.Noise(keyDifficulty, centre, 80) + 0.85*p.Noise(4, centre, m.errorSize)
	if difficulty > 0.9*(1-m.errors) || p.Unit(5, s.date, cell) < m.speckle {
		return confused(best, p.Noise(6, centre, 90))
	}
	return best
}

// confused returns a class that looks like the given one; leaning, from -1 to 1, says which.
func confused(class uint8, leaning float64) uint8 {
	switch {
	case class == lowVegetation && leaning > 0.3: // Bare fields pass for paving.
		return impervious
	case class == impervious && leaning > 0.6: // Dark roofs pass for water.
		return water
	case class == lowVegetation, class == water && leaning > 0:
		return tree
	}
	return lowVegetation
}

// sharesAround samples a square of ground.
func (s *surface) sharesAround(centre point, side float64) (found shares) {
	const samples = 5 // Along each axis.
	for i := range samples * samples {
		at := centre.plus(side*float64(i%samples-samples/2)/samples, side*float64(i/samples-samples/2)/samples)
		found[s.class[s.indexOf(at)]] += 1.0 / (samples * samples)
	}
	return found
}

// maskOf turns codes into 1 for the class and 0 for the rest, in place.
func maskOf(class uint8, codes []uint8) []uint8 {
	for i, code := range codes {
		codes[i] = 0
		if code == class {
			codes[i] = 1
		}
	}
	return codes
}
