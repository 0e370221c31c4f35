package lcnb

// The codes of [Cover] that follow those of [MSD].
const (
	bareGround = impervious + 1 + iota
	shrub
	snow
	coverClasses
)

// Cover is a target for any landscape: the four classes of [MSD], under the same codes, and bare ground,
// shrub, and snow and ice. Every built-in scheme maps to it, by this library's own estimates.
var Cover = linked("cover", MSD, false, nil, []linkedClass{
	{MSD.Classes[water], Link{Code: water}},
	{MSD.Classes[tree], Link{Code: tree}},
	{MSD.Classes[lowVegetation], Link{Code: lowVegetation}},
	{MSD.Classes[impervious], Link{Code: impervious}},
	{Class{bareGround, "bare ground", Color{226, 200, 160}}, Link{Code: impervious}},
	{Class{shrub, "shrub", Color{170, 160, 60}}, Link{Code: tree}},
	{Class{snow, "snow and ice", Color{205, 230, 250}}, Link{Code: NoData}},
})

// A mixture holds how much of a class is each class of [Cover], in percent.
type mixture [coverClasses]float64

func all(code uint8) (m mixture) {
	m[code] = 100
	return m
}

// linkOf takes the largest share as the hard class, as a class table does.
func linkOf(shares []float64) Link {
	switch best := argmax(shares); shares[best] {
	case 0:
		return Link{Code: NoData}
	case 100:
		return Link{Code: uint8(best)}
	default:
		return Link{Code: uint8(best), Mixed: shares[best] <= 50, Shares: shares}
	}
}

func (m mixture) inCover() Link { return linkOf(m[:]) }

func (m mixture) inMSD() Link {
	return linkOf([]float64{m[water], m[tree] + m[shrub], m[lowVegetation], m[impervious] + m[bareGround]})
}

// A productClass is a row of a product's legend.
type productClass struct {
	code  int
	name  string
	color uint32 // As 0xrrggbb.
	mixture
}

// product returns a scheme that maps to Cover and to MSD.
func product(name string, usuallyCover bool, unlabelled []int, rows []productClass) *Scheme {
	s := &Scheme{Name: name, Unlabelled: unlabelled}
	toCover, toMSD := Mapping{To: Cover, Usual: usuallyCover}, Mapping{To: MSD}
	var codes []int
	for _, row := range rows {
		s.Classes = append(s.Classes, Class{Name: row.name, Color: Color{uint8(row.color >> 16), uint8(row.color >> 8), uint8(row.color)}})
		codes, toCover.Links, toMSD.Links = append(codes, row.code), append(toCover.Links, row.inCover()), append(toMSD.Links, row.inMSD())
	}
	s.Mappings = []Mapping{toCover, toMSD}
	_ = s.setCodes(codes) // No product has too many.
	return s
}

// nlcdMixtures follow NLCD's shares of MSD where those can serve. But the paper's barren land,
// shrub and herbaceous wetland are Maryland's, and unlike those of the dry West or the prairies.
var nlcdMixtures = map[uint8]mixture{
	11: {98, 2}, 12: all(snow), 21: {0, 39, 49, 12}, 22: {0, 31, 34, 35}, 23: {1, 13, 22, 64}, 24: {0, 3, 7, 90},
	31: {2, 2, 10, 3, 78, 5}, 41: {0, 93, 5, 0, 0, 2}, 42: {0, 94, 4, 0, 0, 2}, 43: {0, 91, 7, 0, 0, 2},
	51: {0, 0, 35, 0, 5, 60}, 52: {0, 8, 20, 0, 15, 57}, 71: {0, 5, 80, 1, 7, 7},
	72: all(lowVegetation), 73: all(lowVegetation), 74: all(lowVegetation),
	81: {0, 12, 83, 3, 1, 1}, 82: {0, 5, 92, 1, 2}, 90: {2, 83, 5, 0, 0, 10}, 95: {10, 8, 77, 0, 0, 5},
}

// coverMapping returns how a built-in scheme that lists no mapping to [Cover] translates to it.
// Like its extra codes, this also holds for a copy of the scheme that an earlier release saved.
func coverMapping(s *Scheme) (Mapping, bool) {
	const low = lowVegetation
	var whole map[uint8]uint8
	var mixed map[uint8]mixture
	switch {
	case s.Equal(NLCD), s.Equal(nlcdFull):
		mixed = nlcdMixtures
	case s.Equal(MSD):
		whole = map[uint8]uint8{water: water, tree: tree, low: low, impervious: impervious}
	case s.Equal(Chesapeake):
		whole = map[uint8]uint8{1: water, 2: tree, 3: low, 4: bareGround, 5: impervious, 6: impervious}
	case s.Equal(EnviroAtlas), s.Equal(enviroAtlasFull):
		whole = map[uint8]uint8{10: water, 20: impervious, 30: bareGround, 40: tree, 52: shrub, 70: low, 80: low, 82: tree, 91: tree, 92: low}
	case s.Equal(WorldCover):
		whole = map[uint8]uint8{10: tree, 20: shrub, 30: low, 40: low, 50: impervious, 60: bareGround, 70: snow, 80: water, 90: low, 95: tree, 100: low}
	case s.Equal(DFC2020):
		whole = map[uint8]uint8{1: tree, 2: shrub, 4: low, 5: low, 6: low, 7: impervious, 8: snow, 9: bareGround, 10: water}
		mixed = map[uint8]mixture{3: {0, 30, 60, 0, 0, 10}}
	case s.Equal(IGBP):
		whole = map[uint8]uint8{1: tree, 2: tree, 3: tree, 4: tree, 5: tree, 10: low, 12: low, 15: snow, 16: bareGround, 17: water}
		mixed = map[uint8]mixture{
			6: {0, 0, 15, 0, 10, 75}, 7: {0, 0, 25, 0, 35, 40}, 8: {0, 48, 42, 0, 0, 10}, 9: {0, 20, 70, 0, 0, 10},
			11: {35, 10, 55}, 13: {0, 15, 20, 60, 5}, 14: {0, 25, 65, 0, 0, 10},
		}
	case s.Equal(DFC2018):
		whole = map[uint8]uint8{1: low, 2: low, 4: tree, 5: tree, 6: bareGround, 7: water, 17: bareGround}
		for _, code := range []uint8{3, 8, 9, 10, 11, 12, 13, 14, 15, 16, 18, 19, 20} {
			whole[code] = impervious
		}
	default:
		return Mapping{}, false
	}
	mapping := Mapping{To: Cover}
	for _, class := range s.Classes {
		link := mixed[class.Code].inCover()
		if code, ok := whole[class.Code]; ok {
			link = Link{Code: code}
		}
		mapping.Links = append(mapping.Links, link)
	}
	return mapping, true
}
