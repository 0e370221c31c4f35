package features

import (
	"cmp"
	"fmt"
	"image"
	"math"

	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/lcnb"
)

// GLCM describes a grey-level co-occurrence matrix. It counts, both ways round, the pairs of
// pixels in a window that are neighbours along a row or a column.
type GLCM struct {
	// Range is cut into Levels (32) equal steps. Values beyond it take the nearest.
	Range  Range
	Levels int
	// Window (13) is the odd side of the square around each pixel.
	Window int
}

var textureNames = []string{"contrast", "dissimilarity", "homogeneity", "energy", "correlation", "ASM"}

// Textures returns six properties of each pixel's matrix, as scikit-image defines them: contrast,
// dissimilarity, homogeneity, energy, correlation and angular second moment.
// Pairs with nodata, or beyond the image, are not counted.
func Textures(im *lcnb.Image, band string, g GLCM) (*lcnb.Image, error) {
	g.Levels, g.Window = cmp.Or(g.Levels, 32), cmp.Or(g.Window, 13)
	if g.Levels < 2 || g.Levels > 256 || g.Window < 3 || g.Window > 101 || g.Window%2 == 0 {
		return nil, fmt.Errorf("textures need 2 to 256 levels and an odd window of 3 to 101 px, not %d and %d", g.Levels, g.Window)
	}
	grey, err := ofBands(im, "a texture", []string{band}, func(pixel []float32, at []int) float32 { return pixel[at[0]] })
	if err = cmp.Or(err, g.Range.validate()); err != nil {
		return nil, err
	}
	names := make([]string, len(textureNames))
	for i, name := range textureNames {
		names[i] = band + " " + name
	}
	return derived("textures", names, fmt.Sprint(g), grey, func(win image.Rectangle) (*lcnb.Block[float32], error) {
		block, err := grey.Read(win.Inset(-g.Window / 2))
		if err != nil {
			return nil, err
		}
		levels := make([]int32, len(block.Pix))
		for i, v := range block.Pix {
			if levels[i] = -1; v == v {
				levels[i] = min(int32(g.Range.place(v)*float32(g.Levels)), int32(g.Levels-1))
			}
		}
		out := lcnb.NewBlock[float32](win, len(names), 0)
		parallel.Spans(win.Dy(), 16, func(from, to int) {
			m := newCooccurrence(g.Levels)
			for y := from; y < to; y++ {
				m.slide(levels[y*block.Rect.Dx():], block.Rect.Dx(), g.Window, out.Pix[y*win.Dx()*len(names):])
			}
		})
		return out, nil
	})
}

// cooccurrence keeps its sums in integers, so that a pixel's textures do not depend on where the sliding began.
type cooccurrence struct {
	levels    int32
	counts    []int64 // Of unordered pairs.
	closeness []int64 // By difference, in units of 1/closenessUnit.

	pairs, differences, sum, squares, products, close, squaredCounts int64
}

const closenessUnit = 1 << 40

func newCooccurrence(levels int) *cooccurrence {
	m := &cooccurrence{levels: int32(levels), counts: make([]int64, levels*levels), closeness: make([]int64, levels)}
	for d := range m.closeness {
		m.closeness[d] = closenessUnit / int64(1+d*d)
	}
	return m
}

// count adds the pairs of each of n pixels of a column with the pixel at an offset, or with a sign of -1 removes them.
func (m *cooccurrence) count(column []int32, stride, n, offset int, sign int64) {
	for i := range n {
		a, b := column[i*stride], column[i*stride+offset]
		if a|b < 0 {
			continue
		}
		low, high := int64(min(a, b)), int64(max(a, b))
		cell := &m.counts[low*int64(m.levels)+high]
		// A pair fills two cells of the symmetric matrix, or one on its diagonal twice.
		growth := 2 * (2*sign**cell + 1)
		if low == high {
			growth *= 2
		}
		*cell += sign
		m.squaredCounts += growth
		m.pairs += sign
		m.differences += sign * (high - low)
		m.sum += sign * (high + low)
		m.squares += sign * (high*high + low*low)
		m.products += sign * high * low
		m.close += sign * m.closeness[high-low]
	}
}

// slide moves the window along the top rows of levels, and leaves the matrix empty.
func (m *cooccurrence) slide(levels []int32, width, window int, out []float32) {
	for x := range width + window {
		if left := x - window; left >= 0 {
			m.count(levels[left:], width, window-1, width, -1)
			if left+1 < width {
				m.count(levels[left:], width, window, 1, -1)
			}
		}
		if x >= width {
			continue
		}
		m.count(levels[x:], width, window-1, width, 1)
		if x > 0 {
			m.count(levels[x-1:], width, window, 1, 1)
		}
		if i := x - window + 1; i >= 0 {
			m.describe(out[i*len(textureNames):])
			if levels[window/2*width+x-window/2] < 0 {
				out[i*len(textureNames)] = float32(math.NaN())
			}
		}
	}
}

func (m *cooccurrence) describe(out []float32) {
	if m.pairs == 0 { // A lone pixel is as smooth as can be.
		copy(out, []float32{0, 0, 1, 1, 1, 1})
		return
	}
	n := float64(m.pairs)
	asm, correlation := float64(m.squaredCounts)/(4*n*n), 1.0
	if variance := 2*m.pairs*m.squares - m.sum*m.sum; variance > 0 {
		correlation = float64(4*m.pairs*m.products-m.sum*m.sum) / float64(variance)
	}
	out[0], out[1], out[2] = float32(float64(m.squares-2*m.products)/n), float32(float64(m.differences)/n), float32(float64(m.close)/closenessUnit/n)
	out[3], out[4], out[5] = float32(math.Sqrt(asm)), float32(correlation), float32(asm)
}
