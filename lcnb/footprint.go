package lcnb

import (
	"image"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// A piece is a window of one grid that lies under another.
type piece struct {
	win image.Rectangle
	// shift is what to add to the first grid's x to get the x that a projection gives for the same ground,
	// such as -360 for a window at 181 degrees.
	shift float64
}

// turns are the shifts in x that lead to the same ground, the smallest first.
func turns(crs string) []float64 {
	if period := gdalio.Period(crs); period > 0 {
		return []float64{0, -period, period, -2 * period, 2 * period}
	}
	return []float64{0}
}

// moved returns the grid with a number added to each x.
func (g Grid) moved(shift float64) Grid {
	if shift != 0 {
		g.Transform[0] += shift
	}
	return g
}

// footprint returns the windows of from's pixels that to covers, the least shifted first. There are several where
// to lies across a seam, of from's CRS or of from itself.
func footprint(from, to Grid) (pieces []piece, err error) {
	hulls, err := to.hullsIn(from.CRS)
	if err != nil {
		return nil, err
	}
	for _, shift := range turns(from.CRS) {
		for _, hull := range hulls {
			if win := from.moved(shift).windowAround(hull).Intersect(from.Bounds()); !win.Empty() {
				pieces = append(pieces, piece{win, shift})
			}
		}
	}
	if gdalio.Period(from.CRS) > 0 || gdalio.SameCRS(from.CRS, to.CRS) {
		return pieces, nil
	}
	// The outline of a far larger grid, such as the world's, need not go round from in a local projection.
	held, err := from.windowHeldBy(to)
	if held.Empty() {
		return pieces, err
	}
	return []piece{{win: held.Union(unionOf(pieces))}}, err
}

// near returns the part of the grid that another covers, or all of it if none is found. Far from a local CRS's
// centre, that CRS's scale says nothing.
func (g Grid) near(other Grid) Grid {
	if pieces, err := footprint(g, other); err == nil && len(pieces) > 0 {
		return g.Window(pieces[0].win)
	}
	return g
}

// cutAtSeam divides a grid by the turn of the Earth that its pixels are in. It returns nothing if the CRS has no period.
func (g Grid) cutAtSeam() (parts []piece) {
	world := g.ownBounds()
	if world.East = gdalio.Period(g.CRS) / 2; world.East == 0 {
		return nil
	}
	world.West = -world.East
	for _, shift := range turns(g.CRS) {
		if win := g.moved(shift).windowAround(world.corners()).Intersect(g.Bounds()); !win.Empty() {
			parts = append(parts, piece{win, shift})
		}
	}
	return parts
}

func unionOf(pieces []piece) (win image.Rectangle) {
	for _, p := range pieces {
		win = win.Union(p.win)
	}
	return win
}

// windowHeldBy returns the window round those of g's corner and middle pixels that lie in another grid.
func (g Grid) windowHeldBy(other Grid) (win image.Rectangle, err error) {
	centres := g.lattice(2)
	for i, p := range centres {
		centres[i] = position{min(math.Floor(p.x), float64(g.Width-1)) + 0.5, min(math.Floor(p.y), float64(g.Height-1)) + 0.5}
	}
	projected, err := g.project(centres, other.CRS)
	for i, p := range projected {
		if _, found := other.pixelAt(p); found {
			x, y := int(centres[i].x), int(centres[i].y)
			win = win.Union(image.Rect(x, y, x+1, y+1))
		}
	}
	return win, err
}

// pixelAt finds the pixel under a position in the grid's CRS, whichever turn of the Earth each is given in.
func (g Grid) pixelAt(p position) (pixel image.Point, found bool) {
	for _, shift := range turns(g.CRS) {
		if x, y := g.ToPixel(p.x-shift, p.y); g.holds(x, y) {
			return image.Pt(int(x), int(y)), true
		}
	}
	return image.Point{}, false
}

// windowAround returns the smallest window that holds positions in the grid's CRS. It may reach outside the grid.
func (g Grid) windowAround(hull []position) (win image.Rectangle) {
	const far = 1 << 30
	x0, y0, x1, y1 := float64(far), float64(far), float64(-far), float64(-far)
	for _, p := range hull {
		if x, y := g.ToPixel(p.x, p.y); !math.IsNaN(x + y) {
			x0, x1 = min(x0, max(x, -far)), max(x1, min(x, far))
			y0, y1 = min(y0, max(y, -far)), max(y1, min(y, far))
		}
	}
	win.Min = image.Pt(int(math.Floor(x0+1e-6)), int(math.Floor(y0+1e-6)))
	win.Max = image.Pt(int(math.Ceil(x1-1e-6)), int(math.Ceil(y1-1e-6)))
	return win
}

// pixelRatio returns how many of from's pixels fit in one of to's. It is the median of five places, since one may
// be on a seam or a pole.
func pixelRatio(from, to Grid) (float64, error) {
	const step = 1.0 / 16
	var pixels []position
	for _, at := range []position{{0.5, 0.5}, {0.2, 0.3}, {0.7, 0.2}, {0.3, 0.8}, {0.8, 0.6}} {
		x, y := at.x*float64(to.Width), at.y*float64(to.Height)
		pixels = append(pixels, position{x, y}, position{x + step, y}, position{x, y + step})
	}
	projected, err := to.project(pixels, from.CRS)
	t := from.affine()
	var ratios []float64
	for p := range slices.Chunk(projected, 3) {
		area := (p[1].x-p[0].x)*(p[2].y-p[0].y) - (p[2].x-p[0].x)*(p[1].y-p[0].y)
		if ratio := math.Abs(area/(t[1]*t[5]-t[2]*t[4])) / (step * step); !math.IsNaN(ratio) {
			ratios = append(ratios, ratio)
		}
	}
	if ratios == nil {
		return 1, err
	}
	slices.Sort(ratios)
	return ratios[len(ratios)/2], err
}
