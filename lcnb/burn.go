package lcnb

import (
	"fmt"
	"image"
	"strings"

	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// burn draws shapes that are in the grid's CRS, each over the last, whichever turn of the Earth they are given in.
func (g Grid) burn(shapes []gdalio.Shape, codes []uint8) ([]uint8, error) {
	pix, err := gdalio.Burn(g.frame(), NoData, shapes, codes)
	for _, shift := range turns(g.CRS)[1:] {
		turned := g.moved(shift)
		turned.CRS = "" // So that it touches only the shapes of this turn.
		var near []gdalio.Shape
		var values []uint8
		for i, shape := range shapes {
			if turned.touches(shape.Bounds) {
				near, values = append(near, shape), append(values, codes[i])
			}
		}
		if err == nil && near != nil {
			var more []uint8
			if more, err = gdalio.Burn(turned.frame(), NoData, near, values); err == nil {
				fillGaps(pix, more, NoData)
			}
		}
	}
	return pix, err
}

// noteDroppedPoints counts the points of a reference file that a score on the grid leaves out. It says nothing
// of a raster.
func (o Options) noteDroppedPoints(grid Grid, path string) {
	query, err := o.queryFor(grid)
	if err != nil || !gdalio.IsVector(path) {
		return
	}
	radius := query.Radius
	query.Radius = 0
	var points, outside, covered int
	taken := map[image.Point]bool{}
	name, crs, err := gdalio.EachFeature(path, query, func(_ int, shape gdalio.Shape, _ map[string]string) error {
		for _, p := range shape.Points() {
			points++
			switch pixel, inside := grid.pixelAt(position{p[0], p[1]}); {
			case inside && taken[pixel]:
				covered++
			case inside:
				taken[pixel] = true
			case radius == 0 || !grid.touches([4]float64{p[0] - radius, p[1] - radius, p[0] + radius, p[1] + radius}):
				outside++
			}
		}
		return nil
	})
	if err != nil || outside+covered == 0 {
		return
	}
	if crs == "" && grid.CRS != "" && outside == points { // The file opened, so it was not read in the grid's CRS.
		o.CRS = "EPSG:4326"
		o.noteDroppedPoints(grid, path)
		return
	}
	var causes []string
	if outside > 0 {
		causes = append(causes, fmt.Sprintf("%d outside the map", outside))
	}
	if covered > 0 {
		causes = append(causes, fmt.Sprintf("%d in a pixel that a later point takes, since each pixel counts once", covered))
	}
	notes.Say(name, "%d of its %d points are not scored: %s. The map covers %s", outside+covered, points, strings.Join(causes, ", and "), grid.extent())
}
