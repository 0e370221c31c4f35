package aerial

import "github.com/lcnb-go/landcover/datasets/internal/chance"

const cellSide = 30

// NLCD's codes.
const (
	openWater uint8 = 11

	developedOpen, developedLow, developedMedium, developedHigh uint8 = 21, 22, 23, 24
	deciduousForest, evergreenForest, mixedWood, shrub          uint8 = 41, 42, 43, 52
	grassland, hay, cultivated, woodyWetland                    uint8 = 71, 81, 82, 90
)

// A coarseMap imitates NLCD, with its faults. A cell takes one class however mixed it
// is, is read from ground some metres away, and is sometimes simply wrong. The second
// edition revises only the changes that were noticed, and never undoes development.
type coarseMap struct {
	chance.Dice
	lattice
	codes []uint8
}

// survey maps a surface, revising the previous edition if there is one.
func survey(s *surface, previous *coarseMap) *coarseMap {
	d := s.Fork(keyProduct)
	m := &coarseMap{Dice: d, lattice: newLattice(d, s.size, cellSide)}
	shift := point{d.Between(2, 6, 10), 0}.turned(d.Between(3, 0, 6.3))
	for i := range m.cells * m.cells {
		// A cell cut by the image's edge is read from the part within it.
		centre := s.within(m.centre(i).plus(shift.X, shift.Y))
		parcel := s.parcelAt(s.toPlan(centre))
		code := classify(s, centre)
		// The product is a year older than the photograph, when the works were half done.
		// That share makes NLCD difference score about what it did in the contest.
		revised := parcel.noticed && s.toPlan(centre).X < parcel.centre().X
		switch {
		case previous != nil && (!revised || isDeveloped(previous.codes[i]) && !isDeveloped(code)):
			code = previous.codes[i]
		case parcel.formerlyWooded && code == hay:
			code = deciduousForest
		case d.Noise(4, centre, 55) > 0.72:
			code = mistake(code)
		case d.Unit(5, i) < 0.05:
			code = classify(s, centre.plus(chance.Pick(d.Fork(i), 6, -1.0, 1)*cellSide, 0))
		}
		m.codes = append(m.codes, code)
	}
	return m
}

func isDeveloped(code uint8) bool { return code >= developedOpen && code <= developedHigh }

// classify applies NLCD's definitions to the ground that a 30 m sensor sees.
func classify(s *surface, centre point) uint8 {
	var classes [impervious + 1]float64
	var uses [commercial + 1]float64
	var total float64
	s.around(centre, 0.6*cellSide, func(i int, _ point) {
		classes[s.class[i]]++
		uses[s.use[i]]++
		total++
	})
	paved := classes[impervious] / total
	switch {
	case total == 0:
		return hay
	case classes[water] > total/2:
		return openWater
	case paved >= 0.8:
		return developedHigh
	case paved >= 0.5:
		return developedMedium
	case paved >= 0.24:
		return developedLow
	case paved >= 0.12 || uses[suburb]+uses[commercial] > total/2:
		return developedOpen
	case classes[tree] < classes[lowVegetation]:
		return likeliest(uses, map[use]uint8{pasture: hay, pond: hay, farm: hay, crops: cultivated, clearing: grassland}, hay)
	case classes[water] > total/8:
		return woodyWetland
	}
	return likeliest(uses, map[use]uint8{deciduous: deciduousForest, evergreen: evergreenForest, mixedForest: mixedWood, plantation: shrub}, deciduousForest)
}

// likeliest returns the code of the commonest use that has one.
func likeliest(uses [commercial + 1]float64, codes map[use]uint8, code uint8) uint8 {
	var most float64
	for u, area := range uses {
		if c, ok := codes[use(u)]; ok && area > most {
			code, most = c, area
		}
	}
	return code
}

// mistake returns the class that a satellite would confuse with code.
func mistake(code uint8) uint8 {
	switch code {
	case hay:
		return cultivated
	case cultivated:
		return hay
	case deciduousForest, evergreenForest:
		return mixedWood
	case mixedWood, grassland:
		return shrub
	case developedOpen:
		return deciduousForest
	}
	return code
}
