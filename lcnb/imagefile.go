package lcnb

import (
	"fmt"
	"image"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

func gridOf(file *gdalio.File) (Grid, error) {
	grid := Grid(file.Frame)
	if err := grid.validate(); err != nil {
		return Grid{}, fmt.Errorf("%s: %w", file.Name, err)
	}
	return grid, nil
}

func imageOf(file *gdalio.File) (*Image, error) {
	grid, err := gridOf(file)
	if err != nil {
		return nil, err
	}
	depth := len(file.Bands)
	names, wavelengths := make([]string, depth), make([]float64, depth)
	for i, band := range file.Bands {
		names[i], wavelengths[i] = band.Description, band.Wavelength
		if names[i] == "" && slices.Contains([]string{"Red", "Green", "Blue"}, band.Color) {
			names[i] = strings.ToLower(band.Color)
		}
	}
	return &Image{bands: names, wavelengths: wavelengths, raster: raster[float32]{
		name: file.Name, grid: grid, depth: depth, noData: nan,
		identify: identifyFile(file, "image"),
		fetch: func(win image.Rectangle, size image.Point) ([]float32, error) {
			pix, err := readValues(file, depth, win, size)
			if err != nil {
				return nil, err
			}
			for pixel := range slices.Chunk(pix, depth) {
				if isFill(pixel, file.Bands) {
					blank(pixel)
				}
			}
			spreadNoData(pix, depth)
			return pix, nil
		},
	}}, nil
}

// readValues reads the first bands, with masked pixels as NaN.
func readValues(file *gdalio.File, depth int, win image.Rectangle, size image.Point) ([]float32, error) {
	pix, err := gdalio.Read[float32](file, depth, win, size)
	if err != nil {
		return nil, err
	}
	if file.Bands[0].IsSigned {
		for i, v := range pix {
			pix[i] = float32(int8(uint8(v)))
		}
	}
	if !file.HasMask {
		return pix, nil
	}
	mask, err := file.ReadMask(win, size)
	if err != nil {
		return nil, err
	}
	for i, valid := range mask {
		if valid == 0 {
			blank(pix[i*depth : (i+1)*depth])
		}
	}
	return pix, nil
}

// isFill reports whether a pixel is a black border or holds the nodata value. One
// band at 0, or a byte at any value, can be a real reading, so then all must agree.
func isFill(pixel []float32, bands []gdalio.Band) bool {
	allZero, allTagged := len(pixel) >= 3, true
	for i, v := range pixel {
		tagged := bands[i].HasNoData && v == float32(bands[i].NoData)
		if tagged && v != 0 && !bands[i].IsByte {
			return true
		}
		allZero, allTagged = allZero && v == 0, allTagged && tagged
	}
	return allZero || allTagged
}
