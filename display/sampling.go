package display

import (
	"image"

	"github.com/lcnb-go/landcover/lcnb"
)

// A reader is an image, probabilities or a map.
type reader[T any] interface {
	Read(win image.Rectangle) (*lcnb.Block[T], error)
	ReadScaled(win image.Rectangle, size image.Point) (*lcnb.Block[T], error)
}

// maxExactPixels is the largest window whose samples are picked at full resolution. A
// larger one is read from overviews, whose pixels are not at known places in the file.
const maxExactPixels = 2048 * 2048

func (v view) exact() bool { return v.window.Dx()*v.window.Dy() <= maxExactPixels }

// within shrinks a size until neither side exceeds side.
func within(size image.Point, side int) image.Point {
	if longest := max(size.X, size.Y); longest > side {
		return image.Pt(max(1, size.X*side/longest), max(1, size.Y*side/longest))
	}
	return size
}

// sampleAt returns the pixel under the centre of the i-th of n steps across length
// pixels. The viewer's script has the same formula.
func sampleAt(i, n, length int) int { return (2*i + 1) * length / (2 * n) }

// readSamples returns the pixels under the view's, unblended.
func readSamples[T any](r reader[T], v view) (*lcnb.Block[T], error) {
	if !v.exact() {
		return r.ReadScaled(v.window, v.size)
	}
	const stripRows = 128
	out := &lcnb.Block[T]{Rect: image.Rectangle{Max: v.size}}
	var strip *lcnb.Block[T]
	for j := range v.size.Y {
		y := v.window.Min.Y + sampleAt(j, v.size.Y, v.window.Dy())
		if strip == nil || y >= strip.Rect.Max.Y {
			var err error
			if strip, err = r.Read(image.Rect(v.window.Min.X, y, v.window.Max.X, min(y+stripRows, v.window.Max.Y))); err != nil {
				return nil, err
			}
			out.Depth = strip.Depth
		}
		for i := range v.size.X {
			out.Pix = append(out.Pix, strip.At(v.window.Min.X+sampleAt(i, v.size.X, v.window.Dx()), y)...)
		}
	}
	return out, nil
}
