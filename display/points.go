package display

import (
	"fmt"
	"image"
	"slices"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

// Points draws a sample as dots that say where the map was right, for laying over a map or an image.
func Points(sample *score.Sample) Panel {
	if sample.Map() == nil {
		return failed("the sample is nil")
	}
	const unchecked, right, wrong = 0, 1, 2
	legend := []swatch{
		unchecked: {group: "Points", name: "unchecked", code: noCode, color: rgb(0xffd92f)},
		right:     {group: "Points", name: "map is right", code: noCode, color: rgb(0xffffff)},
		wrong:     {group: "Points", name: "map is wrong", code: noCode, color: rgb(0xff2d95)},
	}
	grid, points := sample.Map().Grid(), slices.Clone(sample.Points)
	// Dark rims keep the dots visible on any colour.
	rims := &classLayer{legend: []swatch{{code: noCode, color: rgb(0x101010)}}, decoration: true, read: dots(grid, points, 1, func(score.Point) uint8 { return 0 })}
	centres := &classLayer{legend: legend, read: dots(grid, points, 0, func(p score.Point) uint8 {
		switch p.Reference {
		case lcnb.NoData:
			return unchecked
		case p.Mapped:
			return right
		}
		return wrong
	})}
	panel := panelOf(layer{name: "rims", grid: grid, classes: rims}).With(panelOf(layer{name: "points", grid: grid, sources: lineage.SourcesOf(sample.Map()), classes: centres}))
	return panel.Titled(fmt.Sprintf("%d points of %s", len(points), titleOf(sample.Map().Name())))
}

// dots are sized by the picture, since one pixel of a large map cannot be seen.
func dots(grid lcnb.Grid, points []score.Point, grow int, entryOf func(score.Point) uint8) func(view) ([]uint8, error) {
	return func(at view) ([]uint8, error) {
		if at.grid.CRSName() != grid.CRSName() {
			return nil, fmt.Errorf("points in %s cannot be drawn over a layer in %s; align that to the map first", grid.CRSName(), at.grid.CRSName())
		}
		block := lcnb.NewBlock[uint8](image.Rectangle{Max: at.size}, 1, lcnb.NoData)
		radius := grow + max(1, max(at.size.X, at.size.Y)/180)
		for _, p := range points {
			x, y := at.grid.ToPixel(grid.ToMap(float64(p.X)+0.5, float64(p.Y)+0.5))
			x, y = (x-float64(at.window.Min.X))/float64(at.window.Dx()), (y-float64(at.window.Min.Y))/float64(at.window.Dy())
			centre := image.Pt(int(x*float64(at.size.X)), int(y*float64(at.size.Y)))
			for dy := -radius; dy <= radius; dy++ {
				for dx := -radius; dx <= radius; dx++ {
					if q := centre.Add(image.Pt(dx, dy)); q.In(block.Rect) && dx*dx+dy*dy <= radius*(radius+1) {
						block.At(q.X, q.Y)[0] = entryOf(p)
					}
				}
			}
		}
		return block.Pix, nil
	}
}
