package features

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/internal/derive"
)

// Components are the principal components of some pixels.
type Components struct {
	Mean []float64 `json:"mean"`
	// Axes are unit vectors, by falling variance, each with its largest entry positive.
	Axes      [][]float64 `json:"axes"`
	Variances []float64   `json:"variances"`
}

// PrincipalComponents finds up to so many, from pixels that are laid out as in a [lcnb.Block]. It leaves nodata out.
func PrincipalComponents(pixels []float32, bands, count int) (c Components, err error) {
	var rows []float64
	for i := 0; bands > 0 && i+bands <= len(pixels); i += bands {
		if pixel := pixels[i : i+bands]; !slices.ContainsFunc(pixel, func(v float32) bool { return v-v != 0 }) {
			for _, v := range pixel {
				rows = append(rows, float64(v))
			}
		}
	}
	if len(rows) < 2*bands || len(rows) == 0 || count < 1 {
		return c, errors.New("principal components need two pixels or more, and a count of one or more")
	}
	data := mat.NewDense(len(rows)/bands, bands, rows)
	var covariance mat.SymDense
	var eigen mat.EigenSym
	var vectors mat.Dense
	if stat.CovarianceMatrix(&covariance, data, nil); !eigen.Factorize(&covariance, true) {
		return c, errors.New("the bands' principal components cannot be found")
	}
	eigen.VectorsTo(&vectors)
	for b := range bands {
		c.Mean = append(c.Mean, stat.Mean(mat.Col(nil, b, data), nil))
	}
	for i := bands - 1; i >= max(0, bands-count); i-- {
		axis := mat.Col(nil, i, &vectors)
		if -slices.Min(axis) > slices.Max(axis) {
			for b := range axis {
				axis[b] = -axis[b]
			}
		}
		c.Axes, c.Variances = append(c.Axes, axis), append(c.Variances, max(0, eigen.RawValues()[i]))
	}
	return c, nil
}

// Of returns an image's components, as the bands "PC1", "PC2" and so on.
func (c Components) Of(im *lcnb.Image) (*lcnb.Image, error) {
	if err := needBands(im, "the principal components", append([][]float64{c.Mean}, c.Axes...)...); err != nil {
		return nil, err
	}
	var names []string
	for i := range c.Axes {
		names = append(names, fmt.Sprint("PC", i+1))
	}
	return derived("principal components", names, fmt.Sprint(c), im, derive.Pixelwise([]*lcnb.Image{im}, len(names), func(in [][]float32, out []float32) {
		for i, axis := range c.Axes {
			var sum float64
			for b, v := range in[0] {
				sum += axis[b] * (float64(v) - c.Mean[b])
			}
			out[i] = float32(sum)
		}
	}))
}

func needBands(im *lcnb.Image, what string, spectra ...[]float64) error {
	if im == nil {
		return derive.ErrNil
	}
	for _, spectrum := range spectra {
		if len(spectrum) != len(im.Bands()) {
			return fmt.Errorf("%s: has %d bands, and %s %d", im.Name(), len(im.Bands()), what, len(spectrum))
		}
	}
	return nil
}

// SpectralAngle is the angle, in radians, between each pixel's spectrum and a reference. Shade does not change it. A black pixel is at a right angle.
func SpectralAngle(im *lcnb.Image, reference []float64) (*lcnb.Image, error) {
	if err := needBands(im, "the reference spectrum", reference); err != nil {
		return nil, err
	}
	return oneBand("spectral angle", fmt.Sprint(reference), []*lcnb.Image{im}, func(in [][]float32, out []float32) {
		var dot, own, other float64
		for b, v := range in[0] {
			dot, own, other = dot+float64(v)*reference[b], own+float64(v)*float64(v), other+reference[b]*reference[b]
		}
		out[0] = float32(math.Acos(max(-1, min(1, dot/max(math.Sqrt(own*other), math.SmallestNonzeroFloat64)))))
	})
}

// REIP is the red-edge inflection point in nanometres, by Guyot and Baret's interpolation between the
// bands nearest 670, 700, 740 and 780 nm. It is kept within 680 and 760, and moves down as plants are stressed.
func REIP(im *lcnb.Image) (*lcnb.Image, error) {
	bands, taken := []string{"670nm", "700nm", "740nm", "780nm"}, map[int]bool{}
	for i := 0; im != nil && i < len(bands); i++ {
		at, found := im.Band(bands[i])
		if found && taken[at] {
			return nil, fmt.Errorf("%s: has too few bands on the red edge for REIP, which needs four", im.Name())
		}
		taken[at] = true
	}
	return ofBands(im, "REIP", bands, func(pixel []float32, at []int) float32 {
		red, low, high, infrared := pixel[at[0]], pixel[at[1]], pixel[at[2]], pixel[at[3]]
		if high == low {
			return 700
		}
		return max(680, min(760, 700+40*((red+infrared)/2-low)/(high-low)))
	})
}
