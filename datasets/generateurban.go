package datasets

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/datasets/internal/urban"
	"github.com/lcnb-go/landcover/lcnb"
)

// Urban describes a generated scene in the manner of DFC2018: a 48-band cube at 1 m,
// LiDAR rasters at 0.5 m, photographs at 5 cm, sparse training labels in the southern
// half, and the exact truth of the northern half.
type Urban struct {
	// Seed picks the town.
	Seed int64
	// Size is the side in pixels of 0.5 m: even, and from 256 to 2048. Zero means 768.
	Size int
}

// Dataset generates the scene into the cache, or recalls it.
func (u Urban) Dataset(ctx context.Context) (*Dataset, error) {
	u.Size = cmp.Or(u.Size, defaultSize)
	return remembered(ctx, dfc2018, u)
}

const phase2 = "2018IEEE_Contest/Phase2"

// Write generates the scene into dir in the layout of the contest's phase 2.
func (u Urban) Write(ctx context.Context, dir string) error {
	u.Size = cmp.Or(u.Size, defaultSize)
	if err := checkSize(u.Size, 256, 2048, 1); err != nil {
		return err
	}
	if u.Size%2 != 0 {
		return fmt.Errorf("an urban scene's size must be even, since its cube has half as many pixels, and %d is not", u.Size)
	}
	out, err := openOutput(ctx, dfc2018, dir)
	if err != nil {
		return err
	}
	return out.eachSeed(u.Seed, 1, func(seed int64) {
		grid, scene := placeOf(0, u.Size, houstonPixel, "EPSG:26915"), urban.Generate(seed, u.Size)
		out.discard(func(string) bool { return true }) // The layout has room for one town.
		queueSensors(out, grid, scene)
		queueUrbanLabels(out, grid, scene)
		queuePhotos(out, grid, scene)
	})
}

func houstonPath(layer string) string { return filepath.Join(phase2, houstonFiles[layer]) }

// atScale returns the grid of the same ground with pixels that are factor times as wide.
func atScale(grid lcnb.Grid, factor float64) lcnb.Grid {
	grid.Width, grid.Height = int(math.Round(float64(grid.Width)/factor)), int(math.Round(float64(grid.Height)/factor))
	grid.Transform[1] *= factor
	grid.Transform[5] *= factor
	return grid
}

func queueSensors(out *output, grid lcnb.Grid, scene *urban.Scene) {
	// The real cube ends in two bands that are not spectral.
	var cube []float32
	for spectrum := range slices.Chunk(scene.Cube, len(hyperspectral.Bands)) {
		cube = append(append(cube, spectrum...), 0, 0)
	}
	out.export(houstonPath("hsi"), out.image(atScale(grid, 2), make([]string, 50), cube), lcnb.Encoding{Driver: "ENVI", Type: "uint16"})
	for layer, values := range map[string][]float32{
		"dsm": scene.Surface, "dem": scene.Filled, "dem-gaps": scene.Ground, "dem-buildings": scene.Built,
		"intensity-1550": scene.Intensity[0], "intensity-1064": scene.Intensity[1], "intensity-532": scene.Intensity[2],
	} {
		out.export(houstonPath(layer), out.image(grid, []string{layer}, values), lcnb.Encoding{Fill: math.MaxFloat32})
	}
}

func queueUrbanLabels(out *output, grid lcnb.Grid, scene *urban.Scene) {
	var training, testing []uint8
	for i, code := range scene.Truth {
		if image.Pt(i%scene.Size, i/scene.Size).In(scene.TrainingArea) {
			training, code = append(training, cmp.Or(scene.Training[i], lcnb.NoData)), 0
		}
		testing = append(testing, cmp.Or(code, lcnb.NoData))
	}
	out.export(houstonPath("labels"), out.labels(grid.Window(scene.TrainingArea), lcnb.DFC2018, training), lcnb.Encoding{Options: deflated})
	out.export(houstonPath("truth"), out.labels(grid, lcnb.DFC2018, testing), lcnb.Encoding{Options: deflated})
}

// queuePhotos writes a western and an eastern tile, as JPEG to keep them small.
func queuePhotos(out *output, grid lcnb.Grid, scene *urban.Scene) {
	fine := atScale(grid, 1.0/urban.PhotoScale)
	const metre = 2 * urban.PhotoScale
	middle := fine.Width / 2 / metre * metre
	for _, tile := range []image.Rectangle{image.Rect(0, 0, middle, fine.Height), image.Rect(middle, 0, fine.Width, fine.Height)} {
		im, err := lcnb.ComputeImage(fine.Window(tile), photo.Bands, "", func(win image.Rectangle) (*lcnb.Block[float32], error) {
			block := lcnb.NewBlock[float32](win, 3, 0)
			for i, v := range scene.Photo(win.Add(tile.Min)) {
				block.Pix[i] = float32(v)
			}
			return block, nil
		})
		out.err = cmp.Or(out.err, err)
		west, south := fine.ToMap(float64(tile.Min.X), float64(tile.Max.Y))
		out.export(filepath.Join(phase2, photoFolder, fmt.Sprintf("UH_NAD83_%.0f_%.0f.tif", west, south)), im,
			lcnb.Encoding{Type: "uint8", Options: []string{"COMPRESS=JPEG", "PHOTOMETRIC=YCBCR", "JPEG_QUALITY=90", "TILED=YES"}})
	}
}
