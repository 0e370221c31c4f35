package lcnb

import (
	"math"
	"slices"

	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// A position is a pair of coordinates, both NaN if the place has none.
type position struct{ x, y float64 }

func (p position) missing() bool { return math.IsNaN(p.x) }

func (p position) distanceTo(q position) float64 { return math.Hypot(p.x-q.x, p.y-q.y) }

func (p position) halfwayTo(q position) position { return position{(p.x + q.x) / 2, (p.y + q.y) / 2} }

// project converts pixel coordinates to those of any CRS.
func (g Grid) project(pixels []position, crs string) ([]position, error) {
	xs, ys := make([]float64, len(pixels)), make([]float64, len(pixels))
	for i, p := range pixels {
		xs[i], ys[i] = g.ToMap(p.x, p.y)
	}
	err := gdalio.Project(g.CRS, crs, xs, ys)
	projected := make([]position, len(pixels))
	for i := range projected {
		projected[i] = position{xs[i], ys[i]}
	}
	return projected, err
}

// lattice returns pixel coordinates that divide each side into so many steps, with the corners among them.
func (g Grid) lattice(steps int) (pixels []position) {
	for i := range (steps + 1) * (steps + 1) {
		pixels = append(pixels, position{float64(i%(steps+1)*g.Width) / float64(steps), float64(i/(steps+1)*g.Height) / float64(steps)})
	}
	return pixels
}

// outlineIn follows the grid's edge once round, in another CRS. Its steps are shorter where it curves, and close in
// on any place where it jumps across that CRS's seam or leaves its domain.
func (g Grid) outlineIn(crs string) ([]position, error) {
	const steps, halvings, enough, most = 16, 30, 1 << 12, 1 << 14
	w, h := float64(g.Width), float64(g.Height)
	var pixels []position
	for _, side := range [4][2]position{{{0, 0}, {w, 0}}, {{w, 0}, {0, h}}, {{w, h}, {-w, 0}}, {{0, h}, {0, -h}}} {
		for i := range steps {
			pixels = append(pixels, position{side[0].x + side[1].x*float64(i)/steps, side[0].y + side[1].y*float64(i)/steps})
		}
	}
	pixels = append(pixels, pixels[0])
	projected, err := g.project(pixels, crs)
	type vertex struct {
		pixel, at position
		rough     bool // The step that ends here is to be halved.
	}
	outline := make([]vertex, len(pixels))
	for i := range outline {
		outline[i] = vertex{pixels[i], projected[i], i > 0}
	}
	for range halvings {
		var middles []position
		for i, v := range outline {
			if v.rough {
				middles = append(middles, v.pixel.halfwayTo(outline[i-1].pixel))
			}
		}
		if err != nil || len(middles) == 0 || len(outline) > most {
			break
		}
		tolerance := 1e-3
		if len(outline) > enough {
			tolerance = 0.25 // Only jumps.
		}
		projected, err = g.project(middles, crs)
		finer := make([]vertex, 0, len(outline)+len(middles))
		for i, v := range outline {
			if v.rough {
				a, middle, b := outline[i-1].at, projected[0], v.at
				bent := middle.distanceTo(a.halfwayTo(b)) > tolerance*a.distanceTo(b)+1e-7
				finer = append(finer, vertex{middles[0], middle, bent || a.missing() != middle.missing()})
				v.rough, middles, projected = bent || b.missing() != middle.missing(), middles[1:], projected[1:]
			}
			finer = append(finer, v)
		}
		outline = finer
	}
	projected = make([]position, len(outline))
	for i, v := range outline {
		projected[i] = v.at
	}
	return projected, err
}

// hullsIn returns sets of points in another CRS that together enclose the grid: one set, or a western and an eastern
// one if the grid lies across that CRS's seam, or none if it lies outside that CRS's domain.
func (g Grid) hullsIn(crs string) ([][]position, error) {
	outline, err := g.outlineIn(crs)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(outline, position.missing) {
		// The rim of the domain is inside the grid, and no outline follows it.
		inside, err := g.project(g.lattice(32), crs)
		if found := boundsOf(append(outline, inside...)); err == nil && found != noBounds {
			return [][]position{found.widened(1.0 / 8).corners()}, nil
		}
		return nil, err
	}
	whole := boundsOf(outline)
	half := (whole.East - whole.West) / 2
	isEastern := func(p position) bool { return p.x > whole.West+half }
	var western, eastern []position
	var jumps, goesRound bool
	for i, p := range outline[1:] {
		if isEastern(p) {
			eastern = append(eastern, p)
		} else {
			western = append(western, p)
		}
		jump := math.Abs(p.x-outline[i].x) > half
		jumps, goesRound = jumps || jump, goesRound || !jump && isEastern(p) != isEastern(outline[i])
	}
	if !jumps {
		return [][]position{outline}, nil
	}
	if goesRound {
		poles, err := g.polesIn(crs)
		return [][]position{append(outline, poles...)}, err
	}
	west, east := boundsOf(western), boundsOf(eastern)
	if gdalio.Period(crs) == 0 { // Such a seam is curved, and may bulge between the two jumps.
		bulge := (whole.North - whole.South) / 4
		west.West, east.East = west.West-bulge, east.East+bulge
	}
	return [][]position{west.corners(), east.corners()}, nil
}

// polesIn returns the poles that the grid holds, in another CRS.
func (g Grid) polesIn(crs string) ([]position, error) {
	const nearly = 90 - 1e-7 // Mercator has no place for the pole itself.
	xs, ys := []float64{0, 0}, []float64{nearly, -nearly}
	if gdalio.Project("EPSG:4326", g.CRS, xs, ys) != nil {
		return nil, nil //nolint:nilerr // A CRS that is not of the Earth has neither pole.
	}
	var held []position
	for i := range xs {
		if x, y := g.ToPixel(xs[i], ys[i]); g.holds(x, y) {
			held = append(held, position{x, y})
		}
	}
	if held == nil {
		return nil, nil
	}
	return g.project(held, crs)
}

// holds reports whether pixel coordinates are within the grid's edge.
func (g Grid) holds(x, y float64) bool {
	return x >= 0 && y >= 0 && x < float64(g.Width) && y < float64(g.Height)
}
