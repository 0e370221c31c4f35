package models

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
)

// leastVariance, in standard units, keeps a Gaussian from closing in on one value.
const leastVariance = 0.01

// spectra says how a method that is not a network sees pixels: standardised by date, then perhaps as principal components.
type spectra struct {
	Dates map[string]chips.Stats `json:"dates"`
	// Axes has a row for each component, or none if the bands are used as they are.
	Axes [][]float64 `json:"axes,omitempty"`
}

// learnSpectra also converts the sample. It keeps up to so many components, or the bands if that is not positive.
func learnSpectra(sample *chips.Sample, components int) (spectra, error) {
	s := spectra{Dates: sample.Standardize()}
	if components <= 0 {
		return s, nil
	}
	bands := s.bands()
	var rows []float64
	for i := 0; i < len(sample.Classes); i += 1 + len(sample.Classes)/20000 {
		for _, v := range sample.Pixels[i*bands : (i+1)*bands] {
			if v == v {
				rows = append(rows, float64(v))
			}
		}
	}
	if len(rows) <= bands*bands {
		return s, nil
	}
	var analysis stat.PC // Its signs differ from those of features.PrincipalComponents, and an epitome's start depends on them.
	if !analysis.PrincipalComponents(mat.NewDense(len(rows)/bands, bands, rows), nil) {
		return spectra{}, errors.New("the bands' principal components cannot be found")
	}
	var axes mat.Dense
	analysis.VectorsTo(&axes)
	variances := analysis.VarsTo(nil)
	for i := range min(components, bands) {
		// Halfway to unit variance, so that colour counts beside brightness and noise does not take over.
		axis := mat.Col(nil, i, &axes)
		for b := range axis {
			axis[b] /= math.Pow(max(variances[i], 1e-4), 0.25)
		}
		s.Axes = append(s.Axes, axis)
	}
	sample.Pixels = s.project(sample.Pixels)
	return s, nil
}

func (s spectra) bands() int {
	for _, stats := range s.Dates {
		return len(stats.Mean)
	}
	return 0
}

// depth is how many values a converted pixel has.
func (s spectra) depth() int { return cmp.Or(len(s.Axes), s.bands()) }

func (s spectra) validate() error {
	rows := slices.Clone(s.Axes)
	for _, stats := range s.Dates {
		rows = append(rows, stats.Mean, stats.Std)
	}
	if s.bands() == 0 || slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != s.bands() }) {
		return errors.New("its statistics do not match its bands")
	}
	return nil
}

func (s spectra) project(pixels []float32) []float32 {
	if s.Axes == nil {
		return pixels
	}
	bands := len(s.Axes[0])
	projected := make([]float32, 0, len(pixels)/bands*len(s.Axes))
	for pixel := range slices.Chunk(pixels, bands) {
		for _, axis := range s.Axes {
			var sum float64
			for b, v := range pixel {
				sum += axis[b] * float64(v)
			}
			projected = append(projected, float32(sum))
		}
	}
	return projected
}

// A reader reads converted pixels, with NaN for nodata.
type reader func(win image.Rectangle) (*lcnb.Block[float32], error)

// readerOf goes by the example's date or, if that is new, by the one that it most resembles, and returns which.
func (s spectra) readerOf(ctx context.Context, example Example) (read reader, date string, err error) {
	if got := len(example.Image.Bands()); got != s.bands() {
		return nil, "", fmt.Errorf("the model is damaged: it has statistics of %d bands, not %d", s.bands(), got)
	}
	var choices []choice
	for _, date := range slices.Sorted(maps.Keys(s.Dates)) {
		choices = append(choices, choice{date: date, stats: s.Dates[date]})
	}
	chosen, err := closestDate(ctx, example, choices)
	return func(win image.Rectangle) (*lcnb.Block[float32], error) {
		block, err := example.Image.Read(win)
		if err != nil {
			return nil, err
		}
		chosen.stats.Scale(block.Pix)
		return &lcnb.Block[float32]{Pix: s.project(block.Pix), Rect: win, Depth: s.depth()}, nil
	}, chosen.date, err
}

// restore undoes the conversion as far as it can, in the first date's units.
func (s spectra) restore(converted []float32) (pixels []float32) {
	stats := s.Dates[slices.Min(slices.Collect(maps.Keys(s.Dates)))]
	for values := range slices.Chunk(converted, s.depth()) {
		for b, mean := range stats.Mean {
			var z float64
			if s.Axes == nil {
				z = float64(values[b])
			}
			for i, axis := range s.Axes {
				z += float64(values[i]) * axis[b] / floats.Dot(axis, axis)
			}
			pixels = append(pixels, float32(mean+z*stats.Std[b]))
		}
	}
	return pixels
}
