package dfc2021

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models"
)

// Paper is the preset with full-size networks, which needs a cluster. The paper gives no
// schedule, so it takes the contest baseline's. The default preset, "", suits a laptop.
const Paper = "paper"

// Network sizes one of a method's networks, as in [models.Training]. Zero means the preset's.
type Network struct {
	Steps        int     `json:"steps"`
	Batch        int     `json:"batch"`
	Chip         int     `json:"chip"`
	Width        int     `json:"width"`
	Depth        int     `json:"depth"`
	LearningRate float64 `json:"learning_rate"`
	Balance      float64 `json:"balance"`
}

func (n Network) or(steps int, preset Network) Network {
	return Network{
		cmp.Or(n.Steps, steps, preset.Steps), cmp.Or(n.Batch, preset.Batch), cmp.Or(n.Chip, preset.Chip),
		cmp.Or(n.Width, preset.Width), cmp.Or(n.Depth, preset.Depth), cmp.Or(n.LearningRate, preset.LearningRate), cmp.Or(n.Balance, preset.Balance),
	}
}

func (n Network) training(seed int64) models.Training {
	return models.Training{
		Steps: n.Steps, Batch: n.Batch, Chip: n.Chip, Width: n.Width, Depth: n.Depth, LearningRate: n.LearningRate, Balance: max(n.Balance, 0), Seed: seed,
	}
}

// paperSteps is the baseline's ten epochs of 100 chips for each of 2,250 tiles, in batches of 32.
const paperSteps = 10 * 100 * 2250 / 32

func paperNetwork(width, depth int) Network {
	return Network{Steps: paperSteps, Batch: 32, Chip: 256, Width: width, Depth: depth, LearningRate: 0.001}
}

// A limit is the greatest value of a setting. A negative one turns its step off.
type limit struct {
	name       string
	value, top float64
}

// fingerprint checks a method's settings, and identifies its code and the layers that models.Fit does not.
func fingerprint(task models.Task, preset string, limits []limit, parts ...models.Method) (string, error) {
	if preset != "" && preset != Paper {
		return "", fmt.Errorf("unknown preset %q; choose %q, or none", preset, Paper)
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
	key := []string{sourceVersion(), version.Named("refine", "features")}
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

// metresPerPixel takes a pixel of unknown size to be a metre wide, as NAIP's are.
func metresPerPixel(grid lcnb.Grid) float64 {
	width, height, err := grid.PixelSize()
	if err != nil {
		return 1
	}
	return math.Sqrt(width * height)
}

// radiusFor returns the radius of the square that just exceeds a width in metres.
func radiusFor(metres float64, grid lcnb.Grid) int {
	return min(256, int(math.Round(max(metres, 0)/metresPerPixel(grid)/2)))
}

func pixelsFor(squareMetres float64, grid lcnb.Grid) int {
	return int(math.Round(max(squareMetres, 0) / math.Pow(metresPerPixel(grid), 2)))
}
