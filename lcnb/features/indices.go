package features

import (
	"fmt"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/internal/derive"
)

type term struct {
	band   string
	weight float32
}

// Each index is the normalised difference of two sums of bands, so none depends on their unit.
var standardIndices = []struct {
	name        string
	plus, minus []term
}{
	{"NDVI", []term{{"nir", 1}}, []term{{"red", 1}}},
	{"ARVI", []term{{"nir", 1}}, []term{{"red", 2}, {"blue", -1}}},
	{"NGRDI", []term{{"green", 1}}, []term{{"red", 1}}},
	{"GLI", []term{{"green", 2}}, []term{{"red", 1}, {"blue", 1}}},
	{"NDRE", []term{{"nir", 1}}, []term{{"rededge", 1}}},
	{"NDCI", []term{{"rededge", 1}}, []term{{"red", 1}}},
	{"NDWI", []term{{"green", 1}}, []term{{"nir", 1}}},
	{"MNDWI", []term{{"green", 1}}, []term{{"swir1", 1}}},
	{"NDBI", []term{{"swir1", 1}}, []term{{"nir", 1}}},
	{"BSI", []term{{"swir1", 1}, {"red", 1}}, []term{{"nir", 1}, {"blue", 1}}},
	{"NBR", []term{{"nir", 1}}, []term{{"swir2", 1}}},
	{"NDTI", []term{{"swir1", 1}}, []term{{"swir2", 1}}},
}

// Indices returns a band for each of twelve standard indices that the image has the bands for.
// Of vegetation they are NDVI, ARVI, NGRDI, GLI, NDRE and NDCI; of water, NDWI and MNDWI; and of
// dry or built ground, NDBI, BSI, NBR and NDTI (tillage). It fails if there is none.
func Indices(im *lcnb.Image) (*lcnb.Image, error) {
	if im == nil {
		return nil, derive.ErrNil
	}
	type placed struct {
		at, side int
		weight   float32
	}
	var names []string
	var recipes [][]placed
	for _, index := range standardIndices {
		var recipe []placed
		for side, terms := range [][]term{index.plus, index.minus} {
			for _, t := range terms {
				if at, found := im.Band(t.band); found {
					recipe = append(recipe, placed{at, side, t.weight})
				}
			}
		}
		if len(recipe) == len(index.plus)+len(index.minus) {
			names, recipes = append(names, index.name), append(recipes, recipe)
		}
	}
	if names == nil {
		return nil, fmt.Errorf("%s: has the bands of no spectral index, such as red and green", im.Name())
	}
	return derived("indices", names, fmt.Sprint(recipes), im, derive.Pixelwise([]*lcnb.Image{im}, len(names), func(in [][]float32, out []float32) {
		for i, recipe := range recipes {
			var sums [2]float32
			for _, t := range recipe {
				sums[t.side] += t.weight * in[0][t.at]
			}
			out[i] = normalizedDifference(sums[0], sums[1])
		}
	}))
}
