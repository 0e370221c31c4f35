package datasets

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/lcnb-go/landcover/datasets/internal/aerial"
	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/lcnb"
)

// MSD describes generated scenes in the manner of DFC2021's track MSD: four-band
// aerial imagery at 1 m in summer and, four years on, in autumn; NLCD-like labels at
// 30 m; and the exact truth. The places do not exist, so no score on them is a contest score.
type MSD struct {
	// Seed picks the first tile's landscape, and names it.
	Seed int64
	// Size is the side in pixels, from 128 to 4096. Zero means 768.
	Size int
	// Tiles is how many to make, with consecutive seeds. Zero means one.
	Tiles int
	// Landsat adds the contest's five years of it.
	Landsat bool
	// Products adds three other land-cover products, and masks of forest and water.
	Products bool
}

// Demo returns the generated scene that the quickstart uses.
func Demo() (lcnb.Pair, error) { return MSD{Seed: 1}.Pair(context.Background()) }

// Dataset generates the tiles into the cache, or recalls them.
func (m MSD) Dataset(ctx context.Context) (*Dataset, error) {
	return remembered(ctx, dfc2021, m.withDefaults())
}

// Pair is the first tile of [MSD.Dataset].
func (m MSD) Pair(ctx context.Context) (lcnb.Pair, error) {
	m.Tiles = 1
	data, err := m.Dataset(ctx)
	if err != nil {
		return lcnb.Pair{}, err
	}
	pairs, err := data.Pairs(ctx)
	if err != nil {
		return lcnb.Pair{}, err
	}
	return pairs[0], nil
}

func (m MSD) withDefaults() MSD {
	m.Size, m.Tiles = cmp.Or(m.Size, defaultSize), cmp.Or(m.Tiles, 1)
	return m
}

// Write generates the tiles into dir in the contest's layout, <layer>/<seed>_<layer>.tif.
// It adds the layers truth-2013, truth-2017 and truth-change, and the scene list
// scenes.csv, which covers every generated tile in dir.
func (m MSD) Write(ctx context.Context, dir string) error {
	m = m.withDefaults()
	if err := checkSize(m.Size, 128, 4096, m.Tiles); err != nil {
		return err
	}
	out, err := openOutput(ctx, dfc2021, dir)
	if err != nil {
		return err
	}
	return out.eachSeed(m.Seed, m.Tiles, func(seed int64) {
		m.queueTile(out, seed)
		out.add("scenes.csv", func(path string) error { return atomicfile.WriteBytes(path, sceneList(out.listed)) })
	})
}

func msdPath(tile, layer string) string { return filepath.Join(layer, msdFileName(tile, layer)) }

func (m MSD) queueTile(out *output, seed int64) {
	file := func(layer string) string { return msdPath(strconv.FormatInt(seed, 10), layer) }
	grid, scene := placeOf(seed, m.Size, 1, "EPSG:26918"), aerial.Generate(seed, m.Size)
	out.discard(func(tile string) bool { return tile == strconv.FormatInt(seed, 10) })
	var truths [2]*lcnb.Labels
	for i, layers := range scene.Dates {
		date := dfc2021.dates[i]
		truths[i] = out.labels(grid, lcnb.MSD, layers.Truth)
		out.save(file("naip-"+date.name), out.image(grid, naip.Bands, layers.Image))
		out.save(file(date.labels), out.labels(grid, lcnb.NLCD, layers.Coarse))
		out.save(file(date.truth), truths[i])
		if m.Products {
			for p, codes := range layers.Products {
				out.save(file(fmt.Sprintf("product-%c-%s", 'a'+p, date.name)), out.labels(grid, lcnb.MSD, codes))
			}
			out.save(file("forest-"+date.name), out.labels(grid, lcnb.Presence, layers.Forest))
			out.save(file("water-"+date.name), out.labels(grid, lcnb.Presence, layers.Water))
		}
	}
	change, err := lcnb.Change(truths[0], truths[1])
	out.err = cmp.Or(out.err, err)
	out.save(file("truth-change"), change)
	for year := 0; m.Landsat && year < len(scene.Landsat); year++ {
		im, err := landsatAtOneMetre(grid, scene, year)
		out.err = cmp.Or(out.err, err)
		out.export(file(fmt.Sprint("landsat-", 2013+year)), im, lcnb.Encoding{Options: deflated})
	}
}

// landsatAtOneMetre repeats each cell, as the contest's files do.
func landsatAtOneMetre(grid lcnb.Grid, scene aerial.Scene, year int) (*lcnb.Image, error) {
	const cellSide = 30
	cells := &lcnb.Block[float32]{Pix: scene.Landsat[year], Rect: image.Rect(0, 0, scene.LandsatCells, scene.LandsatCells), Depth: len(landsat.Bands)}
	return lcnb.ComputeImage(grid, landsat.Bands, "", func(win image.Rectangle) (*lcnb.Block[float32], error) {
		block := lcnb.NewBlock[float32](win, cells.Depth, 0)
		for y := win.Min.Y; y < win.Max.Y; y++ {
			for x := win.Min.X; x < win.Max.X; x++ {
				copy(block.At(x, y), cells.At((x+scene.LandsatOrigin.X)/cellSide, (y+scene.LandsatOrigin.Y)/cellSide))
			}
		}
		return block, nil
	})
}

func sceneList(files []string) []byte {
	list := []byte("image_fn,label_fn,group\n")
	for _, file := range files {
		if tile, ok := strings.CutSuffix(filepath.Base(file), msdFileName("", "truth-change")); ok {
			for _, date := range dfc2021.dates {
				list = fmt.Appendf(list, "%s,%s,%s\n", msdPath(tile, "naip-"+date.name), msdPath(tile, date.labels), date.name)
			}
		}
	}
	return list
}
