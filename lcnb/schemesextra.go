package lcnb

import (
	"fmt"
	"slices"
	"strings"
)

// extraCodes are the values in a product's files that are not the code of a class of their own.
//
// They are kept apart from the scheme, and hold for any scheme with the same classes. So they also reach
// the copy in a model that an earlier release saved, and a table of shares that was saved as CSV.
type extraCodes struct {
	codes map[int]uint8 // The class that each is read as, or NoData.
	// full has a class for each of the codes, if the scheme merges classes of the product.
	full *Scheme
}

func extraCodesOf(s *Scheme) extraCodes {
	switch {
	case s.Equal(NLCD):
		return extraCodes{nlcdExtras, nlcdFull}
	case s.Equal(EnviroAtlas):
		return extraCodes{enviroAtlasExtras, enviroAtlasFull}
	case s.Equal(Esri):
		return extraCodes{codes: esriExtras}
	case s.Equal(CORINE):
		return extraCodes{codes: corineGridCodes()}
	case s.Equal(CDL):
		return extraCodes{codes: cdlCodes()}
	}
	return extraCodes{}
}

// merges reports whether a value is a class of the product that the scheme reads as another.
func (e extraCodes) merges(value float64) bool {
	if e.full == nil || !(value >= 0 && value < NoData) {
		return false
	}
	code, ok := e.codes[int(value)]
	return ok && code != NoData
}

// describe says what s does with the classes that it merges.
func (e extraCodes) describe(s *Scheme) string {
	var merged []string
	for _, class := range e.full.Classes {
		if code, ok := e.codes[int(class.Code)]; ok {
			merged = append(merged, fmt.Sprintf("%d %s as %s", class.Code, class.Name, s.Classes[s.index(code)].Name))
		}
	}
	return fmt.Sprintf("the scheme %s reads %s; the scheme %s keeps them apart", s.Name, strings.Join(merged, ", "), e.full.Name)
}

// nlcdExtras are Alaska's four classes, and the nodata value of Annual NLCD.
var nlcdExtras = map[int]uint8{51: 52, 72: 71, 73: 71, 74: 71, 250: NoData}

// nlcdFull is NLCD with Alaska's classes, whose shares were not measured.
var nlcdFull = NLCD.withClasses(nlcdExtras, []linkedClass{
	{Class{51, "dwarf scrub", Color{175, 150, 60}}, Link{Code: lowVegetation}},
	{Class{72, "sedge", Color{209, 209, 130}}, Link{Code: lowVegetation}},
	{Class{73, "lichens", Color{163, 204, 81}}, Link{Code: lowVegetation}},
	{Class{74, "moss", Color{130, 186, 158}}, Link{Code: lowVegetation}},
})

// enviroAtlasExtras are the classes that only some communities' maps have.
var enviroAtlasExtras = map[int]uint8{52: 40, 80: 70, 82: 40, 91: 40, 92: 70}

var enviroAtlasFull = EnviroAtlas.withClasses(enviroAtlasExtras, []linkedClass{
	{Class{52, "shrub", Color{170, 160, 60}}, Link{Code: tree}},
	{Class{80, "agriculture", Color{240, 220, 70}}, Link{Code: lowVegetation}},
	{Class{82, "orchard", Color{190, 110, 40}}, Link{Code: tree}},
	{Class{91, "woody wetland", Color{0, 120, 130}}, Link{Code: tree}},
	{Class{92, "emergent wetland", Color{120, 210, 210}}, Link{Code: lowVegetation}},
})

// withClasses returns the full form of s, with a class for each of its extra codes. It maps to s and to MSD.
func (s *Scheme) withClasses(extras map[int]uint8, rows []linkedClass) *Scheme {
	codes, unlabelled := map[uint8]uint8{}, slices.Clone(s.Unlabelled)
	for i, class := range s.Classes {
		rows, codes[class.Code] = append(rows, linkedClass{class, s.Mappings[0].Links[i]}), class.Code
	}
	for value := range NoData {
		if code, ok := extras[value]; code == NoData {
			unlabelled = append(unlabelled, value)
		} else if ok {
			codes[uint8(value)] = code
		}
	}
	slices.SortFunc(rows, func(a, b linkedClass) int { return int(a.class.Code) - int(b.class.Code) })
	return linked(s.Name+"-full", MSD, s.Mappings[0].Usual, unlabelled, rows).alsoMappedTo(s, codes)
}
