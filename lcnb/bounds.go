package lcnb

import (
	"cmp"
	"fmt"
	"image"
	"math"

	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// Bounds are a rectangle on the ground.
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

// WindowOf returns the smallest window that holds all of the grid's pixels within bounds, for cropping.
func (g Grid) WindowOf(bounds Bounds) (image.Rectangle, error) {
	if !(bounds.West < bounds.East && bounds.South < bounds.North) {
		return image.Rectangle{}, fmt.Errorf("the bounds %v are empty; their order is west, south, east, north", bounds)
	}
	if !g.georeferenced() || g.CRS == "" && bounds.CRS != "" {
		return image.Rectangle{}, fmt.Errorf("bounds cannot be found on a grid of %v; crop by a window of pixels", g)
	}
	crs := cmp.Or(bounds.CRS, g.CRS)
	// Far from the grid, the bounds' outline may have no place in its CRS.
	near, err := g.reachIn(crs)
	if err != nil {
		return image.Rectangle{}, err
	}
	west, south := max(bounds.West, near.West), max(bounds.South, near.South)
	east, north := min(bounds.East, near.East), min(bounds.North, near.North)
	var win image.Rectangle
	if west < east && south < north {
		win, _, err = footprint(g, Grid{1, 1, [6]float64{west, east - west, 0, north, 0, south - north}, crs})
	}
	if win = win.Intersect(g.Bounds()); err == nil && win.Empty() {
		err = fmt.Errorf("the bounds %v in %s do not overlap %s", bounds, gdalio.CRSName(crs), g.extent())
	}
	return win, err
}

// reachIn returns bounds in a CRS that hold the grid, with a small margin.
func (g Grid) reachIn(crs string) (Bounds, error) {
	const steps = 16
	var xs, ys []float64
	for i := range (steps + 1) * (steps + 1) {
		x, y := g.ToMap(float64(i%(steps+1)*g.Width)/steps, float64(i/(steps+1)*g.Height)/steps)
		xs, ys = append(xs, x), append(ys, y)
	}
	if err := gdalio.Project(g.CRS, crs, xs, ys); err != nil {
		return Bounds{}, err
	}
	b := noBounds
	for i, x := range xs {
		if !math.IsNaN(x) {
			b = b.including([4]float64{x, ys[i], x, ys[i]})
		}
	}
	dx, dy := (b.East-b.West)/steps, (b.North-b.South)/steps
	return Bounds{b.West - dx, b.South - dy, b.East + dx, b.North + dy, crs}, nil
}

// touches reports whether a box of west, south, east and north meets the grid's own bounding box.
func (g Grid) touches(box [4]float64) bool {
	east, north := g.ToMap(0, 0)
	own := Bounds{West: east, South: north, East: east, North: north}
	for _, corner := range []image.Point{{X: g.Width}, {Y: g.Height}, {g.Width, g.Height}} {
		east, north := g.ToMap(float64(corner.X), float64(corner.Y))
		own = own.including([4]float64{east, north, east, north})
	}
	return box[0] <= own.East && box[2] >= own.West && box[1] <= own.North && box[3] >= own.South
}
