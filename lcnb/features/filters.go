package features

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/internal/derive"
)

const maxRadius = 256

// filtered has filter make each window from the image with a margin. Nodata stays nodata.
func filtered(name string, im *lcnb.Image, setting float64, margin int, filter func(in *lcnb.Block[float32]) *lcnb.Block[float32]) (*lcnb.Image, error) {
	if im == nil {
		return nil, derive.ErrNil
	}
	if !(setting >= 0) || margin < 0 || margin > 2*maxRadius {
		return nil, fmt.Errorf("%s: cannot be %s with a size of %v px", im.Name(), name, setting)
	}
	return derived(name, im.Bands(), fmt.Sprint(setting), im, func(win image.Rectangle) (*lcnb.Block[float32], error) {
		in, err := im.Read(win.Inset(-margin))
		if err != nil {
			return nil, err
		}
		own, out := lcnb.NewBlock[float32](win, in.Depth, 0), lcnb.NewBlock[float32](win, in.Depth, 0)
		own.Paste(in)
		out.Paste(filter(in))
		for i, v := range own.Pix {
			out.Pix[i] += 0 * v
		}
		return out, nil
	})
}

// alongBoth reduces the values within a radius along rows, then along columns. The result is smaller by that margin.
func alongBoth(in *lcnb.Block[float32], radius int, reduce func(values []float32) float32) *lcnb.Block[float32] {
	for _, step := range []image.Point{{1, 0}, {0, 1}} {
		reach := step.Mul(radius)
		out := lcnb.NewBlock[float32](image.Rectangle{Min: in.Rect.Min.Add(reach), Max: in.Rect.Max.Sub(reach)}, in.Depth, 0)
		lines, length := in.Rect.Dy()*step.X+in.Rect.Dx()*step.Y, in.Rect.Dx()*step.X+in.Rect.Dy()*step.Y
		parallel.For(lines*in.Depth, func(i int) {
			start, band, line := in.Rect.Min.Add(image.Pt(step.Y, step.X).Mul(i/in.Depth)), i%in.Depth, make([]float32, length)
			for j := range line {
				line[j] = in.At(start.X+j*step.X, start.Y+j*step.Y)[band]
			}
			for j := radius; j < length-radius; j++ {
				out.At(start.X+j*step.X, start.Y+j*step.Y)[band] = reduce(line[j-radius : j+radius+1])
			}
		})
		in = out
	}
	return in
}

// Blur is a Gaussian filter with a standard deviation in pixels, cut off at three of those. It leaves nodata out of its means.
func Blur(im *lcnb.Image, sigma float64) (*lcnb.Image, error) {
	radius := int(min(3*sigma+0.5, 1e6))
	return filtered("blurred", im, sigma, radius, func(in *lcnb.Block[float32]) *lcnb.Block[float32] {
		weights := make([]float32, 2*radius+1)
		for i := range weights {
			weights[i] = float32(math.Exp(-float64((i-radius)*(i-radius)) / 2 / cmp.Or(sigma*sigma, 1)))
		}
		return alongBoth(in, radius, func(values []float32) float32 {
			var sum, weight float32
			for i, v := range values {
				if v == v {
					sum, weight = sum+weights[i]*v, weight+weights[i]
				}
			}
			return sum / weight
		})
	})
}

// Ground estimates the terrain under a surface model: it is the opening by a square, which removes whatever is narrower than 2*radius+1 pixels.
func Ground(surface *lcnb.Image, radius int) (*lcnb.Image, error) {
	extreme := func(sign float32) func([]float32) float32 {
		return func(values []float32) float32 {
			best := float32(math.NaN())
			for _, v := range values {
				if sign*v > best || best != best {
					best = sign * v
				}
			}
			return sign * best
		}
	}
	return filtered("opened", surface, float64(radius), 2*radius, func(in *lcnb.Block[float32]) *lcnb.Block[float32] {
		eroded := alongBoth(in, radius, extreme(-1))
		// A square that is centred beyond the image might hold nothing but a roof.
		inside, kept := lcnb.NewBlock[float32](eroded.Rect.Intersect(surface.Grid().Bounds()), in.Depth, 0), lcnb.NewBlock(eroded.Rect, in.Depth, float32(math.NaN()))
		inside.Paste(eroded)
		kept.Paste(inside)
		return alongBoth(kept, radius, extreme(1))
	})
}

// Median takes the median of the square of 2*radius+1 pixels, nodata aside. Of an even number it takes the upper middle one.
func Median(im *lcnb.Image, radius int) (*lcnb.Image, error) {
	return filtered("median-filtered", im, float64(radius), radius, func(in *lcnb.Block[float32]) *lcnb.Block[float32] {
		out := lcnb.NewBlock[float32](in.Rect.Inset(radius), in.Depth, 0)
		parallel.For(out.Rect.Dy(), func(row int) {
			var values []float32
			for i := range out.Rect.Dx() * in.Depth {
				values = values[:0]
				for dy := range 2*radius + 1 {
					for dx := range 2*radius + 1 {
						if v := in.Pix[((row+dy)*in.Rect.Dx()+dx)*in.Depth+i]; v == v {
							values = append(values, v)
						}
					}
				}
				if slices.Sort(values); len(values) > 0 {
					out.Pix[row*out.Rect.Dx()*in.Depth+i] = values[len(values)/2]
				}
			}
		})
		return out
	})
}
