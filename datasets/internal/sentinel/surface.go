package sentinel

import "github.com/lcnb-go/landcover/datasets/internal/chance"

// A surface is the land covered with materials.
type surface struct {
	*land
	dice chance.Dice
	// The season's drought and the soil's redness, from 0 to 1, set scenes apart.
	drought, redness float64
	// Wild covers fade into each other, though the truth draws a line between them.
	marshy, rocky, scrubby, wooded raster

	material []material
	class    []uint8
}

var wildClasses = [...]uint8{grazing: grassland, lake: water, marsh: wetland, rock: barren, scrub: shrubland, wood: forest}

func cover(d chance.Dice, l *land) *surface {
	s := &surface{
		land: l, dice: d, drought: d.Unit(0), redness: d.Unit(1),
		marshy: l.presence(3, marsh, lake), rocky: l.presence(1.6, rock), scrubby: l.presence(2.2, scrub, rock), wooded: l.presence(1.2, wood),
		material: make([]material, len(l.use)), class: make([]uint8, len(l.use)),
	}
	eachPixel(l.size, func(i int, p point) { s.material[i], s.class[i] = s.ground(i, p) })
	return s
}

func (s *surface) ground(i int, p point) (m material, class uint8) {
	switch u := s.use[i]; u {
	case lake:
		m, class = s.openWater(i, p), water
	case town:
		m, class = s.cityBlock(i, p)
	case farm:
		m, class = s.field(i, p)
	default:
		m, class = s.wilds(i, p), wildClasses[u]
	}
	if class != water {
		m, class = s.shore(i, p, m, class)
		m = m.damp(s.dice.Rough(2, p, 60)).times(1 + 0.04*s.dice.Noise(3, p, 1.7))
	}
	paved := coverage(s.road.at(i))
	// A road counts in the truth only where it fills a pixel.
	if paved > 0.9 {
		class = urban
	}
	return m.toward(asphalt.toward(concrete, 0.5).echoing(-3), paved), class
}

// coverage is how much of a pixel lies within an edge at that distance outside it.
func coverage(distance float64) float64 { return max(0, min(1, 0.5-distance)) }
