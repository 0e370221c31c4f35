package lcnb

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/paths"
)

// The codes of [MSD].
const (
	water = iota
	tree
	lowVegetation
	impervious
)

// MSD holds the four target classes of DFC2021's track MSD.
var MSD = &Scheme{Name: "msd", Classes: []Class{
	{water, "water", Color{0, 0, 255}},
	{tree, "tree canopy", Color{0, 128, 0}},
	{lowVegetation, "low vegetation", Color{128, 255, 128}},
	{impervious, "impervious", Color{128, 96, 96}},
}}

// NLCD is the US National Land Cover Database's scheme. Its mapping to [MSD] and the
// shares, in percent, are Table 1 of Malkin, Robinson and Jojic (2021), measured in
// Maryland. Barren land counts as impervious, as in that paper.
//
// Alaska's classes are read as their nearest here: 51 as 52, and 72 to 74 as 71. The scheme
// "nlcd-full" of [FindScheme] keeps them apart. 250 is unlabelled.
var NLCD = linked("nlcd", MSD, true, []int{0}, []linkedClass{
	{Class{11, "open water", Color{70, 107, 159}}, Link{water, false, []float64{98, 2, 0, 0}}},
	{Class{12, "ice and snow", Color{209, 222, 248}}, Link{Code: NoData}},
	{Class{21, "developed, open", Color{222, 197, 197}}, Link{lowVegetation, true, []float64{0, 39, 49, 12}}},
	{Class{22, "developed, low", Color{217, 146, 130}}, Link{impervious, true, []float64{0, 31, 34, 35}}},
	{Class{23, "developed, medium", Color{235, 0, 0}}, Link{impervious, false, []float64{1, 13, 22, 64}}},
	{Class{24, "developed, high", Color{171, 0, 0}}, Link{impervious, false, []float64{0, 3, 7, 90}}},
	{Class{31, "barren", Color{179, 172, 159}}, Link{impervious, true, []float64{5, 13, 43, 40}}},
	{Class{41, "deciduous forest", Color{104, 171, 95}}, Link{tree, false, []float64{0, 93, 5, 0}}},
	{Class{42, "evergreen forest", Color{28, 95, 44}}, Link{tree, false, []float64{0, 95, 4, 0}}},
	{Class{43, "mixed forest", Color{181, 197, 143}}, Link{tree, false, []float64{0, 92, 7, 0}}},
	{Class{52, "shrub", Color{204, 184, 121}}, Link{tree, false, []float64{0, 58, 38, 4}}},
	{Class{71, "grassland", Color{223, 223, 194}}, Link{lowVegetation, false, []float64{1, 23, 54, 22}}},
	{Class{81, "pasture", Color{220, 217, 57}}, Link{lowVegetation, false, []float64{0, 12, 83, 3}}},
	{Class{82, "crops", Color{171, 108, 40}}, Link{lowVegetation, false, []float64{0, 5, 92, 1}}},
	{Class{90, "woody wetland", Color{184, 217, 235}}, Link{tree, false, []float64{0, 94, 5, 0}}},
	{Class{95, "herbaceous wetland", Color{108, 159, 184}}, Link{tree, false, []float64{8, 86, 5, 0}}},
})

// Chesapeake is the Chesapeake Conservancy's six-class scheme. In [MSD], barren
// land counts as impervious.
var Chesapeake = linked("chesapeake", MSD, false, []int{0, 15}, []linkedClass{
	{Class{1, "water", Color{0, 0, 255}}, Link{Code: water}},
	{Class{2, "tree canopy", Color{0, 128, 0}}, Link{Code: tree}},
	{Class{3, "low vegetation", Color{128, 255, 128}}, Link{Code: lowVegetation}},
	{Class{4, "barren", Color{210, 180, 140}}, Link{Code: impervious}},
	{Class{5, "impervious", Color{128, 96, 96}}, Link{Code: impervious}},
	{Class{6, "road", Color{50, 50, 50}}, Link{Code: impervious}},
})

// EnviroAtlas is the US EPA's metre-scale urban scheme. In [MSD], soil counts as
// impervious. Shrubs, orchards and woody wetlands (52, 82, 91) are read as tree, and agriculture and
// emergent wetlands (80, 92) as grass. The scheme "enviroatlas-full" of [FindScheme] keeps them apart.
var EnviroAtlas = linked("enviroatlas", MSD, false, []int{0}, []linkedClass{
	{Class{10, "water", Color{0, 0, 255}}, Link{Code: water}},
	{Class{20, "impervious", Color{128, 96, 96}}, Link{Code: impervious}},
	{Class{30, "soil or barren", Color{210, 180, 140}}, Link{Code: impervious}},
	{Class{40, "tree", Color{0, 128, 0}}, Link{Code: tree}},
	{Class{70, "grass", Color{128, 255, 128}}, Link{Code: lowVegetation}},
})

// DFC2020 is the simplified IGBP scheme of Table I in Robinson et al. (2021).
var DFC2020 = &Scheme{Name: "dfc2020", Unlabelled: []int{0}, Classes: []Class{
	{1, "forest", Color{0x00, 0x99, 0x00}},
	{2, "shrubland", Color{0xc6, 0xb0, 0x44}},
	{3, "savanna", Color{0xfb, 0xff, 0x13}},
	{4, "grassland", Color{0xb6, 0xff, 0x05}},
	{5, "wetlands", Color{0x27, 0xff, 0x87}},
	{6, "croplands", Color{0xc2, 0x4f, 0x44}},
	{7, "urban", Color{0xa5, 0xa5, 0xa5}},
	{8, "snow and ice", Color{0x69, 0xff, 0xf8}},
	{9, "barren", Color{0xf9, 0xff, 0xa4}},
	{10, "water", Color{0x1c, 0x0d, 0xff}},
}}

// IGBP is the scheme of MODIS land cover. Its colours are shades of [DFC2020]'s.
//
// Its shares are rough. Robinson et al. (2021) quote that 39.9 % of shrubland is barren and 40.2 % of
// savanna is wetland, and section V counts the other savanna as grassland. Every other class
// is taken at its word. Estimate a table from labelled patches if you have some.
var IGBP = linked("igbp", DFC2020, true, []int{0}, []linkedClass{
	{Class{1, "evergreen needleleaf forest", Color{0x00, 0x4d, 0x14}}, Link{Code: 1}},
	{Class{2, "evergreen broadleaf forest", Color{0x00, 0x73, 0x0a}}, Link{Code: 1}},
	{Class{3, "deciduous needleleaf forest", Color{0x4d, 0xa6, 0x1a}}, Link{Code: 1}},
	{Class{4, "deciduous broadleaf forest", Color{0x66, 0xcc, 0x33}}, Link{Code: 1}},
	{Class{5, "mixed forest", Color{0x00, 0x99, 0x00}}, Link{Code: 1}},
	{Class{6, "closed shrublands", Color{0xc6, 0xb0, 0x44}}, shrublandLink},
	{Class{7, "open shrublands", Color{0xe0, 0xd2, 0x8c}}, shrublandLink},
	{Class{8, "woody savannas", Color{0xd4, 0xd8, 0x3c}}, savannaLink},
	{Class{9, "savannas", Color{0xfb, 0xff, 0x13}}, savannaLink},
	{Class{10, "grasslands", Color{0xb6, 0xff, 0x05}}, Link{Code: 4}},
	{Class{11, "permanent wetlands", Color{0x27, 0xff, 0x87}}, Link{Code: 5}},
	{Class{12, "croplands", Color{0xc2, 0x4f, 0x44}}, Link{Code: 6}},
	{Class{13, "urban and built-up", Color{0xa5, 0xa5, 0xa5}}, Link{Code: 7}},
	{Class{14, "cropland mosaics", Color{0xe6, 0x8a, 0x6e}}, Link{Code: 6}},
	{Class{15, "permanent snow and ice", Color{0x69, 0xff, 0xf8}}, Link{Code: 8}},
	{Class{16, "barren", Color{0xf9, 0xff, 0xa4}}, Link{Code: 9}},
	{Class{17, "water bodies", Color{0x1c, 0x0d, 0xff}}, Link{Code: 10}},
})

var (
	shrublandLink = Link{Code: 2, Shares: []float64{1: 60.1, 8: 39.9, 9: 0}}
	savannaLink   = Link{Code: 3, Mixed: true, Shares: []float64{3: 59.8, 4: 40.2, 9: 0}}
)

// DFC2018 holds the urban classes of Table I in Xu et al. (2019). The colours are
// this library's own.
var DFC2018 = &Scheme{Name: "dfc2018", Unlabelled: []int{0}, Classes: []Class{
	{1, "healthy grass", Color{76, 200, 60}},
	{2, "stressed grass", Color{184, 222, 96}},
	{3, "artificial turf", Color{0, 170, 140}},
	{4, "evergreen trees", Color{10, 84, 36}},
	{5, "deciduous trees", Color{62, 136, 50}},
	{6, "bare earth", Color{166, 110, 58}},
	{7, "water", Color{30, 110, 230}},
	{8, "residential buildings", Color{250, 178, 160}},
	{9, "non-residential buildings", Color{196, 150, 212}},
	{10, "roads", Color{214, 48, 40}},
	{11, "sidewalks", Color{204, 204, 204}},
	{12, "crosswalks", Color{255, 250, 224}},
	{13, "major thoroughfares", Color{150, 24, 36}},
	{14, "highways", Color{76, 12, 24}},
	{15, "railways", Color{240, 150, 20}},
	{16, "paved parking lots", Color{112, 112, 124}},
	{17, "unpaved parking lots", Color{216, 192, 138}},
	{18, "cars", Color{240, 40, 200}},
	{19, "trains", Color{70, 40, 170}},
	{20, "stadium seats", Color{140, 214, 240}},
}}

// WorldCover is the scheme of ESA's global 10 m maps, and its own usual target. The
// mappings to [MSD] and [DFC2020] are this library's own: in MSD, as for [NLCD],
// shrubs count as trees and bare land as impervious.
var WorldCover = linked("worldcover", MSD, false, []int{0}, []linkedClass{
	{Class{10, "tree cover", Color{0x00, 0x64, 0x00}}, Link{Code: tree}},
	{Class{20, "shrubland", Color{0xff, 0xbb, 0x22}}, Link{Code: tree}},
	{Class{30, "grassland", Color{0xff, 0xff, 0x4c}}, Link{Code: lowVegetation}},
	{Class{40, "cropland", Color{0xf0, 0x96, 0xff}}, Link{Code: lowVegetation}},
	{Class{50, "built-up", Color{0xfa, 0x00, 0x00}}, Link{Code: impervious}},
	{Class{60, "bare or sparse vegetation", Color{0xb4, 0xb4, 0xb4}}, Link{Code: impervious}},
	{Class{70, "snow and ice", Color{0xf0, 0xf0, 0xf0}}, Link{Code: NoData}},
	{Class{80, "permanent water bodies", Color{0x00, 0x64, 0xc8}}, Link{Code: water}},
	{Class{90, "herbaceous wetland", Color{0x00, 0x96, 0xa0}}, Link{Code: lowVegetation}},
	{Class{95, "mangroves", Color{0x00, 0xcf, 0x75}}, Link{Code: tree}},
	{Class{100, "moss and lichen", Color{0xfa, 0xe6, 0xa0}}, Link{Code: lowVegetation}},
}).alsoMappedTo(DFC2020, map[uint8]uint8{10: 1, 20: 2, 30: 4, 40: 6, 50: 7, 60: 9, 70: 8, 80: 10, 90: 5, 95: 5, 100: 9})

// Presence is the scheme of a mask, such as of forest or of shadow.
var Presence = &Scheme{Name: "presence", Classes: []Class{{0, "absent", Color{235, 235, 235}}, {1, "present", Color{30, 110, 120}}}}

type linkedClass struct {
	class Class
	link  Link
}

func linked(name string, to *Scheme, usual bool, unlabelled []int, rows []linkedClass) *Scheme {
	s := &Scheme{Name: name, Unlabelled: unlabelled, Mappings: []Mapping{{To: to, Usual: usual}}}
	for _, row := range rows {
		s.Classes = append(s.Classes, row.class)
		s.Mappings[0].Links = append(s.Mappings[0].Links, row.link)
	}
	return s
}

func (s *Scheme) alsoMappedTo(to *Scheme, codes map[uint8]uint8) *Scheme {
	mapping := Mapping{To: to}
	for _, class := range s.Classes {
		mapping.Links = append(mapping.Links, Link{Code: codes[class.Code]})
	}
	s.Mappings = append(s.Mappings, mapping)
	return s
}

var (
	// tableTargets are the schemes whose class names, as a table's headers, make them its target.
	// Adding one would change the codes of the maps from tables that already have those headers.
	tableTargets = []*Scheme{NLCD, MSD, WorldCover, IGBP, DFC2020, DFC2018, Chesapeake, EnviroAtlas, Cover}
	builtIns     = append(slices.Clip(tableTargets), DynamicWorld, Esri, CORINE, CDL, nlcdFull, enviroAtlasFull, ChangeMask)

	withoutSeparators = strings.NewReplacer("-", "", "_", "", " ", "")
)

// builtIn returns nil for an unknown name.
func builtIn(name string) *Scheme {
	base, isChange := strings.CutSuffix(strings.ToLower(name), changeSuffix)
	for _, scheme := range builtIns {
		if withoutSeparators.Replace(scheme.Name) != withoutSeparators.Replace(base) {
			continue
		}
		if isChange {
			scheme, _ = changeSchemeOf(scheme) // Nil if it has too many classes.
		}
		return scheme
	}
	return nil
}

// FindScheme returns a built-in scheme by name, the scheme of its change maps by a
// name such as "msd-change", or a scheme read from a file: a CSV file, a QGIS style (.qml), or
// a raster with an attribute table. A style or an attribute table gives codes, names and colours.
//
// A CSV file has the columns code and name, and optionally color, or red, green and
// blue. A code is any integer. Headers such as value, id, class and label will do for the first two where
// the reading is plain. A row named "nodata" or "unlabelled" gives such a code, and
// a row of totals is left out.
//
// Other columns of numbers are target classes, and hold how much of each row's class
// is that class, in fractions or percent that add up to about 1 or 100. The largest
// share decides the [Hard] rule, and a row in which no share is over half is mixed.
// A column "hard class" overrules both, with a target's name and perhaps " (mixed)".
// If these columns name the classes of a built-in scheme, that is the target.
// Otherwise their order decides the target's codes: 0, 1, 2 and so on from the left.
// A row with "color" in place of a code or a name holds the target classes' colours.
//
// A column "role" holds the classes' [Scheme.Roles], in any case, or blanks. A row with "role" in place
// of a code or a name holds those of the target classes.
//
// A column is ignored if it holds no numbers, holds only numbers over 100, or has a
// header such as id, count, area, total or alpha. But a blank column is a target class
// if it lies between two others or completes a built-in scheme.
func FindScheme(nameOrPath string) (*Scheme, error) {
	if scheme := builtIn(nameOrPath); scheme != nil {
		return scheme, nil
	}
	path := paths.Expand(nameOrPath)
	if _, err := os.Stat(path); err != nil && !strings.ContainsAny(path, "./") {
		var names []string
		for _, scheme := range builtIns {
			names = append(names, scheme.Name)
		}
		return nil, fmt.Errorf("unknown scheme %q; choose one of %s, or a CSV file, a QGIS style or a raster with an attribute table", nameOrPath, strings.Join(names, ", "))
	}
	scheme, err := readScheme(path)
	if err == nil {
		lineage.Attach(&scheme.Classes[0], lineage.Files(schemeFiles(path)...))
	}
	return scheme, err
}
