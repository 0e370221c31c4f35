package main

import (
	"fmt"
	"image"
	"os"
	"path/filepath"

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
	grid := im.Grid()
	pixels := repeated(must.M1(im.Read(grid.Bounds())), shift)
	grid.Width, grid.Height = width, height
	must.M(must.M1(lcnb.ComputeImage(grid, im.Bands(), name, pixels)).Save(b.ctx, b.path(name)))
	return b.path(name)
}

func repeated[T uint8 | float32](pattern *lcnb.Block[T], shift int) func(image.Rectangle) (*lcnb.Block[T], error) {
	return func(win image.Rectangle) (*lcnb.Block[T], error) {
		block := lcnb.NewBlock[T](win, pattern.Depth, 0)
		for y := win.Min.Y; y < win.Max.Y; y++ {
			for x := win.Min.X; x < win.Max.X; x++ {
				copy(block.At(x, y), pattern.At((x+shift)%pattern.Rect.Dx(), y%pattern.Rect.Dy()))
			}
		}
		return block, nil
	}
}

// byDefault fits the default method, with no encoder, on a mosaic and maps it, and returns what mapping took.
func (b bench) byDefault(mosaic string) usage {
	scene, labels, model := b.scene(), mosaic+"-labels.tif", mosaic+".lcnb"
	codes := must.M1(must.M1(scene.Labels.Align(scene.Image.Grid())).Read(scene.Image.Grid().Bounds()))
	must.M(must.M1(lcnb.ComputeLabels(must.M1(lcnb.OpenImage(mosaic)).Grid(), lcnb.NLCD, mosaic, repeated(codes, 0))).Save(b.ctx, labels))
	fit := b.lcnb("fit", "--image", mosaic, "--labels", labels, "--scheme", "nlcd", "--set", "encoder=none", "--out", model)
	fmt.Fprintf(os.Stderr, "Fitting auto on %s took %.1f s and %.0f MB\n", filepath.Base(mosaic), fit.seconds, fit.megabytes)
	return b.lcnb("predict", "--model", model, "--image", mosaic, "--labels", labels, "--out", mosaic+"-map.tif")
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
	largeByDefault, oneByDefault := b.byDefault(b.path("large.tif")), b.byDefault(b.path("tile.tif"))
	const oneTile, tenTimes = "lcnb on one tile", "lcnb on one tile, × 10"
	return []line{
		{"Mapping one scene of ten tiles' area: memory", "MB", large.megabytes, one.megabytes, oneTile},
		{"Mapping one scene of ten tiles' area: time", "s", large.seconds, 10 * one.seconds, tenTimes},
		{"Mapping 100 scenes of 1227 px: memory", "MB", many.megabytes, one.megabytes, oneTile},
		{"Mapping 100 scenes of 1227 px: time", "s", many.seconds, 10 * one.seconds, tenTimes},
		{"Mapping ten tiles' area with `auto` on colour: memory", "MB", largeByDefault.megabytes, oneByDefault.megabytes, oneTile},
		{"Mapping ten tiles' area with `auto` on colour: time", "s", largeByDefault.seconds, 10 * oneByDefault.seconds, tenTimes},
	}
}
