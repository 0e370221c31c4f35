package sentinel

import (
	"math"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

// field is a copse, a pasture or a crop, within its hedge or margin.
func (s *surface) field(i int, p point) (material, uint8) {
	f := s.fieldAt(p)
	var m material
	var class uint8
	// Pastures gather, as they do around dairy farms.
	switch kind := f.Unit(1); {
	case kind < 0.035:
		return s.canopy(i, p), forest
	case kind < 0.2+0.3*s.dice.Noise(10, f.centre, 140):
		m, class = s.meadow(i, p).toward(chance.Pick(f.Dice, 2, greenGrass, greenGrass, dryGrass), f.Between(3, 0, 0.7)), grassland
	default:
		m, class = s.crop(i, f, p), cropland
	}
	passes := f.Noise(4, point{f.local.X / 25, f.local.Y}, 1.5)
	m = m.times(f.Between(5, 0.88, 1.12) + 0.045*passes).damp(f.Between(6, -0.8, 0.8))
	m = m.toward(greenGrass.toward(dryGrass, 0.5), 0.6*coverage(f.inset-0.3))
	if f.Unit(7) < 0.3 {
		m = m.toward(broadleaf.times(0.8), coverage(f.inset-1)*(0.7+0.7*s.dice.Noise(11, p, 5)))
	}
	return m.toward(sand, 0.55*coverage(f.border-0.4)), class
}

// crop is at any stage of its year, so it can pass for grass or for barren ground.
func (s *surface) crop(i int, f parcel, p point) material {
	// The radar feels the tillage, which has no colour.
	soil := s.earth(p).times(f.Between(20, 0.8, 1.2)).echoing(f.Between(21, -2, 3))
	plant := cereal.toward(rowCrop, math.Round(f.Unit(22))).echoing(f.Between(23, -1, 1))
	patchy := s.dice.Rough(12, p, 13)
	switch stage := f.Unit(24) + 0.25*(s.drought-0.5); {
	case stage < 0.3:
		return soil.toward(plant, 0.9+0.15*patchy)
	case stage < 0.5:
		return soil.toward(plant, f.Between(25, 0.25, 0.75)+0.18*patchy)
	case stage < 0.58:
		return s.meadow(i, p).toward(soil, f.Between(25, 0, 0.3))
	case stage < 0.8:
		return straw.toward(plant, f.Between(25, -0.2, 0.5)+0.12*patchy).toward(soil, f.Between(26, 0, 0.4))
	}
	return soil.toward(straw, f.Between(25, -0.2, 0.3))
}
