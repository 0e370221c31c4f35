package detect

import (
	"context"
	"fmt"
	"image"
	"math"
	"strings"

	"gonum.org/v1/gonum/blas/blas32"
	"gonum.org/v1/gonum/floats"

	"github.com/lcnb-go/landcover/models/internal/filters"
)

// findOffset takes a far offset only if it is much better than any near one, since streets and orchards repeat.
func (c *Comparison) findOffset(ctx context.Context, windows []image.Rectangle) error {
	offset, near, err := c.bestShift(ctx, windows[:min(len(windows), mostOffsetWindows)], nearOffset)
	if err == nil && near < 0.5 {
		other, far, err := c.bestShift(ctx, windows[:min(len(windows), 2)], farOffset)
		if err != nil {
			return err
		}
		if far > 1.5*near && LargestShift(other) >= nearOffset {
			offset, near = other, far
		}
	}
	c.Offset, c.Matched = offset, near > 0
	return err
}

// bestShift returns the shift at which the dates' edges run most alike, and their correlation there. That is 0 if no shift within reach stands out.
func (c *Comparison) bestShift(ctx context.Context, windows []image.Rectangle, reach int) (offset image.Point, correlation float64, _ error) {
	side := 2*reach + 1
	products, energies, counts := make([][]float64, len(windows)), make([]float64, len(windows)), make([]float64, len(windows))
	err := eachOf(ctx, windows, func(w int, win image.Rectangle) error {
		v, err := c.view(win)
		if err != nil {
			return err
		}
		first, second := v.orientations(0), v.orientations(1)
		width, length := 2*v.Rect.Dx(), len(first)
		var own [2]float64
		for i := range first { // The earlier date is cut to the window, so that no shift leaves the view.
			if v.Rect.Min.Add(image.Pt(i%width/2, i/width)).In(win) {
				own[0], own[1], counts[w] = own[0]+float64(first[i]*first[i]), own[1]+float64(second[i]*second[i]), counts[w]+float64(v.Valid[i/2])/2
			} else {
				first[i] = 0
			}
		}
		products[w], energies[w] = make([]float64, side*side), math.Sqrt(own[0]*own[1])
		skipped := reach * (width + 2)
		for at := range products[w] {
			shift := at/side*width + at%side*2
			products[w][at] = float64(blas32.Dot(filters.Vector(first[skipped:length-skipped]), filters.Vector(second[shift:][:length-2*skipped])))
		}
		return nil
	})
	if err != nil {
		return offset, 0, err
	}
	sums := make([]float64, side*side)
	for _, own := range products {
		floats.Add(sums, own)
	}
	best := floats.MaxIdx(sums)
	offset = image.Pt(best%side-reach, best/side-reach)
	// The correlation of unrelated images has a standard deviation of about 3 over the root of their pixels. A wider search has more chances to err.
	least := max(0.04, 14/math.Sqrt(floats.Sum(counts))) * float64(reach) / nearOffset
	switch correlation = sums[best] / floats.Sum(energies); {
	case floats.Sum(energies) < 1e-6: // There are no edges to line up.
		return image.Point{}, 1, nil
	case correlation < min(least, 0.8) || LargestShift(offset) == reach:
		return image.Point{}, 0, nil
	case sums[best] < 1.03*sums[len(sums)/2]:
		return image.Point{}, correlation, nil
	}
	return offset, correlation, nil
}

// orientations has two values for each pixel: the cosine and sine of twice its gradient's angle, less their means, and
// shortened where the gradient is weak. So an edge matches itself though its darker side has become the brighter.
func (v *view) orientations(date int) []float32 {
	across, down := v.gradient(date)
	out, lengths := make([]float32, 2*len(across)), make([]float32, len(across))
	for i, x := range across {
		lengths[i] = float32(math.Sqrt(float64(x*x + down[i]*down[i])))
	}
	count := max(1, blas32.Asum(filters.Vector(v.Valid)))
	usual := blas32.Asum(filters.Vector(lengths)) / count
	var mean [2]float32
	for i, x := range across {
		y, scale := down[i], 1/(lengths[i]*(lengths[i]+usual)+1e-12)
		out[2*i], out[2*i+1] = (x*x-y*y)*scale, 2*x*y*scale
		mean[0], mean[1] = mean[0]+out[2*i]/count, mean[1]+out[2*i+1]/count
	}
	for i := range out {
		out[i] -= mean[i%2] * v.Valid[i/2]
	}
	return out
}

// LargestShift is an offset's size along the axis on which it is larger.
func LargestShift(offset image.Point) int { return max(offset.X, -offset.X, offset.Y, -offset.Y) }

// DescribeOffset gives words such as "3 px right and 1 px up".
func DescribeOffset(offset image.Point) string {
	var words []string
	for axis, pixels := range []int{offset.X, offset.Y} {
		if pixels > 0 {
			words = append(words, fmt.Sprint(pixels, " px ", []string{"right", "down"}[axis]))
		} else if pixels < 0 {
			words = append(words, fmt.Sprint(-pixels, " px ", []string{"left", "up"}[axis]))
		}
	}
	return strings.Join(words, " and ")
}
