package appearance

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/features"
	"github.com/lcnb-go/landcover/models/internal/filters"
)

// reach is the margin that the features need, in pixels: for the gradient, the structure tensor's blur and the widest blur.
const reach = 1 + 3 + 10

// A Describer turns an image's bands into features.
type Describer struct {
	// Mean and Std standardise the bands, and each row of Colour weighs those into a principal component.
	Mean   []float64   `json:"mean"`
	Std    []float64   `json:"std"`
	Colour [][]float64 `json:"colour"`
	// Each row of Chroma weighs the bands' logarithms. It sums to zero, so shade does not move it.
	Chroma [][]float64 `json:"chroma"`
	// Greenness weighs the logarithms too, and Brightness is their mean over red, green and blue. Both are nil if those bands are not known.
	Greenness  []float64 `json:"greenness,omitempty"`
	Brightness []float64 `json:"brightness,omitempty"`
}

// A description's planes are three textures, brightness, greenness, and then each blur of the colour and of the chroma.
const (
	nearRoughness = iota
	farRoughness
	farEnergy
	brightness
	greenness
	firstColour
)

// Depth is how many features there are.
func (d Describer) Depth() int {
	return firstColour + len(colourBlurs)*len(d.Colour) + len(chromaBlurs)*len(d.Chroma)
}

func span(blur, first, count int) (positions []int) {
	for i := range count {
		positions = append(positions, first+blur*count+i)
	}
	return positions
}

func (d Describer) colourAt(blur int) []int { return span(blur, firstColour, len(d.Colour)) }

func (d Describer) chromaAt(blur int) []int {
	return span(blur, firstColour+len(colourBlurs)*len(d.Colour), len(d.Chroma))
}

// views lists the sets of features that are clustered: at a fine, a medium and a wide scale. They make different errors, so their mean is better than any.
func (d Describer) views() [][]int {
	return [][]int{
		slices.Concat(d.colourAt(0), d.chromaAt(0)),
		slices.Concat(d.colourAt(1), d.chromaAt(1), []int{nearRoughness}),
		slices.Concat(d.colourAt(1), d.colourAt(2), d.chromaAt(1), d.chromaAt(2), []int{nearRoughness, farRoughness, farEnergy}),
	}
}

// logOf is the logarithm of a value over its band's mean. The offset keeps noise in dark pixels from counting as colour.
func (d Describer) logOf(band int, v float32) float32 {
	return filters.Log(max(v, 0)/float32(max(d.Mean[band], math.SmallestNonzeroFloat32)) + logOffset)
}

// NewDescriber learns from some pixels of an image, or of others like it. None may be nodata.
func NewDescriber(pixels []float32, im *lcnb.Image) (d Describer, err error) {
	bands := len(im.Bands())
	if len(pixels) == bands {
		pixels = slices.Repeat(pixels, 2)
	}
	var optical []int // The bands that measure light, which are those that are seldom negative. Radar in decibels is not one.
	standard, column := make([]float32, len(pixels)), make([]float64, len(pixels)/bands)
	for b := range bands {
		for i := range column {
			column[i] = float64(pixels[i*bands+b])
		}
		mean, std := stat.PopMeanStdDev(column, nil)
		if !(std > 0) {
			std = 1
		}
		d.Mean, d.Std = append(d.Mean, mean), append(d.Std, std)
		for i, v := range column {
			standard[i*bands+b] = float32((v - mean) / std)
		}
		if mean > 0 && floats.Count(func(v float64) bool { return v < 0 }, column) <= len(column)/50 {
			optical = append(optical, b)
		}
	}
	if d.Colour, _, err = halfWhitened(standard, bands, maxColourComponents); err != nil || len(optical) < 2 {
		return d, err
	}
	d.findBrightnessAndGreenness(im, optical)
	return d, d.learnChroma(pixels, optical)
}

// halfWhitened returns principal axes, each divided by the square root of its standard deviation.
// Unscaled, brightness would drown colour; fully whitened, noise would.
func halfWhitened(pixels []float32, bands, most int) (axes [][]float64, firstVariance float64, err error) {
	c, err := features.PrincipalComponents(pixels, bands, most)
	if err != nil {
		return nil, 0, err
	}
	firstVariance = max(c.Variances[0], 1e-8)
	for i, axis := range c.Axes {
		floats.Scale(math.Pow(max(c.Variances[i], 1e-4*firstVariance), -0.25), axis)
	}
	return c.Axes, firstVariance, nil
}

func (d *Describer) learnChroma(pixels []float32, optical []int) error {
	var centred []float32
	logs := make([]float64, len(optical))
	for pixel := range slices.Chunk(pixels, len(d.Mean)) {
		for i, b := range optical {
			logs[i] = float64(d.logOf(b, pixel[b]))
		}
		mean := stat.Mean(logs, nil)
		for _, v := range logs {
			centred = append(centred, float32(v-mean))
		}
	}
	axes, variance, err := halfWhitened(centred, len(optical), min(maxChromaComponents, len(optical)-1))
	if variance < 1e-6 { // A grey picture has no chroma to magnify.
		return err
	}
	for _, axis := range axes {
		row, mean := make([]float64, len(d.Mean)), stat.Mean(axis, nil)
		for i, b := range optical {
			row[b] = (axis[i] - mean) / math.Pow(variance, 0.25)
		}
		d.Chroma = append(d.Chroma, row)
	}
	return nil
}

func (d *Describer) findBrightnessAndGreenness(im *lcnb.Image, optical []int) {
	find := func(name string) (int, bool) {
		at, found := im.Band(name)
		return at, found && slices.Contains(optical, at)
	}
	red, hasRed := find("red")
	green, hasGreen := find("green")
	blue, hasBlue := find("blue")
	if !hasRed || !hasGreen || !hasBlue {
		return
	}
	d.Brightness, d.Greenness = make([]float64, len(d.Mean)), make([]float64, len(d.Mean))
	d.Brightness[red], d.Brightness[green], d.Brightness[blue] = 1.0/3, 1.0/3, 1.0/3
	d.Greenness[red], d.Greenness[green], d.Greenness[blue] = -1, 2, -1
	if nir, found := find("nir"); found {
		d.Greenness[nir] += 0.6
		d.Greenness[red] -= 0.6
	}
}

// Validate checks that a describer that was read from a file can describe.
func (d Describer) Validate() error {
	rows := slices.Concat([][]float64{d.Std}, d.Colour, d.Chroma)
	if d.Greenness != nil || d.Brightness != nil {
		rows = append(rows, d.Greenness, d.Brightness)
	}
	if len(d.Colour) == 0 || len(d.Mean) == 0 || slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != len(d.Mean) }) {
		return errors.New("its features do not match its bands")
	}
	return nil
}

// A description is the features of a window, with a margin that is not to be used.
type description struct {
	*filters.Canvas
	planes []plane
}

// describe computes the features of a window. It reads a margin, so that they are exact up to its edges.
func (d Describer) describe(im *lcnb.Image, win image.Rectangle) (*description, error) {
	if got := len(im.Bands()); got != len(d.Mean) {
		return nil, fmt.Errorf("%s: has %d bands, and the model has features of %d", im.Name(), got, len(d.Mean))
	}
	raw, err := im.Read(win.Inset(-reach))
	if err != nil {
		return nil, err
	}
	area := len(raw.Pix) / raw.Depth
	c := filters.NewCanvas(raw.Rect)
	standard, logs := make([]plane, raw.Depth), make([]plane, raw.Depth)
	for b := range raw.Depth {
		standard[b], logs[b] = make(plane, area), make(plane, area)
		for i := range area {
			if v := raw.Pix[i*raw.Depth+b]; v == v {
				c.Valid[i], standard[b][i], logs[b][i] = 1, float32((float64(v)-d.Mean[b])/d.Std[b]), d.logOf(b, v)
			}
		}
	}
	planes := make([]plane, d.Depth())
	for i, axis := range d.Colour {
		colour := filters.Mix(axis, standard)
		for blur, sigma := range colourBlurs {
			planes[d.colourAt(blur)[i]] = c.Blur(colour, sigma)
		}
		if i == 0 {
			roughness, energy := textures(c, colour)
			planes[nearRoughness], planes[farRoughness], planes[farEnergy] = c.Blur(roughness, 1.5), c.Blur(roughness, 4), c.Blur(energy, 3)
		}
	}
	for i, axis := range d.Chroma {
		chroma := filters.Mix(axis, logs)
		for blur, sigma := range chromaBlurs {
			planes[d.chromaAt(blur)[i]] = c.Blur(chroma, sigma)
		}
	}
	planes[brightness], planes[greenness] = c.Blur(filters.Mix(d.Brightness, logs), 0.7), c.Blur(filters.Mix(d.Greenness, logs), 1)
	return &description{c, planes}, nil
}

// Features returns an image's features, lazily.
func (d Describer) Features(im *lcnb.Image) (*lcnb.Image, error) {
	id, err := im.Fingerprint()
	if err != nil {
		return nil, err
	}
	return lcnb.ComputeImage(im.Grid(), make([]string, d.Depth()), fmt.Sprint("appearance", d, id), func(win image.Rectangle) (*lcnb.Block[float32], error) {
		described, err := d.describe(im, win)
		if err != nil {
			return nil, err
		}
		return described.Block(described.planes, win), nil
	})
}
