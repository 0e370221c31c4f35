package lcnb

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

var nan = float32(math.NaN())

func isNaN(v float32) bool { return v != v }

// An Image is a lazy stack of bands, read as float32 in the file's own units.
type Image struct {
	raster[float32]
	bands       []string
	wavelengths []float64
}

// OpenImage opens a raster, or stacks the bands of several on the first one's grid.
//
// A pixel is nodata if a band is NaN, infinite or near the largest float32, if it
// holds the file's nodata value or is masked, or if a file of three or more bands
// is 0 in all of them. A band tagged alpha is data, as NAIP's near-infrared is.
func OpenImage(paths ...string) (*Image, error) {
	if len(paths) == 0 {
		return nil, errors.New("no image file was given")
	}
	var layers []*Image
	for _, path := range paths {
		file, err := gdalio.Open(path)
		if err != nil {
			return nil, err
		}
		layer, err := imageOf(file)
		if err == nil && len(layers) > 0 {
			layer, err = layer.Align(layers[0].grid)
		}
		if err != nil {
			return nil, err
		}
		layers = append(layers, layer)
	}
	if len(layers) == 1 {
		return layers[0], nil
	}
	return stack(layers), nil
}

// NewImage makes an image from a copy of pix, laid out as in a [Block]. NaN marks nodata.
func NewImage(grid Grid, bands []string, pix []float32) (*Image, error) {
	pix = slices.Clone(pix)
	if len(bands) > 0 {
		spreadNoData(pix, len(bands))
	}
	r, err := inMemory("image in memory", grid, len(bands), nan, pix)
	if err != nil {
		return nil, err
	}
	return &Image{r, slices.Clone(bands), make([]float64, len(bands))}, nil
}

// Bands returns each band's name, which is "" where the file gives none.
func (im *Image) Bands() []string { return slices.Clone(im.bands) }

// Wavelengths returns each band's centre in nanometres, which is 0 where the file gives none.
func (im *Image) Wavelengths() []float64 { return slices.Clone(im.wavelengths) }

// Crop returns the part of the image in a window.
func (im *Image) Crop(win image.Rectangle) (*Image, error) { return im.with(im.crop(win)) }

// Align returns the image on another grid: interpolated bilinearly, or averaged
// where the new pixels are larger. Ground that it does not cover is nodata.
func (im *Image) Align(grid Grid) (*Image, error) {
	return im.with(im.align(grid, gdalio.Bilinear, gdalio.Average))
}

func (im *Image) with(r raster[float32], err error) (*Image, error) {
	if err != nil {
		return nil, err
	}
	return &Image{r, im.bands, im.wavelengths}, nil
}

// Save writes a Cloud Optimized GeoTIFF: of uint8 if that loses nothing, and else of
// float32 with NaN for nodata.
func (im *Image) Save(ctx context.Context, path string) error {
	path = paths.Expand(path)
	fits, err := im.fitsInBytes(ctx)
	if err != nil {
		return err
	}
	cog := gdalio.COG{Bands: im.bands, Nanometres: im.wavelengths}
	if !fits {
		cog.NoData = new(math.NaN())
		return writeCOG(ctx, &im.raster, path, cog, unchanged)
	}
	return writeCOG(ctx, &im.raster, path, cog, func(pix []float32) []uint8 {
		stored := make([]uint8, len(pix))
		for i, v := range pix {
			stored[i] = uint8(v)
		}
		return stored
	})
}

func (im *Image) fitsInBytes(ctx context.Context) (bool, error) {
	for tile := range im.grid.Tiles(streamTile) {
		block, err := im.Read(tile)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return false, err
		}
		if slices.ContainsFunc(block.Pix, func(v float32) bool { return !(v >= 0 && v <= 255) || v != float32(uint8(v)) }) {
			return false, nil
		}
	}
	return true, nil
}

func (im *Image) String() string {
	about := fmt.Sprintf("%s: %s; %d bands", im.name, im.grid, im.depth)
	if !slices.Contains(im.bands, "") {
		about += " (" + strings.Join(im.bands, ", ") + ")"
	}
	return about
}

func stack(layers []*Image) *Image {
	var names, bands []string
	var wavelengths []float64
	var inputs []interface{ Fingerprint() (string, error) }
	for _, layer := range layers {
		names, bands, inputs = append(names, layer.name), append(bands, layer.bands...), append(inputs, layer)
		wavelengths = append(wavelengths, layer.wavelengths...)
	}
	depth := len(bands)
	return &Image{bands: bands, wavelengths: wavelengths, raster: raster[float32]{
		name: strings.Join(names, " + "), grid: layers[0].grid, depth: depth, noData: nan,
		identify: derivedFrom("stack", inputs...),
		fetch: func(win image.Rectangle, size image.Point) ([]float32, error) {
			stacked := make([]float32, size.X*size.Y*depth)
			first := 0
			for _, layer := range layers {
				pix, err := layer.fetch(win, size)
				if err != nil {
					return nil, err
				}
				for i := range size.X * size.Y {
					copy(stacked[i*depth+first:], pix[i*layer.depth:(i+1)*layer.depth])
				}
				first += layer.depth
			}
			spreadNoData(stacked, depth)
			return stacked, nil
		},
	}}
}

// spreadNoData makes a pixel NaN in every band if one is not a usable number.
func spreadNoData(pix []float32, depth int) {
	const huge = 3e38
	for pixel := range slices.Chunk(pix, depth) {
		if slices.ContainsFunc(pixel, func(v float32) bool { return !(v > -huge && v < huge) }) {
			blank(pixel)
		}
	}
}

func blank(pixel []float32) {
	for i := range pixel {
		pixel[i] = nan
	}
}
