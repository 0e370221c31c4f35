package features

import (
	"image"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/internal/derive"
)

// Despeckle is Lee's refined filter (1981), on each band. Of the 7 x 7 pixels around each, it takes
// the half that lies on the pixel's own side of the strongest edge, and draws the pixel towards
// their mean by the share of their variance that is noise.
//
// It takes noise as additive, which speckle is in decibels, and as the median variance of the window's nine parts.
func Despeckle(im *lcnb.Image) (*lcnb.Image, error) {
	if im == nil {
		return nil, derive.ErrNil
	}
	return derived("despeckled", im.Bands(), "", im, func(win image.Rectangle) (*lcnb.Block[float32], error) {
		in, err := im.Read(win.Inset(-3))
		if err != nil {
			return nil, err
		}
		out := lcnb.NewBlock[float32](win, in.Depth, 0)
		parallel.For(win.Dy(), func(row int) {
			var window [7][7]float64
			for x, y := win.Min.X, win.Min.Y+row; x < win.Max.X; x++ {
				for band := range in.Depth {
					for dy := range window {
						line := in.Pix[((row+dy)*in.Rect.Dx()+x-win.Min.X)*in.Depth+band:]
						for dx := range window[dy] {
							window[dy][dx] = float64(line[dx*in.Depth])
						}
					}
					out.At(x, y)[band] = float32(refinedLee(&window))
				}
			}
		})
		return out, nil
	})
}

type spread struct{ count, sum, squares float64 }

func (s *spread) add(v float64) {
	if v == v {
		s.count, s.sum, s.squares = s.count+1, s.sum+v, s.squares+v*v
	}
}

func (s spread) variance() float64 { return max(0, s.squares-s.sum*s.sum/s.count) / max(1, s.count-1) }

func refinedLee(window *[7][7]float64) float64 {
	centre := window[3][3]
	if centre != centre {
		return centre
	}
	// The parts' means are taken from the centre's value, so that a part with no data shows no edge.
	var means [3][3]float64
	variances := make([]float64, 0, 9)
	for i := range 9 {
		var part spread
		for j := range 9 {
			part.add(window[i/3*2+j/3][i%3*2+j%3] - centre)
		}
		if part.count > 0 {
			means[i/3][i%3], variances = part.sum/part.count, append(variances, part.variance())
		}
	}
	var side image.Point
	strongest := -1.0
	for _, across := range []image.Point{{1, 0}, {0, 1}, {1, 1}, {1, -1}} {
		var gradient float64
		for i := range 9 {
			gradient += float64(max(-1, min(1, across.X*(i%3-1)+across.Y*(i/3-1)))) * means[i/3][i%3]
		}
		if math.Abs(gradient) > strongest {
			strongest, side = math.Abs(gradient), across
			if math.Abs(means[1+across.Y][1+across.X]-means[1][1]) > math.Abs(means[1-across.Y][1-across.X]-means[1][1]) {
				side = across.Mul(-1)
			}
		}
	}
	var half spread
	for y, row := range window {
		for x, v := range row {
			if side.X*(x-3)+side.Y*(y-3) >= 0 {
				half.add(v - centre)
			}
		}
	}
	slices.Sort(variances)
	noise := 1.0
	if total := half.variance(); total > 0 {
		noise = min(1, variances[len(variances)/2]/total)
	}
	return centre + noise*half.sum/half.count
}
