package display

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
)

// Image draws an image: by default in true colour, or its first band if it has fewer
// than three. Given three bands, it draws them as red, green and blue; given one, it
// draws that with a colour bar. A band is a name, a number from 1, a wavelength such
// as "860nm", or one of "red", "green", "blue" and "nir".
func Image(im *lcnb.Image, bands ...string) Panel {
	if im == nil {
		return failed("the image is nil")
	}
	trueColor := len(bands) == 0 && len(im.Bands()) >= 3
	title := titleOf(im.Name())
	switch {
	case trueColor:
		bands = []string{"red", "green", "blue"}
	case len(bands) == 0:
		bands = []string{"1"}
	case len(bands) == 1 || len(bands) == 3:
		title += ": " + strings.Join(bands, ", ")
	default:
		return failed("%s: draw one band or three, not %d", im.Name(), len(bands))
	}
	indexes, err := findBands(im, bands)
	if err != nil && trueColor { // It has no such colours, so its first three bands stand in.
		indexes, err, title = []int{0, 1, 2}, nil, title+": "+strings.Join(bandNames(im)[:3], ", ")
	}
	if err != nil {
		return Panel{err: err}
	}
	v := &valueLayer{source: imageSource(im), channels: len(indexes), selection: fmt.Sprint(indexes), trueColor: trueColor, convert: func(pixel, out []float32) {
		for i, band := range indexes {
			out[i] = pixel[band]
		}
	}}
	v.unit = bandNames(im)[indexes[0]]
	return panelOf(layer{name: title, grid: im.Grid(), values: v, sources: lineage.SourcesOf(im)})
}

// FalseColor draws near-infrared, red and green as red, green and blue, which makes
// living vegetation red.
func FalseColor(im *lcnb.Image) Panel { return Image(im, "nir", "red", "green") }

// Radar draws backscatter in decibels, converting from linear power if no value is
// negative. One band is grey. Two, such as VV and VH, are red and green, with their
// ratio as blue. By default it takes the first two.
func Radar(im *lcnb.Image, bands ...string) Panel {
	if im == nil {
		return failed("the image is nil")
	}
	if len(bands) == 0 {
		bands = []string{"1", "2"}[:min(2, len(im.Bands()))]
	}
	if len(bands) > 2 {
		return failed("%s: draw one radar band or two, not %d", im.Name(), len(bands))
	}
	indexes, err := findBands(im, bands)
	if err != nil {
		return Panel{err: err}
	}
	v := &valueLayer{source: imageSource(im), channels: 2*len(indexes) - 1, selection: fmt.Sprint("dB", indexes), unit: "dB", colorMap: "gray"}
	v.adapt = func(sample *lcnb.Block[float32]) func(pixel, out []float32) {
		linear := true
		for pixel := range slices.Chunk(sample.Pix, sample.Depth) {
			linear = linear && !(pixel[indexes[0]] < 0)
		}
		return func(pixel, out []float32) {
			for i, band := range indexes {
				if out[i] = pixel[band]; linear {
					out[i] = float32(10 * math.Log10(max(float64(pixel[band]), 1e-6)))
				}
			}
			if len(indexes) == 2 {
				out[2] = out[0] - out[1]
			}
		}
	}
	return panelOf(layer{name: titleOf(im.Name()) + " in dB", grid: im.Grid(), values: v, sources: lineage.SourcesOf(im)})
}

// Relief draws the first band as elevation in metres, shaded by a light in the upper left.
func Relief(im *lcnb.Image) Panel {
	if im == nil {
		return failed("the image is nil")
	}
	return Image(im, "1").Titled(titleOf(im.Name())).changeValues(func(v *valueLayer) error {
		v.shaded, v.unit, v.colorMap = true, "elevation", "terrain"
		return nil
	})
}

// Probability draws how probable one class is.
func Probability(p *lcnb.Probabilities, class string) Panel {
	if p == nil {
		return failed("the probabilities are nil")
	}
	i := slices.IndexFunc(p.Scheme().Classes, func(c lcnb.Class) bool { return strings.EqualFold(c.Name, class) })
	if i < 0 {
		return failed("there is no class %q in the scheme %s", class, p.Scheme())
	}
	return probabilityPanel(p, "Probability of "+class, "probability", "viridis", func(pixel, out []float32) { out[0] = pixel[i] })
}

// Uncertainty draws the entropy of the probabilities: 0 where one class is certain, and
// 1 where all are equally likely.
func Uncertainty(p *lcnb.Probabilities) Panel {
	if p == nil {
		return failed("the probabilities are nil")
	}
	most := math.Log(float64(max(2, len(p.Scheme().Classes))))
	return probabilityPanel(p, "Uncertainty", "entropy", "heat", func(pixel, out []float32) {
		var entropy float64
		for _, v := range pixel {
			entropy -= float64(v) * math.Log(max(float64(v), 1e-12))
		}
		out[0] = float32(entropy / most)
	})
}

func probabilityPanel(p *lcnb.Probabilities, title, unit, colorMap string, convert func(pixel, out []float32)) Panel {
	v := &valueLayer{source: probabilitySource(p), channels: 1, convert: convert, selection: title, unit: unit, colorMap: colorMap, fixed: &[2]float64{0, 1}}
	return panelOf(layer{name: title, grid: p.Grid(), values: v, sources: lineage.SourcesOf(p)})
}

// Stretch spreads the top layer's colours between two percentiles of its values, by default
// 1 and 99. An 8-bit photograph in true colour is by default stretched only about half that far.
func (p Panel) Stretch(low, high float64) Panel {
	return p.changeValues(func(v *valueLayer) error {
		if v.percentiles, v.fixed = &[2]float64{low, high}, nil; !(low >= 0 && low < high && high <= 100) {
			return fmt.Errorf("the percentiles %v and %v must rise within 0 to 100", low, high)
		}
		return nil
	})
}

// Range spreads the top layer's colours between two values, so that panels can be compared.
func (p Panel) Range(low, high float64) Panel {
	return p.changeValues(func(v *valueLayer) error {
		if v.fixed = &[2]float64{low, high}; !(low < high) || math.IsInf(high-low, 0) {
			return fmt.Errorf("the range from %v to %v must rise, and be finite", low, high)
		}
		return nil
	})
}

// ColorMap colours a layer of one band by "viridis", "heat", "gray", "terrain" or "diverging".
func (p Panel) ColorMap(name string) Panel {
	return p.changeValues(func(v *valueLayer) error {
		if v.channels != 1 {
			return errors.New("a colour map needs a layer of one band")
		}
		v.colorMap = name
		_, err := colorRamp(name)
		return err
	})
}

func (p Panel) changeValues(change func(*valueLayer) error) Panel {
	return p.changeTop(func(l *layer) error {
		if l.values == nil {
			return fmt.Errorf("%s: is a layer of classes, which keep their own colours", l.name)
		}
		l.values = new(*l.values)
		return change(l.values)
	})
}
