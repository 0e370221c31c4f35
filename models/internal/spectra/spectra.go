// Package spectra prepares pixels for the methods that are not networks.
package spectra

import (
	"cmp"
	"context"
	"errors"
	"image"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/contract"
)

// MinVariance, in standard units, keeps a Gaussian from collapsing onto one value.
const MinVariance = 0.01

// A Transform standardises pixels by their date's statistics, and then may project them onto principal components.
type Transform struct {
	Dates map[string]chips.Stats `json:"dates"`
	// Axes has a row for each component, or none if the bands are used as they are.
	Axes [][]float64 `json:"axes,omitempty"`
}

// Learn fits a transform to a sample, and applies it to that sample. It keeps up to so many components, or the
// bands themselves if components is not positive.
func Learn(sample *chips.Sample, components int) (Transform, error) {
	s := Transform{Dates: sample.Standardize()}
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
		return Transform{}, errors.New("the bands' principal components cannot be found")
	}
	var axes mat.Dense
	analysis.VectorsTo(&axes)
	variances := analysis.VarsTo(nil)
	for i := range min(components, bands) {
		// Divide by the square root of the standard deviation. Unscaled, brightness would drown colour; fully whitened, noise would.
		axis := mat.Col(nil, i, &axes)
		for b := range axis {
			axis[b] /= math.Pow(max(variances[i], 1e-4), 0.25)
		}
		s.Axes = append(s.Axes, axis)
	}
	sample.Pixels = s.project(sample.Pixels)
	return s, nil
}

func (s Transform) bands() int {
	for _, stats := range s.Dates {
		return len(stats.Mean)
	}
	return 0
}

// Depth is how many values a transformed pixel has.
func (s Transform) Depth() int { return cmp.Or(len(s.Axes), s.bands()) }

// Validate checks a transform that was read from a file.
func (s Transform) Validate() error {
	rows := slices.Clone(s.Axes)
	for _, stats := range s.Dates {
		rows = append(rows, stats.Mean, stats.Std)
	}
	if s.bands() == 0 || slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != s.bands() }) {
		return errors.New("its statistics do not match its bands")
	}
	return nil
}

func (s Transform) project(pixels []float32) []float32 {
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

// A Reader reads transformed pixels, with NaN for nodata.
type Reader func(win image.Rectangle) (*lcnb.Block[float32], error)

// ReaderOf returns a reader of an example's image, and the training date by whose statistics it standardises.
func (s Transform) ReaderOf(ctx context.Context, example contract.Example) (read Reader, date string, err error) {
	date, err = chips.ClosestDate(ctx, example, s.Dates)
	return func(win image.Rectangle) (*lcnb.Block[float32], error) {
		block, err := example.Image.Read(win)
		if err != nil {
			return nil, err
		}
		s.Dates[date].Scale(block.Pix)
		return &lcnb.Block[float32]{Pix: s.project(block.Pix), Rect: win, Depth: s.Depth()}, nil
	}, date, err
}

// Invert returns transformed pixels to the bands, in the units of the first date. Dropped components are lost.
func (s Transform) Invert(converted []float32) (pixels []float32) {
	stats := s.Dates[slices.Min(slices.Collect(maps.Keys(s.Dates)))]
	for values := range slices.Chunk(converted, s.Depth()) {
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
