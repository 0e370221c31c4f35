package lcnb

import (
	"fmt"
	"image"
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
	box := Grid{1, 1, [6]float64{bounds.West, bounds.East - bounds.West, 0, bounds.North, 0, bounds.South - bounds.North}, bounds.CRS}
	if box.CRS == "" {
		box.CRS = g.CRS
	}
	win, _, err := footprint(g, box)
	if win = win.Intersect(g.Bounds()); err == nil && win.Empty() {
		err = fmt.Errorf("the bounds %v in %s do not overlap %s", bounds, box.CRSName(), g.extent())
	}
	return win, err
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
