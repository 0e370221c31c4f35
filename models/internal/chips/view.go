package chips

import (
	"image"
	"math"
	"math/rand/v2"

	"github.com/lcnb-go/landcover/lcnb"
)

// A view is a chip, in one of the square's eight orientations, and perhaps warped about its centre.
type view struct {
	chip        image.Rectangle
	orientation int
	warp        *[2][2]float64
}

// randomWarp turns by any angle half of the time, and apart from that, stretches and shears half of the time.
func randomWarp(random *rand.Rand) *[2][2]float64 {
	var angle, distortion float64
	if random.IntN(2) == 0 {
		angle = 2 * math.Pi * random.Float64()
	}
	if random.IntN(2) == 0 {
		distortion = 0.2
	}
	jitter := func() float64 { return distortion * (2*random.Float64() - 1) }
	wide, tall, shear := 1+jitter(), 1+jitter(), jitter()
	sin, cos := math.Sincos(angle)
	return &[2][2]float64{{cos * wide, cos*shear - sin*tall}, {sin * wide, sin*shear + cos*tall}}
}

// cut copies a view by nearest neighbour, which keeps each pixel's spectrum and label together.
func (c *pixels) cut(v view, images []float32, classes []int32) {
	side, depth := v.chip.Dx(), c.image.Depth
	for i := range side * side {
		x, y := i%side, i/side
		if v.orientation&1 != 0 {
			x = side - 1 - x
		}
		if v.orientation&2 != 0 {
			y = side - 1 - y
		}
		if v.orientation&4 != 0 {
			x, y = y, x
		}
		if m, middle := v.warp, float64(side-1)/2; m != nil {
			dx, dy := float64(x)-middle, float64(y)-middle
			x, y = int(math.Round(middle+m[0][0]*dx+m[0][1]*dy)), int(math.Round(middle+m[1][0]*dx+m[1][1]*dy))
		}
		p := v.chip.Min.Add(image.Pt(x, y))
		if !p.In(c.image.Rect) {
			classes[i] = lcnb.NoData
			continue
		}
		copy(images[i*depth:], c.image.At(p.X, p.Y))
		classes[i] = int32(c.classes.At(p.X, p.Y)[0])
	}
}
