package lcnb

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// Bounds are a rectangle on the ground. In degrees, one that crosses the antimeridian may run from 179 to 181 or from 179 to -179.
type Bounds struct {
	West, South, East, North float64
	// CRS is that of the four numbers, such as "EPSG:4326" for degrees. Empty means the grid's own.
	CRS string
}

func (b Bounds) String() string {
	return fmt.Sprintf("(%.9g, %.9g) to (%.9g, %.9g)", b.West, b.South, b.East, b.North)
}

// noBounds include nothing yet.
var noBounds = Bounds{West: math.Inf(1), South: math.Inf(1), East: math.Inf(-1), North: math.Inf(-1)}

func (b Bounds) including(box [4]float64) Bounds {
	return Bounds{min(b.West, box[0]), min(b.South, box[1]), max(b.East, box[2]), max(b.North, box[3]), b.CRS}
}

// boundsOf leaves out the positions that are missing.
func boundsOf(positions []position) Bounds {
	b := noBounds
	for _, p := range positions {
		if !p.missing() {
			b = b.including([4]float64{p.x, p.y, p.x, p.y})
		}
	}
	return b
}

func (b Bounds) corners() []position {
	return []position{{b.West, b.South}, {b.West, b.North}, {b.East, b.North}, {b.East, b.South}}
}

// widened moves each side out by a share of the size.
func (b Bounds) widened(share float64) Bounds {
	dx, dy := (b.East-b.West)*share, (b.North-b.South)*share
	return Bounds{b.West - dx, b.South - dy, b.East + dx, b.North + dy, b.CRS}
}

// WindowOf returns the smallest window that holds all of the grid's pixels within bounds, for cropping.
// If the bounds lie across the two ends of a grid of the whole world, that window has the grid's whole width.
func (g Grid) WindowOf(bounds Bounds) (win image.Rectangle, err error) {
	crs, b := cmp.Or(bounds.CRS, g.CRS), bounds
	// Bounds that would go more than half way round were more likely swapped by mistake.
	if period := gdalio.Period(crs); period > 0 && b.West-b.East >= period/2 {
		b.East += period
	}
	if !(b.West < b.East && b.South < b.North) {
		return win, fmt.Errorf("the bounds %v are empty; their order is west, south, east, north", bounds)
	}
	if !g.georeferenced() || g.CRS == "" && bounds.CRS != "" {
		return win, fmt.Errorf("bounds cannot be found on a grid of %v; crop by a window of pixels", g)
	}
	hulls, err := g.hullsIn(crs)
	if err != nil {
		return win, err
	}
	inside, err := g.project(g.lattice(16), crs)
	if err != nil {
		return win, err
	}
	if len(hulls) == 1 { // A grid of the world has no useful outline in a local projection.
		hulls[0] = append(hulls[0], inside...)
	}
	for _, hull := range hulls {
		// Far from the grid, the bounds' outline may have no place in its CRS.
		near := boundsOf(hull).widened(1.0 / 16)
		for _, shift := range turns(crs) {
			west, south := max(b.West+shift, near.West), max(b.South, near.South)
			east, north := min(b.East+shift, near.East), min(b.North, near.North)
			if west < east && south < north {
				pieces, err := footprint(g, Grid{1, 1, [6]float64{west, east - west, 0, north, 0, south - north}, crs})
				if err != nil {
					return image.Rectangle{}, err
				}
				win = win.Union(unionOf(pieces))
			}
		}
	}
	if win.Empty() {
		return win, fmt.Errorf("the bounds %v in %s do not overlap %s", bounds, gdalio.CRSName(crs), g.extent())
	}
	return win, nil
}

// ownBounds hold the grid in its own CRS.
func (g Grid) ownBounds() Bounds {
	own := noBounds
	for _, corner := range [4]image.Point{{}, {X: g.Width}, {Y: g.Height}, {g.Width, g.Height}} {
		east, north := g.ToMap(float64(corner.X), float64(corner.Y))
		own = own.including([4]float64{east, north, east, north})
	}
	return own
}

// touches reports whether a box of west, south, east and north meets the grid's own bounds, in any turn of the Earth.
func (g Grid) touches(box [4]float64) bool {
	own := g.ownBounds()
	return box[1] <= own.North && box[3] >= own.South &&
		slices.ContainsFunc(turns(g.CRS), func(shift float64) bool { return box[0] <= own.East+shift && box[2] >= own.West+shift })
}
