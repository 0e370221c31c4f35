package chips

import (
	"context"
	"image"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
)

// Stats are the mean and standard deviation of each band.
type Stats struct {
	Mean []float64 `json:"mean"`
	Std  []float64 `json:"std"`
}

// Scale rewrites pixels in standard units. Nodata stays NaN.
func (s Stats) Scale(pix []float32) {
	for pixel := range slices.Chunk(pix, len(s.Mean)) {
		for b, v := range pixel {
			pixel[b] = float32((float64(v) - s.Mean[b]) / s.Std[b])
		}
	}
}

// Standardize is Scale, but nodata becomes 0, the mean, which is also what a network's padding holds.
func (s Stats) Standardize(pix []float32) {
	s.Scale(pix)
	for pixel := range slices.Chunk(pix, len(s.Mean)) {
		if IsNoData(pixel) {
			clear(pixel)
		}
	}
}

// Distance is how far other's means are from s's, in s's standard units.
func (s Stats) Distance(other Stats) float64 {
	var sum float64
	for b, mean := range s.Mean {
		z := (other.Mean[b] - mean) / s.Std[b]
		sum += z * z
	}
	return math.Sqrt(sum)
}

// IsNoData reports whether an image's pixel is missing.
func IsNoData(pixel []float32) bool { return pixel[0] != pixel[0] }

// thumbnailStats estimates an image's statistics from a thumbnail.
func thumbnailStats(ctx context.Context, im *lcnb.Image) (Stats, error) {
	if err := ctx.Err(); err != nil {
		return Stats{}, err
	}
	grid := im.Grid()
	block, err := im.ReadScaled(grid.Bounds(), image.Pt(min(grid.Width, 128), min(grid.Height, 128)))
	if err != nil {
		return Stats{}, err
	}
	m := newMoments(block.Depth)
	m.add(block, block.Rect)
	return m.stats(), nil
}

// moments accumulates by Welford's method, which survives large offsets.
type moments struct {
	count         float64
	mean, squares []float64
}

func newMoments(bands int) *moments {
	return &moments{mean: make([]float64, bands), squares: make([]float64, bands)}
}

func (m *moments) add(block *lcnb.Block[float32], within image.Rectangle) {
	for y := within.Min.Y; y < within.Max.Y; y++ {
		for x := within.Min.X; x < within.Max.X; x++ {
			m.addPixel(block.At(x, y))
		}
	}
}

func (m *moments) addPixel(pixel []float32) {
	if IsNoData(pixel) {
		return
	}
	m.count++
	for b, v := range pixel {
		delta := float64(v) - m.mean[b]
		m.mean[b] += delta / m.count
		m.squares[b] += delta * (float64(v) - m.mean[b])
	}
}

func (m *moments) stats() Stats {
	std := make([]float64, len(m.mean))
	for b := range std {
		if std[b] = math.Sqrt(m.squares[b] / m.count); !(std[b] > 0) {
			std[b] = 1 // A constant band.
		}
	}
	return Stats{m.mean, std}
}
