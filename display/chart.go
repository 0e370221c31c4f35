package display

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/lcnb-go/landcover/display/internal/canvas"
	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/paths"
)

// A Chart is a gonum plot that is built when it is shown or saved.
type Chart struct {
	title string
	size  image.Point // In pixels; zero lets build choose.
	build func(s *sheet) error

	sources *lineage.Sources
}

// A sheet is a plot being built.
type sheet struct {
	*plot.Plot
	size image.Point
	// key is drawn beside the plot, where it hides no data.
	key      plot.Legend
	keyWidth vg.Length
}

// Plot makes a chart of a gonum plot of your own.
func Plot(p *plot.Plot) Chart {
	return Chart{build: func(s *sheet) error {
		if p == nil {
			return errors.New("the plot is nil")
		}
		s.Plot = new(*p)
		return nil
	}}
}

// Titled sets the chart's title.
func (c Chart) Titled(title string) Chart { c.title = title; return c }

// Size sets the chart's size in pixels, at 96 to the inch.
func (c Chart) Size(width, height int) Chart { c.size = image.Pt(width, height); return c }

func (c Chart) String() string { return "Chart: " + c.title }

// seriesColors are Okabe and Ito's, which colour-blind readers can tell apart.
var seriesColors = []color.RGBA{rgb(0x0072b2), rgb(0xd55e00), rgb(0x009e73), rgb(0xcc79a7), rgb(0xe69f00), rgb(0x56b4e9), rgb(0x555555)}

func seriesColor(i int) color.RGBA { return seriesColors[i%len(seriesColors)] }

func sans(points vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: points}
}

func newSheet() *sheet {
	s := &sheet{Plot: plot.New(), size: image.Pt(640, 320), key: plot.NewLegend()}
	s.Title.TextStyle.Font, s.Title.Padding = sans(10.5), 6
	for _, axis := range []*plot.Axis{&s.X, &s.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font, axis.Label.Padding = sans(9.5), sans(9), 4
		axis.Color, axis.Tick.Color, axis.Tick.Length = rgb(0x8a8f94), rgb(0x8a8f94), 4
		axis.Tick.Marker = roundTicks{}
	}
	s.key.TextStyle.Font, s.key.Top, s.key.Left, s.key.ThumbnailWidth, s.key.Padding = sans(9), true, true, 14, 3
	return s
}

func (s *sheet) addGrid() {
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = rgb(0xe8e8e8), rgb(0xe8e8e8)
	s.Add(grid)
}

func (s *sheet) addKey(name string, mark plot.Thumbnailer) {
	name = shorten(name)
	s.key.Add(name, mark)
	s.keyWidth = max(s.keyWidth, s.key.TextStyle.Width(name)+s.key.ThumbnailWidth+16)
}

func shorten(name string) string {
	if runes := []rune(cellText(name)); len(runes) > 36 {
		return string(runes[:35]) + "…"
	}
	return cellText(name)
}

func (s *sheet) textStyle(c color.Color, align text.XAlignment) text.Style {
	return text.Style{Color: c, Font: sans(8.5), XAlign: align, YAlign: text.YCenter, Handler: s.TextHandler}
}

// roundTicks are multiples of 1, 2 or 5 times a power of ten.
type roundTicks struct{}

func (roundTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	step := roundBelow((high - low) / 3.5)
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	for i := math.Ceil(low/step - 1e-9); i*step <= high+1e-9*step && len(ticks) < 20; i++ {
		ticks = append(ticks, plot.Tick{Value: i * step, Label: fmt.Sprintf("%.*f", decimals, i*step+0)})
	}
	return ticks
}

// roundBelow returns the largest round number that does not exceed most.
func roundBelow(most float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(most)))
	for _, factor := range []float64{5, 2} {
		if decade*factor <= most {
			return decade * factor
		}
	}
	return decade
}

// draw builds the chart and draws it on the canvas that open returns.
func (c Chart) draw(open func(width, height vg.Length) vg.CanvasSizer) (err error) {
	if c.build == nil {
		return errors.New("a chart is empty")
	}
	// gonum/plot panics on data that it cannot scale.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("cannot draw the chart: %v", cause)
		}
	}()
	s := newSheet()
	if err := c.build(s); err != nil {
		return err
	}
	size := cmp.Or(c.size, s.size)
	if min(size.X, size.Y) < 100 || max(size.X, size.Y) > 8000 {
		return fmt.Errorf("a chart's sides must be from 100 to 8000 px, not %v", size)
	}
	if c.title != "" {
		s.Title.Text = strings.Join(canvas.Style{Size: 14}.Wrap(c.title, size.X-30-int(s.keyWidth/pixel), 3), "\n")
	}
	whole := draw.New(open(vg.Length(size.X)*pixel, vg.Length(size.Y)*pixel))
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	inner := draw.Crop(whole, 4, -8, 4, -4)
	s.Draw(draw.Crop(inner, 0, -s.keyWidth, 0, 0))
	if s.keyWidth > 0 {
		s.key.Draw(draw.Crop(inner, inner.Size().X-s.keyWidth+10, 0, 0, -s.Title.TextStyle.Height(s.Title.Text)-8))
	}
	return nil
}

const pixel = vg.Inch / 96

func (c Chart) picture() (image.Image, error) {
	var raster *vgimg.Canvas
	err := c.draw(func(width, height vg.Length) vg.CanvasSizer {
		raster = vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(96))
		return raster
	})
	if err != nil {
		return nil, err
	}
	return raster.Image(), nil
}

func (c Chart) show() error {
	picture, err := c.picture()
	if err == nil {
		publish("", pictureOutput(canvas.PNG(picture), c.String()))
	}
	return err
}

// Save writes the chart as a .png, .svg, .pdf or .html file.
func (c Chart) Save(path string) error {
	if err := c.sources.Guard(path); err != nil {
		return err
	}
	var content []byte
	switch extension := strings.ToLower(filepath.Ext(path)); extension {
	case ".png", ".html":
		picture, err := c.picture()
		if err != nil {
			return err
		}
		if content = canvas.PNG(picture); extension == ".html" {
			content = []byte(page(c.title, pngTag(content, c.String())))
		}
	case ".svg", ".pdf":
		var vector vg.CanvasWriterTo
		err := c.draw(func(width, height vg.Length) vg.CanvasSizer {
			if vector = vgpdf.New(width, height); extension == ".svg" {
				vector = vgsvg.New(width, height)
			}
			return vector
		})
		if err != nil {
			return err
		}
		return atomicfile.Write(paths.Expand(path), func(w io.Writer) error {
			_, err := vector.WriteTo(w)
			return err
		})
	default:
		return fmt.Errorf("%s: a chart is saved as .png, .svg, .pdf or .html", path)
	}
	return atomicfile.WriteBytes(paths.Expand(path), content)
}
