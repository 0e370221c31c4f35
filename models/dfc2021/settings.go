package dfc2021

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// Paper is the preset with full-size networks, which needs a cluster. The paper gives no
// schedule, so it takes the contest baseline's. The default preset, "", suits a laptop.
const Paper = fitting.Paper

// paperSteps is the baseline's ten epochs of 100 chips for each of 2,250 tiles, in batches of 32.
const paperSteps = 10 * 100 * 2250 / 32

func paperNetwork(width, depth int) models.Sizes {
	return models.Sizes{Steps: paperSteps, Batch: 32, Chip: 256, Width: width, Depth: depth, LearningRate: 0.001}
}

// A limit is the greatest value of a setting. A negative one turns its step off.
type limit struct {
	name       string
	value, top float64
}

// fingerprint checks a method's settings, and identifies its code and the layers that models.Fit does not.
func fingerprint(task models.Task, preset string, limits []limit, parts ...models.Method) (string, error) {
	if err := fitting.CheckPreset(preset); err != nil {
		return "", err
	}
	for _, l := range limits {
		if !(l.value <= l.top) || math.IsInf(l.value, 0) {
			return "", fmt.Errorf("%s is %v, but must be at most %v", l.name, l.value, l.top)
		}
	}
	for _, part := range parts {
		if _, err := part.Fingerprint(task); err != nil {
			return "", fmt.Errorf("its %s: %w", part.Name(), err)
		}
	}
	key := []string{sourceVersion()}
	for i, example := range task.Examples {
		layers := map[string]interface{ Fingerprint() (string, error) }{}
		for name, product := range example.Products {
			if product != nil {
				layers[name] = product
			}
		}
		if im := example.Layers[landsat]; im != nil {
			layers[landsat], key = im, append(key, fmt.Sprint(im.Bands(), im.Wavelengths()))
		}
		for _, name := range slices.Sorted(maps.Keys(layers)) {
			id, err := layers[name].Fingerprint()
			if err != nil {
				return "", err
			}
			key = append(key, fmt.Sprint(i, name), id)
		}
	}
	return cache.Key(key...), nil
}

// radiusFor returns the radius of the square that just exceeds a width in metres.
func radiusFor(metres float64, grid lcnb.Grid) int {
	return min(256, int(math.Round(max(metres, 0)/fitting.MetresPerPixel(grid)/2)))
}
