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
	"github.com/lcnb-go/landcover/lcnb/internal/sensors"
)

var nan = float32(math.NaN())

func isNaN(v float32) bool { return v != v }

// An Image is a lazy stack of bands, read as float32 in the file's own units.
type Image struct {
	raster[float32]
	bands       []string
	wavelengths []float64
	storedAs    string
	roles       []bandRole // Nil if no file gave any.
	// stored is true if the pixels come from files with little computing.
	stored bool
	// files is nil unless the image is as its files were opened, but for steps that it records.
	files *imageFiles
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
	return &Image{raster: r, bands: slices.Clone(bands), wavelengths: make([]float64, len(bands))}, nil
}

// Bands returns each band's name, which is "" where the file gives none.
func (im *Image) Bands() []string { return slices.Clone(im.bands) }

// Wavelengths returns each band's centre in nanometres, which is 0 where the file gives none.
func (im *Image) Wavelengths() []float64 { return slices.Clone(im.wavelengths) }

// StoredAs is the type of the values in the image's file, such as "uint16", or "" if it has no one file.
func (im *Image) StoredAs() string { return im.storedAs }

// Crop returns the part of the image in a window.
func (im *Image) Crop(win image.Rectangle) (*Image, error) {
	return im.then(func(im *Image) (*Image, error) { return im.with(im.crop(win)) })
}

// Align returns the image on another grid: interpolated bilinearly, or averaged
// where the new pixels are larger. Ground that it does not cover is nodata.
func (im *Image) Align(grid Grid) (*Image, error) {
	return im.alignBy(grid, gdalio.Bilinear)
}

// AlignNearest is [Image.Align] by nearest neighbour, where the new pixels are smaller.
func (im *Image) AlignNearest(grid Grid) (*Image, error) {
	return im.alignBy(grid, gdalio.Nearest)
}

// AlignCubic is [Image.Align] by cubic convolution, where the new pixels are smaller.
func (im *Image) AlignCubic(grid Grid) (*Image, error) {
	return im.alignBy(grid, gdalio.Cubic)
}

func (im *Image) alignBy(grid Grid, enlarge gdalio.Resampling) (*Image, error) {
	return im.then(func(im *Image) (*Image, error) { return im.with(im.align(grid, enlarge, gdalio.Average)) })
}

// then takes a step that does not depend on the bands, and records it so that it can be taken again on other bands.
func (im *Image) then(step func(*Image) (*Image, error)) (*Image, error) {
	out, err := step(im)
	if err == nil && im.files != nil {
		files := *im.files
		files.steps, out.files = append(slices.Clip(files.steps), step), &files
	}
	return out, err
}

// with returns the image with other pixels.
func (im *Image) with(r raster[float32], err error) (*Image, error) {
	if err != nil {
		return nil, err
	}
	out := *im
	out.raster, out.files = r, nil
	return &out, nil
}

// Save writes a Cloud Optimized GeoTIFF: of uint8 if that loses nothing, and else of
// float32 with NaN for nodata. It holds the image's [Manifest].
func (im *Image) Save(ctx context.Context, path string) error {
	path = paths.Expand(path)
	fits, err := im.fitsInBytes(ctx)
	if err != nil {
		return err
	}
	cog := gdalio.COG{Bands: im.bands, Nanometres: im.wavelengths, Metadata: map[string]string{}}
	if sensor := im.sensor(); sensor != nil {
		cog.Metadata[sensors.MetadataKey] = sensor.Name
	}
	if !fits {
		cog.NoData, cog.Metadata[zeroKey] = new(math.NaN()), zeroIsData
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
		for pixel := range slices.Chunk(block.Pix, im.depth) {
			if im.depth >= 3 && slices.Max(pixel) == 0 {
				return false, nil // It would be read as a black border.
			}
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

// spreadNoData makes a pixel NaN in every band if one is not a usable number.
func spreadNoData(pix []float32, depth int) {
	const huge = 1e20 // Fill values start here: 1e20, 9.97e36, the largest float32.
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
