package display

import (
	"cmp"
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"

	xdraw "golang.org/x/image/draw"
	"gonum.org/v1/gonum/stat"

	"github.com/lcnb-go/landcover/lcnb"
)

// A valueLayer colours the numbers of an image or of probabilities.
type valueLayer struct {
	source valueSource
	// convert picks or computes the one or three channels that are shown. If it is nil,
	// adapt chooses it from a sample of the pixels.
	convert  func(pixel, out []float32)
	adapt    func(sample *lcnb.Block[float32]) func(pixel, out []float32)
	channels int
	// selection differs between layers of one source whose channels differ.
	selection string

	percentiles, fixed *[2]float64
	trueColor          bool
	colorMap, unit     string
	shaded             bool
}

type valueSource struct {
	identity      any // Equal for the same raster.
	name          string
	bands         []string
	probabilities bool
	on            func(lcnb.Grid) (reader[float32], error)
}

func imageSource(im *lcnb.Image) valueSource {
	return valueSource{identity: im, name: titleOf(im.Name()), bands: bandNames(im),
		on: func(grid lcnb.Grid) (reader[float32], error) { return im.Align(grid) }}
}

func probabilitySource(p *lcnb.Probabilities) valueSource {
	s := valueSource{identity: p, name: "probabilities", probabilities: true,
		on: func(grid lcnb.Grid) (reader[float32], error) { return p.Align(grid) }}
	for _, class := range p.Scheme().Classes {
		s.bands = append(s.bands, class.Name)
	}
	return s
}

// A colorBar explains a layer of one channel.
type colorBar struct {
	unit      string
	low, high float64
	ramp      []color.RGBA
}

// A painter is a value layer whose stretch has been settled, so that it gives the same
// colours at every size.
type painter struct {
	*valueLayer
	raster    reader[float32]
	convert   func(pixel, out []float32)
	low, high [3]float64
	gamma     float64
	bar       *colorBar
}

func (v *valueLayer) painter(at view) (*painter, error) {
	raster, err := v.source.on(at.grid)
	if err != nil {
		return nil, err
	}
	sample, err := raster.ReadScaled(at.window, within(at.window.Size(), 192))
	if err != nil {
		return nil, err
	}
	p := &painter{valueLayer: v, raster: raster, convert: v.convert}
	if v.adapt != nil {
		p.convert = v.adapt(sample)
	}
	p.stretch(p.sampleChannels(sample))
	if v.channels == 1 {
		p.bar = &colorBar{unit: v.unit, low: p.low[0], high: p.high[0]}
		p.bar.ramp, err = colorRamp(v.colorMap)
	}
	return p, err
}

// A channelSample holds each shown channel's values at some pixels that have data.
type channelSample [3][]float64

func (p *painter) sampleChannels(block *lcnb.Block[float32]) (values channelSample) {
	out := make([]float32, p.channels)
	for pixel := range slices.Chunk(block.Pix, block.Depth) {
		if isNaN(pixel[0]) {
			continue
		}
		p.convert(pixel, out)
		for i, v := range out {
			values[i] = append(values[i], float64(v))
		}
	}
	return values
}

func (p *painter) stretch(values channelSample) {
	bytes := true
	for i := range p.channels {
		bytes = bytes && !slices.ContainsFunc(values[i], func(v float64) bool { return !(v >= 0 && v <= 255) || v != math.Trunc(v) })
		if p.low[i], p.high[i] = percentileRange(values[i], p.percentiles); p.fixed != nil {
			p.low[i], p.high[i] = p.fixed[0], p.fixed[1]
		}
	}
	// Bytes are already encoded for a screen; reflectance is linear, and looks dark.
	if p.gamma = 0.8; bytes {
		p.gamma = 1
	}
	if p.trueColor && p.fixed == nil {
		p.keepHues(bytes)
	}
}

// keepHues gives the three channels one gain, since separate gains invent colours.
func (p *painter) keepHues(bytes bool) {
	low, high := slices.Min(p.low[:]), slices.Max(p.high[:])
	if !bytes {
		// Each band keeps its own black point, which takes out the haze of the atmosphere.
		span := max(p.high[0]-p.low[0], p.high[1]-p.low[1], p.high[2]-p.low[2])
		for i := range p.high {
			p.high[i] = p.low[i] + span
		}
		return
	}
	if p.percentiles == nil { // A full stretch makes a plain field lurid.
		low, high = 0.6*low, high+0.5*(255-high)
	}
	p.low, p.high = [3]float64{low, low, low}, [3]float64{high, high, high}
}

// percentileRange sorts values. The range that it returns is never empty.
func percentileRange(values []float64, percentiles *[2]float64) (low, high float64) {
	if len(values) == 0 {
		return 0, 1
	}
	percentiles = cmp.Or(percentiles, &[2]float64{1, 99})
	slices.Sort(values)
	low = stat.Quantile(percentiles[0]/100, stat.Empirical, values, nil)
	high = stat.Quantile(percentiles[1]/100, stat.Empirical, values, nil)
	if low == high { // Nearly constant: show whatever does differ.
		low, high = values[0], values[len(values)-1]
	}
	if low == high {
		margin := max(0.5, math.Abs(low)/1e6)
		return low - margin, high + margin
	}
	return low, high
}

func isNaN(v float32) bool { return v != v }

// paint leaves nodata transparent.
func (p *painter) paint(at view) (*image.NRGBA, error) {
	if native := at.window.Size(); at.size.X > native.X && at.size.Y > native.Y {
		enlarged := image.NewNRGBA(image.Rectangle{Max: at.size})
		small, err := p.paint(view{at.grid, at.window, native})
		if err == nil {
			xdraw.NearestNeighbor.Scale(enlarged, enlarged.Rect, small, small.Rect, xdraw.Src, nil)
		}
		return enlarged, err
	}
	shown, err := p.readChannels(at)
	if err != nil {
		return nil, err
	}
	level := func(v float32, channel int) float64 {
		return max(0, min(1, (float64(v)-p.low[channel])/(p.high[channel]-p.low[channel])))
	}
	var tone [1024]uint8
	for i := range tone {
		tone[i] = uint8(255*math.Pow(float64(i)/1023, p.gamma) + 0.5)
	}
	shade := p.shading(at, shown)
	picture := image.NewNRGBA(shown.Rect)
	for i := range at.size.X * at.size.Y {
		pixel := shown.Pix[i*p.channels:]
		if isNaN(pixel[0]) {
			continue
		}
		c := color.RGBA{A: 255}
		if p.channels == 3 {
			c.R, c.G, c.B = tone[int(1023*level(pixel[0], 0))], tone[int(1023*level(pixel[1], 1))], tone[int(1023*level(pixel[2], 2))]
		} else if c = p.bar.ramp[int(255*level(pixel[0], 0)+0.5)]; p.shaded {
			c = shade(c, i%at.size.X, i/at.size.X)
		}
		copy(picture.Pix[4*i:], []uint8{c.R, c.G, c.B, 255})
	}
	return picture, nil
}

// readChannels averages four samples for each pixel of a reduced view, which would
// otherwise sparkle. It goes by strips, as an image may have hundreds of bands.
func (p *painter) readChannels(at view) (*lcnb.Block[float32], error) {
	samples := 1
	if at.window.Dx() > at.size.X {
		samples = 2
	}
	shown := lcnb.NewBlock[float32](image.Rectangle{Max: at.size}, p.channels, 0)
	counts, out := make([]float32, at.size.X*at.size.Y), make([]float32, p.channels)
	strip := at.size.Y
	if at.window.Dy() >= at.size.Y {
		strip = max(1, (2<<20)/(at.size.X*samples*samples*len(p.source.bands)))
	}
	for top := 0; top < at.size.Y; top += strip {
		bottom, win := min(top+strip, at.size.Y), at.window
		win.Min.Y, win.Max.Y = win.Min.Y+top*win.Dy()/at.size.Y, win.Min.Y+bottom*win.Dy()/at.size.Y
		block, err := p.raster.ReadScaled(win, image.Pt(at.size.X, bottom-top).Mul(samples))
		if err != nil {
			return nil, err
		}
		for y := range block.Rect.Dy() {
			for x := range block.Rect.Dx() {
				if pixel := block.At(x, y); !isNaN(pixel[0]) {
					p.convert(pixel, out)
					i := (top+y/samples)*at.size.X + x/samples
					counts[i]++
					for c, v := range out {
						shown.Pix[i*p.channels+c] += v
					}
				}
			}
		}
	}
	for i := range shown.Pix {
		shown.Pix[i] /= counts[i/p.channels] // NaN where there was no data.
	}
	return shown, nil
}

// shading lights a surface from 45 degrees above the upper left.
func (p *painter) shading(at view, heights *lcnb.Block[float32]) func(c color.RGBA, x, y int) color.RGBA {
	width, height, err := at.grid.PixelSize()
	if err != nil {
		width, height = 1, 1
	}
	width *= float64(2*at.window.Dx()) / float64(at.size.X)
	height *= float64(2*at.window.Dy()) / float64(at.size.Y)
	return func(c color.RGBA, x, y int) color.RGBA {
		z := func(dx, dy int) float64 {
			if near := image.Pt(x+dx, y+dy); near.In(heights.Rect) && !isNaN(heights.At(near.X, near.Y)[0]) {
				return float64(heights.At(near.X, near.Y)[0])
			}
			return float64(heights.At(x, y)[0])
		}
		gx, gy := (z(1, 0)-z(-1, 0))/width, (z(0, 1)-z(0, -1))/height
		// Level ground gets 1, and keeps the colour of the bar.
		light := (1 + (gx+gy)*math.Sqrt2/2) / math.Sqrt(1+gx*gx+gy*gy)
		if light > 1 {
			return mix(c, rgb(0xffffff), light-1)
		}
		return mix(c, rgb(0x101820), 0.7*min(1, 1-light))
	}
}

// label writes a colour bar's value with as many digits as its range needs.
func (b *colorBar) label(f float64) string {
	decimals := max(0, 2-int(math.Floor(math.Log10(b.high-b.low)+1e-9))-1)
	return fmt.Sprintf("%.*f", min(decimals, 8), b.low+f*(b.high-b.low))
}
