package display

import (
	"cmp"
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot/plotter"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
)

// Curves charts training losses, such as a model's Losses: each step faintly, and a running mean.
func Curves(losses ...[]float64) Chart {
	var names []string
	for i := range losses {
		names = append(names, fmt.Sprint("network ", i+1))
	}
	return lossChart(names, losses, 0).Titled("Training loss")
}

// lossChart leaves room for steps, so that a live chart's axis holds still.
func lossChart(names []string, losses [][]float64, steps int) Chart {
	return Chart{build: func(s *sheet) error {
		if len(slices.Concat(losses...)) == 0 && steps == 0 {
			return errors.New("there are no losses to draw")
		}
		s.X.Label.Text, s.Y.Label.Text = "step", "loss"
		s.addGrid()
		for _, smooth := range []bool{false, true} {
			for i, loss := range losses {
				c, reach := mix(seriesColor(i), rgb(0xffffff), 0.8), 0
				if smooth {
					c, reach = seriesColor(i), max(1, len(loss)/30)
				}
				line, err := s.addLine(runningMean(loss, reach), c)
				if err != nil {
					return err
				}
				if !smooth {
					line.Width = 0.6
				} else if len(losses) > 1 && len(losses) <= 10 {
					s.addKey(names[i], line)
				}
			}
		}
		s.X.Min, s.X.Max = 0, max(s.X.Max, float64(steps))
		return nil
	}}
}

// runningMean averages reach steps either side of each, and keeps at most a thousand points.
func runningMean(values []float64, reach int) (points plotter.XYs) {
	for i := 0; i < len(values); i += 1 + len(values)/1000 {
		near := min(reach, i) // The first steps fall fast, and a lopsided window would hide that.
		points = append(points, plotter.XY{X: float64(i + 1), Y: stat.Mean(values[i-near:min(len(values), i+near+1)], nil)})
	}
	return points
}

func (s *sheet) addLine(points plotter.XYs, c color.RGBA) (*plotter.Line, error) {
	line, err := plotter.NewLine(points)
	if err != nil {
		return nil, err
	}
	line.Color, line.Width = c, 1.5
	if len(points) > 0 {
		s.Add(line)
	}
	return line, nil
}

// sampleView bounds what a chart reads of an image, however large it is.
func sampleView(im *lcnb.Image) view {
	grid := im.Grid()
	side := int(math.Sqrt(float64(4 << 20 / max(16, len(im.Bands())))))
	return view{grid, grid.Bounds(), within(grid.Bounds().Size(), side)}
}

var bandColors = map[string]color.RGBA{"red": rgb(0xd62728), "green": rgb(0x2ca02c), "blue": rgb(0x1f77b4), "nir": rgb(0x7b3294)}

var otherBandColors = []color.RGBA{rgb(0x56b4e9), rgb(0xe69f00), rgb(0x555555), rgb(0x7b3294), rgb(0xcc79a7), rgb(0x8c564b)}

// Histogram charts how the values of some bands are spread, in a regular sample of the
// pixels. Bands are named as for [Image]; by default they are up to six, evenly spaced.
func Histogram(im *lcnb.Image, bands ...string) Chart {
	if im == nil {
		return failedChart(errors.New("the image is nil"))
	}
	return Chart{title: "Values of " + titleOf(im.Name()), sources: lineage.SourcesOf(im), build: func(s *sheet) error {
		indexes, err := findBands(im, bands)
		if err != nil {
			return err
		}
		if count := len(im.Bands()); len(bands) == 0 {
			for i := range min(count, 6) {
				indexes = append(indexes, sampleAt(i, min(count, 6), count))
			}
		}
		sample, err := readSamples(im, sampleView(im))
		if err != nil {
			return err
		}
		values := make([][]float64, len(indexes))
		for pixel := range slices.Chunk(sample.Pix, sample.Depth) {
			for i, band := range indexes {
				if !isNaN(pixel[band]) {
					values[i] = append(values[i], float64(pixel[band]))
				}
			}
		}
		if len(values[0]) == 0 {
			return fmt.Errorf("%s: has no data", im.Name())
		}
		s.X.Label.Text, s.Y.Label.Text = "value", "% of pixels"
		s.addGrid()
		low, width, bins := binsOf(slices.Concat(values...))
		for i, band := range indexes {
			name := bandNames(im)[band]
			c, known := bandColors[name]
			if !known {
				c = otherBandColors[i%len(otherBandColors)]
			}
			line, err := s.addLine(shares(values[i], low, width, bins), c)
			if err != nil {
				return err
			}
			line.StepStyle = plotter.PostStep
			s.addKey(name, line)
		}
		s.Y.Min, s.Y.Max = 0, 1.05*s.Y.Max
		return nil
	}}
}

// binsOf covers all but the outermost thousandth at each end. Whole numbers get bins of
// whole widths, since any other width draws a comb.
func binsOf(values []float64) (low, width float64, bins int) {
	slices.Sort(values)
	low, high := values[len(values)/1000], values[len(values)-1-len(values)/1000]
	width = (high - low) / 64
	if width == 0 || !slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) }) {
		width = max(1, math.Ceil(width))
	}
	return low, width, int((high-low)/width) + 1
}

func shares(values []float64, low, width float64, bins int) plotter.XYs {
	points := make(plotter.XYs, bins+1)
	for i := range points {
		points[i].X = low + float64(i)*width
	}
	for _, v := range values {
		if bin := math.Floor((v - low) / width); bin >= 0 && bin < float64(bins) {
			points[int(bin)].Y += 100 / float64(len(values))
		}
	}
	return points
}

// Signatures charts the mean spectrum of each class of a map, in a regular sample of the pixels.
func Signatures(im *lcnb.Image, m lcnb.Map) Chart {
	if im == nil || isNil(m) {
		return failedChart(errors.New("signatures need an image and a map"))
	}
	return Chart{title: "Mean spectrum of each class in " + titleOf(im.Name()), sources: lineage.SourcesOf(im, m), build: func(s *sheet) error {
		means, err := classMeans(im, m)
		if err != nil {
			return err
		}
		xs := im.Wavelengths()
		s.X.Label.Text, s.Y.Label.Text = "wavelength (nm)", "mean value"
		if slices.Contains(xs, 0) {
			s.X.Label.Text = "band"
			for i := range xs {
				xs[i] = float64(i + 1)
			}
			if len(xs) <= 8 {
				s.X.Tick.Marker = namedTicks(bandNames(im), 1)
			}
		}
		s.addGrid()
		for _, class := range m.Scheme().Classes {
			var points plotter.XYs
			for band, mean := range means[class.Code] {
				points = append(points, plotter.XY{X: xs[band], Y: mean})
			}
			if points == nil {
				continue
			}
			slices.SortStableFunc(points, func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
			line, err := s.addLine(points, onWhite(opaque(class.Color)))
			if err != nil {
				return err
			}
			s.addKey(class.Name, line)
			s.size.Y = max(s.size.Y, 18*len(means)+50)
		}
		return nil
	}}
}

func classMeans(im *lcnb.Image, m lcnb.Map) (map[uint8][]float64, error) {
	sample, err := readSamples(im, sampleView(im))
	if err != nil {
		return nil, err
	}
	codes, err := readCodes(m, sampleView(im))
	if err != nil {
		return nil, err
	}
	means := map[uint8][]float64{}
	var counts [256]float64
	for i, code := range codes {
		pixel := sample.Pix[i*sample.Depth:][:sample.Depth]
		if code == lcnb.NoData || isNaN(pixel[0]) {
			continue
		}
		if counts[code]++; means[code] == nil {
			means[code] = make([]float64, sample.Depth)
		}
		for band, v := range pixel {
			means[code][band] += (float64(v) - means[code][band]) / counts[code]
		}
	}
	if len(means) == 0 {
		return nil, fmt.Errorf("%s and %s have no pixel in common", im.Name(), m.Name())
	}
	return means, nil
}

// onWhite darkens a colour that would not show as a thin line on paper.
func onWhite(c color.RGBA) color.RGBA {
	if color.GrayModel.Convert(c).(color.Gray).Y > 190 {
		return mix(c, rgb(0), 0.2)
	}
	return c
}

func failedChart(err error) Chart { return Chart{build: func(*sheet) error { return err }} }
