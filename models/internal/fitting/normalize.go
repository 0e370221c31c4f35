package fitting

import (
	"math"

	"github.com/lcnb-go/landcover/lcnb"
)

// Normalize scales each pixel of out to sum to 1, or makes it NaN where pixels has nodata.
func Normalize(pixels, out *lcnb.Block[float32]) *lcnb.Block[float32] {
	for y := out.Rect.Min.Y; y < out.Rect.Max.Y; y++ {
		for x := out.Rect.Min.X; x < out.Rect.Max.X; x++ {
			var sum float32
			if math.IsNaN(float64(pixels.At(x, y)[0])) {
				sum = float32(math.NaN())
			}
			values := out.At(x, y)
			for _, v := range values {
				sum += v
			}
			for i := range values {
				values[i] /= sum
			}
		}
	}
	return out
}
