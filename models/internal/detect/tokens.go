package detect

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"

	"gonum.org/v1/gonum/blas/blas32"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/filters"
)

// setDistances defines the cosine distances between the dates' tokens, a quarter and three quarters of the way through the
// encoder. The early layer sees edges and texture, and the late one what things are. The last is thrown by blur and season.
func (c *Comparison) setDistances(ctx context.Context, o Options) error {
	options, err := o.Encoder.Resolve(o.Tokens)
	if err != nil {
		return err
	}
	layers := []int{max(1, o.Encoder.Layers()/4), max(1, 3*o.Encoder.Layers()/4)}
	if o.Tokens.Layer != 0 {
		layers = append(layers, o.Tokens.Layer)
	}
	var tokens [2][2]*lcnb.Image // By layer and date.
	id := fmt.Sprint("distances", c.Offset)
	for date, im := range []*lcnb.Image{c.before, c.after} {
		rgb, err := o.Colors[date].Apply(im)
		if err != nil {
			return err
		}
		for i := range tokens {
			options.Layer = layers[i]
			if tokens[i][date], err = o.Encoder.Tokens(ctx, rgb, options, layers...); err != nil {
				return err
			}
			own, err := tokens[i][date].Fingerprint()
			if id += own; err != nil {
				return err
			}
		}
	}
	c.step = options.PixelsPerToken
	c.distances, err = lcnb.ComputeImage(tokens[0][0].Grid(), []string{"early", "late"}, id, func(win image.Rectangle) (*lcnb.Block[float32], error) {
		out := lcnb.NewBlock[float32](win, len(tokens), 0)
		for band, dates := range tokens {
			if err := c.fillDistances(out, band, dates); err != nil {
				return nil, err
			}
		}
		return out, nil
	})
	return err
}

// fillDistances shifts the later tokens by the offset. Shifting the image instead would mean encoding it again.
func (c *Comparison) fillDistances(out *lcnb.Block[float32], band int, dates [2]*lcnb.Image) error {
	win, around := out.Rect, out.Rect
	if c.Offset != (image.Point{}) {
		around = win.Inset(-1 - LargestShift(c.Offset)/c.step)
	}
	first, firstErr := dates[0].Read(win)
	second, secondErr := dates[1].Read(around)
	if err := cmp.Or(firstErr, secondErr); err != nil {
		return err
	}
	shifted := filters.Vector(make([]float32, first.Depth))
	for y := win.Min.Y; y < win.Max.Y; y++ {
		for x := win.Min.X; x < win.Max.X; x++ {
			if !interpolate(second, float32(x)+float32(c.Offset.X)/float32(c.step), float32(y)+float32(c.Offset.Y)/float32(c.step), shifted.Data) {
				copy(shifted.Data, second.At(x, y))
			}
			own := filters.Vector(first.At(x, y))
			out.At(x, y)[band] = 1 - blas32.Dot(own, shifted)/float32(math.Sqrt(float64(blas32.Dot(own, own)*blas32.Dot(shifted, shifted))+1e-30))
		}
	}
	return nil
}

// interpolate is bilinear between those of the four nearest pixels that have data. It reports whether any has.
func interpolate(from *lcnb.Block[float32], x, y float32, out []float32) bool {
	corner := image.Pt(int(math.Floor(float64(x))), int(math.Floor(float64(y))))
	across, down := x-float32(corner.X), y-float32(corner.Y)
	var total float32
	clear(out)
	for i, weight := range [4]float32{(1 - across) * (1 - down), across * (1 - down), (1 - across) * down, across * down} {
		at := corner.Add(image.Pt(i%2, i/2))
		if weight == 0 || !at.In(from.Rect) {
			continue
		}
		if pixel := from.At(at.X, at.Y); pixel[0] == pixel[0] {
			total += weight
			for j, v := range pixel {
				out[j] += weight * v
			}
		}
	}
	for j := range out {
		out[j] /= max(total, 1e-30)
	}
	return total > 0
}

// tokenDifferences enlarges the distances to pixels. The late layer's are blurred over a token.
func (c *Comparison) tokenDifferences(v *view) (fine, wide filters.Plane, err error) {
	inner := v.Rect.Inset(viewMargin)
	under := image.Rectangle{inner.Min.Div(c.step), inner.Max.Add(image.Pt(c.step-1, c.step-1)).Div(c.step)}.Inset(-1)
	distances, err := c.distances.Read(under.Inset(-filters.Radius(1)))
	if err != nil {
		return nil, nil, err
	}
	tokens := filters.NewCanvas(distances.Rect)
	for i := range tokens.Valid {
		if d := distances.Pix[2*i]; d == d {
			tokens.Valid[i] = 1
		}
	}
	both := tokens.Block([]filters.Plane{filters.PlaneOf(distances, 0), tokens.Blur(filters.PlaneOf(distances, 1), 1)}, under)
	fine, wide = make(filters.Plane, len(v.Valid)), make(filters.Plane, len(v.Valid))
	var pixel [2]float32
	for y := inner.Min.Y; y < inner.Max.Y; y++ {
		for x := inner.Min.X; x < inner.Max.X; x++ {
			interpolate(both, (float32(x)+0.5)/float32(c.step)-0.5, (float32(y)+0.5)/float32(c.step)-0.5, pixel[:])
			i := (y-v.Rect.Min.Y)*v.Rect.Dx() + x - v.Rect.Min.X
			fine[i], wide[i] = pixel[0], pixel[1]
		}
	}
	return fine, wide, nil
}
