package lcnb

import (
	"bytes"
	"image"
	"math"

	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// noteMissedFeatures counts the features that label nothing, though they do not lie outside the grid.
// Shapes are those that touch it, features counts all that have a geometry, and blank the others.
func noteMissedFeatures(name string, grid Grid, shapes []gdalio.Shape, features, blank int) {
	if blank > 0 {
		notes.Say(name, "%d of its %d features have no geometry, and label nothing", blank, features+blank)
	}
	if missed, all := countMissed(grid, shapes); missed > 0 {
		atLeast := "at least "
		if all {
			atLeast = ""
		}
		notes.Say(name, "%s%d of its %d features hold no pixel's centre, and label nothing; give such small or thin polygons as points or lines",
			atLeast, missed, features+blank)
	}
}

// countMissed counts the polygons within the grid that hold no pixel's centre. It burns only the
// small and the thin ones, and not all of those if there are very many.
func countMissed(grid Grid, shapes []gdalio.Shape) (missed int, all bool) {
	const mostBurnt, mostPixels = 2000, 1 << 26
	t := grid.affine()
	pixelArea := math.Abs(t[1]*t[5] - t[2]*t[4])
	var burnt, pixels int
	for _, shape := range shapes {
		if !shape.IsPolygon {
			continue
		}
		box := noBounds
		for _, corner := range [][2]int{{0, 1}, {0, 3}, {2, 1}, {2, 3}} {
			x, y := grid.ToPixel(shape.Bounds[corner[0]], shape.Bounds[corner[1]])
			box = box.including([4]float64{x, y, x, y})
		}
		inside := box.West >= 0 && box.South >= 0 && box.East <= float64(grid.Width) && box.North <= float64(grid.Height)
		win := image.Rect(int(box.West), int(box.South), int(box.East)+1, int(box.North)+1)
		if !inside || shape.Area/pixelArea > float64(win.Dx()+win.Dy()) {
			continue
		}
		if burnt, pixels = burnt+1, pixels+win.Dx()*win.Dy(); burnt > mostBurnt || pixels > mostPixels {
			return missed, false
		}
		part := Grid{Width: win.Dx(), Height: win.Dy(), Transform: t}
		part.Transform[0], part.Transform[3] = grid.ToMap(float64(win.Min.X), float64(win.Min.Y))
		if pix, err := gdalio.Burn(part.frame(), 0, []gdalio.Shape{shape}, []uint8{1}); err == nil && bytes.IndexByte(pix, 1) < 0 {
			missed++
		}
	}
	return missed, true
}
