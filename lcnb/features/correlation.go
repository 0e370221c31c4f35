package features

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/lcnb"
)

// Correlation is the greatest normalised cross-correlation of a band with any of some templates, centred on each
// pixel. The templates are squares of one odd side, row by row. It is 0 where the band is flat or a pixel is missing.
func Correlation(im *lcnb.Image, band string, templates ...[]float64) (*lcnb.Image, error) {
	if len(templates) == 0 {
		return nil, errors.New("there is no template to correlate with")
	}
	side := int(math.Sqrt(float64(len(templates[0]))))
	units := mat.NewDense(len(templates), max(1, side*side), nil)
	for i, template := range templates {
		if side%2 == 0 || len(template) != side*side {
			return nil, fmt.Errorf("a template has %d values, but all must be squares of one odd side", len(template))
		}
		copy(units.RawRowView(i), template)
		toUnit(units.RawRowView(i))
	}
	grey, err := ofBands(im, "correlation", []string{band}, func(pixel []float32, at []int) float32 { return pixel[at[0]] })
	if err != nil {
		return nil, err
	}
	return derived("correlation", grey.Bands(), fmt.Sprint(templates), grey, func(win image.Rectangle) (*lcnb.Block[float32], error) {
		in, err := grey.Read(win.Inset(-side / 2))
		if err != nil {
			return nil, err
		}
		out, wide := lcnb.NewBlock[float32](win, 1, 0), make([]float64, len(in.Pix))
		for i, v := range in.Pix {
			wide[i] = float64(v)
		}
		parallel.For(win.Dy(), func(row int) {
			patch := make([]float64, side*side)
			for x := range win.Dx() {
				for dy := range side {
					copy(patch[dy*side:(dy+1)*side], wide[(row+dy)*in.Rect.Dx()+x:])
				}
				best := 0 * patch[len(patch)/2]
				for i, usable := 0, toUnit(patch); usable && i < len(templates); i++ {
					if score := floats.Dot(patch, units.RawRowView(i)); i == 0 || score > best {
						best = score
					}
				}
				out.Pix[row*win.Dx()+x] = float32(best)
			}
		})
		return out, nil
	})
}

// toUnit gives values a mean of 0 and a length of 1. If it cannot, it clears them.
func toUnit(values []float64) bool {
	mean := stat.Mean(values, nil)
	floats.AddConst(-mean, values)
	length := math.Sqrt(floats.Dot(values, values))
	if !(length > 1e-9*cmp.Or(math.Abs(mean), 1)) {
		clear(values)
		return false
	}
	floats.Scale(1/length, values)
	return true
}
