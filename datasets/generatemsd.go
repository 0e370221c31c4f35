package datasets

import (
	"cmp"
	"context"
	"embed"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/lcnb-go/landcover/datasets/internal/aerial"
	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
)

//go:embed generate.go internal/aerial/*.go internal/chance/*.go
var source embed.FS

var sourceVersion = version.Of(source)

// MSD describes a generated scene in the manner of DFC2021's track MSD: four-band
// aerial imagery at 1 m in summer and, four years on, in autumn; NLCD-like labels at
// 30 m; and the exact truth. The place does not exist, so no score on it is a contest score.
type MSD struct {
	// Seed picks the landscape, and names the tile.
	Seed int64
	// Size is the side in pixels, from 128 to 4096. Zero means 768.
	Size int
}

// msdLayers names each date's files as the contest does. It has no truth layers.
var msdLayers = [2]struct{ date, image, labels, truth string }{
	{"2013", "naip-2013", "nlcd-2013", "truth-2013"},
	{"2017", "naip-2017", "nlcd-2016", "truth-2017"},
}

// Demo returns the generated scene that the notebooks use.
func Demo() (lcnb.Pair, error) { return MSD{Seed: 1}.Pair(context.Background()) }

// DemoTiles returns so many generated scenes, of which the first is [Demo].
func DemoTiles(count int) ([]lcnb.Pair, error) {
	pairs := make([]lcnb.Pair, max(count, 0))
	for i := range pairs {
		var err error
		if pairs[i], err = (MSD{Seed: int64(i + 1)}).Pair(context.Background()); err != nil {
			return nil, err
		}
	}
	return pairs, nil
}

// Pair generates the scene into the cache, or recalls it.
func (m MSD) Pair(ctx context.Context) (lcnb.Pair, error) {
	if err := m.resolve(); err != nil {
		return lcnb.Pair{}, err
	}
	about := fmt.Sprintf("generated msd scene, seed %d, %d px", m.Seed, m.Size)
	dir, err := cache.Remember(ctx, cache.Key(about, sourceVersion()), about, func(dir string) error { return m.Write(ctx, dir) })
	if err != nil {
		return lcnb.Pair{}, err
	}
	var scenes [2]lcnb.Scene
	for i, layers := range msdLayers {
		if scenes[i], err = Open(m.file(dir, layers.image), m.file(dir, layers.labels), lcnb.NLCD); err != nil {
			return lcnb.Pair{}, err
		}
		if scenes[i].Truth, err = lcnb.OpenTruth(m.file(dir, layers.truth), lcnb.MSD); err != nil {
			return lcnb.Pair{}, err
		}
		scenes[i].Tile, scenes[i].Date = m.tile(), layers.date
	}
	return lcnb.Pair{Before: scenes[0], After: scenes[1]}, nil
}

// Write generates the scene into dir in the contest's layout, <layer>/<seed>_<layer>.tif.
// It adds the layers truth-2013, truth-2017 and truth-change, and the scene list
// scenes.csv, which covers every generated tile in dir.
func (m MSD) Write(ctx context.Context, dir string) error {
	if err := m.resolve(); err != nil {
		return err
	}
	dir = paths.Expand(dir)
	if err := checkGeneratedOnly(dir); err != nil {
		return err
	}
	pair, err := m.generate()
	if err != nil {
		return err
	}
	change, err := pair.TrueChange()
	if err != nil {
		return err
	}
	// The truth goes first: it is what marks a tile as generated.
	if err := change.Save(ctx, m.file(dir, "truth-change")); err != nil {
		return err
	}
	for i, scene := range pair.Scenes() {
		for layer, raster := range map[string]interface {
			Save(context.Context, string) error
		}{msdLayers[i].image: scene.Image, msdLayers[i].labels: scene.Labels, msdLayers[i].truth: scene.Truth} {
			if err := raster.Save(ctx, m.file(dir, layer)); err != nil {
				return err
			}
		}
	}
	return writeGeneratedList(dir)
}

func (m *MSD) resolve() error {
	if m.Size = cmp.Or(m.Size, 768); m.Size < 128 || m.Size > 4096 {
		return fmt.Errorf("a generated scene's size must be from 128 to 4096 px, not %d", m.Size)
	}
	return nil
}

func (m MSD) tile() string { return strconv.FormatInt(m.Seed, 10) }

func (m MSD) file(dir, layer string) string { return layerFile(dir, m.tile(), layer) }

func layerFile(dir, tile, layer string) string {
	return filepath.Join(dir, layer, tile+"_"+layer+".tif")
}

func (m MSD) generate() (lcnb.Pair, error) {
	// Tiles lie apart from each other, in the UTM zone of the contest's Maryland.
	slot := float64(uint64(m.Seed) % 40)
	row := float64(uint64(m.Seed) / 40 % 40)
	grid := lcnb.Grid{Width: m.Size, Height: m.Size, Transform: [6]float64{300000 + 4200*slot, 1, 0, 4400000 - 4200*row, 0, -1}, CRS: "EPSG:26918"}
	var scenes [2]lcnb.Scene
	for i, date := range aerial.Generate(m.Seed, m.Size).Dates {
		image, imageErr := lcnb.NewImage(grid, []string{"red", "green", "blue", "nir"}, date.Image)
		labels, labelsErr := lcnb.NewLabels(grid, lcnb.NLCD, date.Coarse)
		truth, truthErr := lcnb.NewTruth(grid, lcnb.MSD, date.Truth)
		if err := errors.Join(imageErr, labelsErr, truthErr); err != nil {
			return lcnb.Pair{}, err
		}
		scenes[i] = lcnb.Scene{Image: image, Labels: labels, Truth: truth}
	}
	return lcnb.Pair{Before: scenes[0], After: scenes[1]}, nil
}

func writeGeneratedList(dir string) error {
	list := "image_fn,label_fn,group\n"
	for _, tile := range tilesOf(dir, "truth-change") {
		for _, layers := range msdLayers {
			list += fmt.Sprintf("%s,%s,%s\n", layerFile("", tile, layers.image), layerFile("", tile, layers.labels), layers.date)
		}
	}
	return atomicfile.WriteBytes(filepath.Join(dir, "scenes.csv"), []byte(list))
}

// checkGeneratedOnly keeps invented scenes from replacing real ones of the same name.
func checkGeneratedOnly(dir string) error {
	generated := tilesOf(dir, "truth-change")
	for _, layers := range msdLayers {
		for _, layer := range []string{layers.image, layers.labels} {
			for _, tile := range tilesOf(dir, layer) {
				if !slices.Contains(generated, tile) {
					return fmt.Errorf("%s: was not generated, so it may be real data; generate into another folder", layerFile(dir, tile, layer))
				}
			}
		}
	}
	list := filepath.Join(dir, "scenes.csv")
	if _, err := os.Stat(list); err == nil && len(generated) == 0 {
		return fmt.Errorf("%s: was not generated, and would be replaced; generate into another folder", list)
	}
	return nil
}

func tilesOf(dir, layer string) (tiles []string) {
	files, _ := os.ReadDir(filepath.Join(dir, layer)) // A missing folder has no tiles.
	for _, file := range files {
		if tile, ok := strings.CutSuffix(file.Name(), "_"+layer+".tif"); ok && !strings.HasPrefix(tile, "._") {
			tiles = append(tiles, tile)
		}
	}
	return tiles
}
