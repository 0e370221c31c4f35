package datasets

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"

	"github.com/lcnb-go/landcover/datasets/internal/sentinel"
	"github.com/lcnb-go/landcover/lcnb"
)

// Sentinel describes generated scenes in the manner of DFC2020: 13 optical bands and
// speckled radar at 10 m, MODIS-like labels in slanted cells, and the exact truth.
type Sentinel struct {
	// Seed picks the first scene's landscape, and names it, as in "Seed1".
	Seed int64
	// Size is a scene's side in pixels, from 128 to 4096. Zero means 768. It is cut into
	// patches of 256 px, smaller at its edges if 256 does not divide it.
	Size int
	// Tiles is how many scenes to make, with consecutive seeds. Zero means one.
	Tiles int
}

// Dataset generates the scenes into the cache, or recalls them.
func (s Sentinel) Dataset(ctx context.Context) (*Dataset, error) {
	return remembered(ctx, dfc2020, s.withDefaults())
}

func (s Sentinel) withDefaults() Sentinel {
	s.Size, s.Tiles = cmp.Or(s.Size, defaultSize), cmp.Or(s.Tiles, 1)
	return s
}

// Write generates the scenes into dir in DFC2020's public layout,
// ROIs0000_summer/<kind>_<scene>/ROIs0000_summer_<kind>_<scene>_p<n>.tif.
func (s Sentinel) Write(ctx context.Context, dir string) error {
	s = s.withDefaults()
	if err := checkSize(s.Size, 128, 4096, s.Tiles); err != nil {
		return err
	}
	out, err := openOutput(ctx, dfc2020, dir)
	if err != nil {
		return err
	}
	return out.eachSeed(s.Seed, s.Tiles, func(seed int64) { s.queueScene(out, seed) })
}

func (s Sentinel) queueScene(out *output, seed int64) {
	const group, patchSide = "ROIs0000_summer", 256
	grid, scene := placeOf(seed, s.Size, 10, "EPSG:32633"), sentinel.Generate(seed, s.Size)
	out.discard(func(tile string) bool { return patchInSplit(tile, fmt.Sprint("Seed", seed)) })
	// The real lc has three LCCS layers after IGBP. Here they are fill.
	layers := make([]float32, 0, 4*len(scene.Coarse))
	for _, code := range scene.Coarse {
		layers = append(layers, float32(code), lcnb.NoData, lcnb.NoData, lcnb.NoData)
	}
	truth := make([]float32, len(scene.Truth))
	for i, code := range scene.Truth {
		truth[i] = float32(code)
	}
	for _, layer := range []struct {
		kind, storedAs string
		whole          *lcnb.Image
	}{
		{"s1", "float32", out.image(grid, sentinel1.Bands, scene.Radar)},
		{"s2", "uint16", out.image(grid, sentinel2.Bands, scene.Optical)},
		{"lc", "uint8", out.image(grid, make([]string, 4), layers)},
		{"dfc", "int32", out.image(grid, make([]string, 1), truth)},
	} {
		number := 0
		for win := range grid.Tiles(patchSide) {
			if out.err != nil {
				return
			}
			var patch *lcnb.Image
			patch, out.err = layer.whole.Crop(win)
			name := patchFileName(fmt.Sprintf("%s_Seed%d_p%d", group, seed, number), layer.kind)
			out.export(filepath.Join(group, fmt.Sprintf("%s_Seed%d", layer.kind, seed), name), patch, lcnb.Encoding{Type: layer.storedAs})
			number++
		}
	}
}
