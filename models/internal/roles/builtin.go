package roles

import (
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
)

var builtInNames = strings.Fields(`msd cover nlcd nlcd-full worldcover igbp dfc2020 dfc2018 chesapeake enviroatlas enviroatlas-full
	dynamicworld esri corine cdl`)

// coverRoles are those of the classes of [lcnb.Cover], by code.
var coverRoles = []Role{Water, Tree, LowVegetation, Built, Bare, Vegetation, None}

// exceptions are the built-in classes that do not look like their main class in [lcnb.Cover].
var exceptions = map[string]Role{
	"artificial turf": None, "cars": None, "trains": None, "airports": None, "sport and leisure facilities": None,
	"dump sites": None, "burnt areas": None, "salines": None, "intertidal flats": None, "fallow": None,
	"flooded vegetation": None, "wetlands": None, "permanent wetlands": None,
	"savanna": Vegetation, "savannas": Vegetation, "woody savannas": Vegetation, "green urban areas": Vegetation,
	"agro-forestry areas": Vegetation, "agriculture with natural vegetation": Vegetation, "transitional woodland-shrub": Vegetation,
	"vineyards": Vegetation, "olive groves": Vegetation, "orchards and vineyards": Vegetation,
}

// ofBuiltIn returns nil unless the scheme has a built-in one's classes, as a copy in a saved file does.
// A class has the role of the class of [lcnb.Cover] that makes up most of it, if one does.
func ofBuiltIn(scheme *lcnb.Scheme) []Role {
	roles := slices.Repeat([]Role{None}, len(scheme.Classes))
	if scheme.ChangeOf != nil || scheme.Equal(lcnb.Presence) || scheme.Equal(lcnb.ChangeMask) {
		return roles
	}
	for _, name := range builtInNames {
		builtIn, err := lcnb.FindScheme(name)
		if err != nil || !scheme.Equal(builtIn) {
			continue
		}
		mapping, _ := builtIn.MappingTo(lcnb.Cover) // Every built-in scheme has one.
		for i, link := range mapping.Links {
			if role, ok := exceptions[builtIn.Classes[i].Name]; ok {
				roles[i] = role
			} else if !link.Mixed && link.Code != lcnb.NoData {
				roles[i] = coverRoles[link.Code]
			}
		}
		return roles
	}
	return nil
}
