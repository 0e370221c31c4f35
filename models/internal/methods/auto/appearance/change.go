package appearance

import (
	"cmp"
	"image"
	"slices"

	"gonum.org/v1/gonum/blas/blas32"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/filters"
)

// A Difference is two dates' probabilities in a window, and the evidence of change at each pixel, from 0 to 1.
type Difference struct {
	Before, After, Evidence *lcnb.Block[float32]
}

// Compare measures the evidence of change. It is high where a pixel has, at one date, a class that no pixel near it
// has at the other. Shadows and misregistration only shift classes by a few pixels, and so score low.
func Compare(before, after *lcnb.Probabilities, win image.Rectangle) (Difference, error) {
	whole := win.Inset(-edgeTolerance - filters.Radius(noveltyBlur) - changeDilation)
	first, firstErr := before.Read(whole)
	second, secondErr := after.Read(whole)
	if err := cmp.Or(firstErr, secondErr); err != nil {
		return Difference{}, err
	}
	area, classes := whole.Dx()*whole.Dy(), first.Depth
	c := filters.NewCanvas(whole)
	nearFirst, nearSecond := make([]plane, classes), make([]plane, classes)
	for class := range classes {
		nearFirst[class], nearSecond[class] = c.Greatest(filters.PlaneOf(first, class), edgeTolerance), c.Greatest(filters.PlaneOf(second, class), edgeTolerance)
	}
	novelty := make(plane, area)
	for i := range area {
		p, q := first.Pix[i*classes:][:classes], second.Pix[i*classes:][:classes]
		lost, gained := Likeliest(p), Likeliest(q)
		if lost < 0 || gained < 0 {
			continue
		}
		if c.Valid[i] = 1; lost != gained {
			novelty[i] = max(0, p[lost]-nearSecond[lost][i], q[gained]-nearFirst[gained][i]) * (1 - blas32.Dot(filters.Vector(p), filters.Vector(q)))
		}
	}
	return Difference{first, second, c.Block([]plane{c.Greatest(c.Blur(novelty, noveltyBlur), changeDilation)}, win)}, nil
}

// Likeliest returns the position of the greatest probability, or -1 for nodata.
func Likeliest(p []float32) int { return slices.Index(p, slices.Max(p)) }
