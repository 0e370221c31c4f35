package main

import (
	"fmt"
	"image"
	"os"

	"github.com/janpfeifer/must"

	"github.com/lcnb-go/landcover/lcnb"
)

const tileSide = 3880

// mosaic repeats a generated scene to fill a file. Each shift gives other pixels, so that no map is recalled.
func (b bench) mosaic(name string, width, height, shift int) string {
	if _, err := os.Stat(b.path(name)); err == nil {
		return b.path(name)
	}
	im := b.scene().Image
	grid, pattern := im.Grid(), must.M1(im.Read(im.Grid().Bounds()))
	grid.Width, grid.Height = width, height
	must.M(must.M1(lcnb.ComputeImage(grid, im.Bands(), name, func(win image.Rectangle) (*lcnb.Block[float32], error) {
		block := lcnb.NewBlock[float32](win, pattern.Depth, 0)
		for y := win.Min.Y; y < win.Max.Y; y++ {
			for x := win.Min.X; x < win.Max.X; x++ {
				copy(block.At(x, y), pattern.At((x+shift)%pattern.Rect.Dx(), y%pattern.Rect.Dy()))
			}
		}
		return block, nil
	})).Save(b.ctx, b.path(name)))
	return b.path(name)
}

func (b bench) predict(width int, args ...string) usage {
	must.M(b.fcn(width).Save(b.path("fcn.lcnb")))
	return b.lcnb(append([]string{"predict", "--model", b.path("fcn.lcnb")}, args...)...)
}

// scale has one tile as its peer.
func (b bench) scale() (lines []line) {
	const narrow = 16  // Such a network is quick, and its own memory hides no growth.
	const small = 1227 // A hundred such scenes cover ten tiles.
	list := "image_fn\n"
	for i := range 100 {
		list += b.mosaic(fmt.Sprint("scene", i, ".tif"), small, small, i) + "\n"
	}
	must.M(os.WriteFile(b.path("scenes.csv"), []byte(list), 0o666))
	large := b.predict(narrow, "--image", b.mosaic("large.tif", 5*tileSide, 2*tileSide, 0), "--out", b.path("large-map.tif"))
	one := b.predict(narrow, "--image", b.mosaic("tile.tif", tileSide, tileSide, 0), "--out", b.path("one-map.tif"))
	many := b.predict(narrow, "--scenes", b.path("scenes.csv"), "--out", b.path("many"))
	return []line{
		{"Memory for a scene of ten tiles' area, beside one tile's", "MB", large.megabytes, one.megabytes, 1 / 1.2},
		{"Its time, beside ten times one tile's", "s", large.seconds, 10 * one.seconds, 1 / 1.2},
		{"Memory for 100 scenes of 1227 px, beside one tile's", "MB", many.megabytes, one.megabytes, 1 / 1.2},
		{"Their time, beside ten times one tile's", "s", many.seconds, 10 * one.seconds, 1 / 1.2},
	}
}
