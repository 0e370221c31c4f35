package ground

import (
	"cmp"
	"context"
	"image"
	"math"
	"math/bits"
	"slices"
)

// A Surface knows the area of every pixel of a grid. It measures a lattice of them, and interpolates between those.
type Surface struct {
	columns, rows axis
	// areas holds the square metres of the lattice's pixels, row by row, and sums those of all pixels to the left of each.
	areas, sums [][]float64
}

const (
	// tolerance is the relative error at which a lattice's successor, whose error is a quarter of that, is fine enough.
	tolerance = 1e-5
	// flatMetres is a spacing within which no projection's scale curves by as much.
	flatMetres = 2000
	maxLattice = 1 << 19
)

// Measure halves the lattice's spacing until that changes nothing. Pixels outside the CRS's domain have no area.
func Measure(ctx context.Context, crs string, toMap ToMap, width, height int) (*Surface, error) {
	var coarser *Surface
	for columns, rows := axisOf(width), axisOf(height); ; columns, rows = columns.finer(), rows.finer() {
		s := &Surface{columns: columns, rows: rows}
		for j := range rows.count() {
			pixels := make([]image.Point, columns.count())
			for i := range pixels {
				pixels[i] = image.Pt(columns.node(i), rows.node(j))
			}
			row, err := PixelAreas(crs, toMap, pixels)
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
			s.areas = append(s.areas, row)
		}
		if columns.shift+rows.shift == 0 || 4*columns.count()*rows.count() > maxLattice || coarser != nil && s.confirms(coarser) {
			s.closeRim()
			s.addUp()
			return s, nil
		}
		coarser = s
	}
}

// An axis picks, of so many columns or rows, every 2^shift-th and the last.
type axis struct{ size, shift int }

// axisOf picks three to five.
func axisOf(size int) axis { return axis{size, max(0, bits.Len(uint(size))-2)} }

func (a axis) finer() axis { return axis{a.size, max(0, a.shift-1)} }

func (a axis) count() int { return (a.size+1<<a.shift-2)>>a.shift + 1 }

func (a axis) node(i int) int { return min(i<<a.shift, a.size-1) }

// between returns the nodes on both sides of a pixel, and how far it is towards the second, from 0 to 1.
func (a axis) between(pixel int) (i, next int, weight float64) {
	i = pixel >> a.shift
	if past := pixel - i<<a.shift; past > 0 {
		return i, i + 1, float64(past) / float64(a.node(i+1)-i<<a.shift)
	}
	return i, i, 0
}

func mix(a, b, weight float64) float64 { return a + (b-a)*weight }

// confirms reports whether a coarser lattice foretells this one.
func (s *Surface) confirms(coarser *Surface) bool {
	spacing := float64(int(1) << max(s.columns.shift, s.rows.shift))
	for j, row := range s.areas {
		above, below, down := coarser.rows.between(s.rows.node(j))
		a, b := coarser.areas[above], coarser.areas[below]
		for i, area := range row {
			left, right, across := coarser.columns.between(s.columns.node(i))
			foretold := mix(mix(a[left], a[right], across), mix(b[left], b[right], across), down)
			if miss := math.Abs(foretold/area - 1); !(miss < tolerance || miss < 100*tolerance && math.Sqrt(area)*spacing < flatMetres) {
				return false
			}
		}
	}
	return true
}

// closeRim replaces NaN: by a neighbour's area on the rim of the CRS's domain, where the pixels in between need one, and by 0 beyond it.
func (s *Surface) closeRim() {
	measured := s.areas
	s.areas = make([][]float64, len(measured))
	for j, row := range measured {
		s.areas[j] = slices.Clone(row)
		for i, area := range row {
			if !math.IsNaN(area) {
				continue
			}
			s.areas[j][i] = 0
			for _, near := range measured[max(j-1, 0):min(j+2, len(measured))] {
				for _, area := range near[max(i-1, 0):min(i+2, len(near))] {
					if !math.IsNaN(area) {
						s.areas[j][i] = area
					}
				}
			}
		}
	}
}

func (s *Surface) addUp() {
	for _, row := range s.areas {
		sums := make([]float64, len(row))
		for i := 1; i < len(row); i++ {
			n := float64(s.columns.node(i) - s.columns.node(i-1))
			sums[i] = sums[i-1] + n*row[i-1] + (row[i]-row[i-1])*(n-1)/2
		}
		s.sums = append(s.sums, sums)
	}
}

// LeftOf returns the square metres of the first x pixels of row y.
func (s *Surface) LeftOf(x, y int) float64 {
	if x == 0 {
		return 0
	}
	i, next, across := s.columns.between(x - 1)
	above, below, down := s.rows.between(y)
	n := float64(x - i<<s.columns.shift)
	a, b := s.areas[above], s.areas[below]
	return mix(s.sums[above][i]+n*mix(a[i], a[next], across/2), s.sums[below][i]+n*mix(b[i], b[next], across/2), down)
}

// Within returns the square metres inside a closed ring that follows the edges of the grid's pixels.
func (s *Surface) Within(ring []image.Point) (area float64) {
	for i := 1; i < len(ring); i++ {
		x, from, to := max(0, min(ring[i].X, s.columns.size)), ring[i-1].Y, ring[i].Y
		for y := max(0, min(from, to)); y < min(max(from, to), s.rows.size); y++ {
			area += float64(cmp.Compare(from, to)) * s.LeftOf(x, y)
		}
	}
	return math.Abs(area)
}
