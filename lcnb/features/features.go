package features

import (
	"fmt"
	"image"
	"math"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/internal/derive"
)

// NDVI is the normalised difference of near-infrared and red, which is high for living plants.
func NDVI(im *lcnb.Image) (*lcnb.Image, error) { return index(im, "NDVI", "nir", "red") }

// NDWI is the normalised difference of green and near-infrared, which is high for water.
func NDWI(im *lcnb.Image) (*lcnb.Image, error) { return index(im, "NDWI", "green", "nir") }

// MNDWI is the normalised difference of green and short-wave infrared, which tells water
// from buildings better than [NDWI] does.
func MNDWI(im *lcnb.Image) (*lcnb.Image, error) { return index(im, "MNDWI", "green", "swir1") }

// NormalizedDifference is (a - b) / (a + b), kept within -1 and 1, and 0 where the sum is 0.
func NormalizedDifference(im *lcnb.Image, a, b string) (*lcnb.Image, error) {
	return index(im, fmt.Sprintf("(%s-%s)/(%[1]s+%[2]s)", a, b), a, b)
}

func index(im *lcnb.Image, name, a, b string) (*lcnb.Image, error) {
	return ofBands(im, name, []string{a, b}, func(pixel []float32, at []int) float32 {
		return normalizedDifference(pixel[at[0]], pixel[at[1]])
	})
}

func normalizedDifference(a, b float32) float32 {
	if a+b == 0 {
		return 0
	}
	return max(-1, min(1, (a-b)/(a+b)))
}

// Intensity is the mean of red, green and blue, as in the hue-saturation-intensity model.
func Intensity(im *lcnb.Image) (*lcnb.Image, error) {
	return ofBands(im, "intensity", []string{"red", "green", "blue"}, func(pixel []float32, at []int) float32 {
		return (pixel[at[0]] + pixel[at[1]] + pixel[at[2]]) / 3
	})
}

func ofBands(im *lcnb.Image, name string, bands []string, value func(pixel []float32, at []int) float32) (*lcnb.Image, error) {
	if im == nil {
		return nil, derive.ErrNil
	}
	at := make([]int, len(bands))
	for i, band := range bands {
		var found bool
		if at[i], found = im.Band(band); !found {
			return nil, fmt.Errorf("%s: has no band %q, which %s needs", im.Name(), band, name)
		}
	}
	return oneBand(name, fmt.Sprint(at), []*lcnb.Image{im}, func(in [][]float32, out []float32) { out[0] = value(in[0], at) })
}

// Distance is the length of the change vector: the Euclidean distance between two images'
// values at each pixel, on the first one's grid.
func Distance(before, after *lcnb.Image) (*lcnb.Image, error) {
	if before == nil {
		return nil, derive.ErrNil
	}
	images, err := derive.On(before.Grid(), before, after)
	if err != nil {
		return nil, err
	}
	if a, b := len(before.Bands()), len(after.Bands()); a != b {
		return nil, fmt.Errorf("%s: has %d bands, but %s has %d", after.Name(), b, before.Name(), a)
	}
	return oneBand("distance", "", images, func(in [][]float32, out []float32) {
		var sum float32
		for i, v := range in[0] {
			sum += (v - in[1][i]) * (v - in[1][i])
		}
		out[0] = float32(math.Sqrt(float64(sum)))
	})
}

func oneBand(name, settings string, inputs []*lcnb.Image, pixel func(in [][]float32, out []float32)) (*lcnb.Image, error) {
	id, err := derive.Identity(sourceVersion()+name+settings, inputs...)
	if err != nil {
		return nil, err
	}
	im, err := lcnb.ComputeImage(inputs[0].Grid(), []string{name}, id, derive.Pixelwise(inputs, 1, pixel))
	if err != nil {
		return nil, err
	}
	return derive.From[*lcnb.Image](name+" "+settings, inputs...)(im.Named(name), nil)
}

// derived defines an image from another. Settings must spell out all else that compute depends on.
func derived(name string, bands []string, settings string, from *lcnb.Image, compute func(image.Rectangle) (*lcnb.Block[float32], error)) (*lcnb.Image, error) {
	id, err := derive.Identity(sourceVersion()+name+settings, from)
	if err != nil {
		return nil, err
	}
	im, err := lcnb.ComputeImage(from.Grid(), bands, id, compute)
	if err != nil {
		return nil, err
	}
	return derive.From[*lcnb.Image](name+" "+settings, from)(im.Named(name), nil)
}
