package lcnb

import (
	"errors"
	"image"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// A saved image says so if a pixel of all zeros is no black border.
const zeroKey, zeroIsData = "LCNB_ZERO", "data"

// OpenImage opens a raster, or stacks the bands of several on the first one's grid. A
// path may lead into a zip, as in "a.zip/folder/b.tif", or be an HTTPS address.
//
// A pixel is nodata if a band is NaN, infinite or as large as 1e20, if it
// holds the file's nodata value or is masked, or if an image of three or more bands
// is 0 in all of them. A band tagged alpha is data, as NAIP's near-infrared is.
//
// Values stay in the units that they are stored in. An offset in the metadata, such as
// Sentinel-2's, is removed.
func OpenImage(paths ...string) (*Image, error) { return Options{}.OpenImage(paths...) }

// OpenImage is [OpenImage] with corrections, which apply to every file.
func (o Options) OpenImage(paths ...string) (*Image, error) {
	if len(paths) == 0 {
		return nil, errors.New("no image file was given")
	}
	var layers []*Image
	var offsets []float32
	for _, path := range paths {
		file, grid, err := o.open(path)
		if err != nil {
			return nil, err
		}
		layers = append(layers, o.imageOf(file, grid))
		offsets = append(offsets, offsetsOf(file)...)
	}
	stacked, err := Stack(layers...)
	if err != nil || len(layers) == 1 || o.NoData != nil || len(offsets) < 3 {
		return stacked, err
	}
	// With a file for each band, a black border shows only now.
	return stacked.with(mapPixels(&stacked.raster, "no border", stacked.depth, nan, func(in, out []float32) {
		if copy(out, in); slices.Equal(in, offsets) {
			blank(out)
		}
	}), nil)
}

func offsetsOf(file *gdalio.File) []float32 {
	offsets := make([]float32, len(file.Bands))
	for i, band := range file.Bands {
		offsets[i] = float32(band.Offset)
	}
	return offsets
}

func (o Options) imageOf(file *gdalio.File, grid Grid) *Image {
	depth, offsets := len(file.Bands), offsetsOf(file)
	names, wavelengths := make([]string, depth), make([]float64, depth)
	for i, band := range file.Bands {
		names[i], wavelengths[i] = band.Description, band.Wavelength
		if names[i] == "" && slices.Contains([]string{"Red", "Green", "Blue"}, band.Color) {
			names[i] = strings.ToLower(band.Color)
		}
	}
	zeroIsFill := depth >= 3 && o.NoData == nil && file.Metadata[zeroKey] != zeroIsData
	hasOffset := slices.ContainsFunc(offsets, func(v float32) bool { return v != 0 })
	return &Image{bands: names, wavelengths: wavelengths, storedAs: file.Bands[0].Type, raster: raster[float32]{
		name: file.Name, grid: grid, depth: depth, noData: nan,
		identify: identifyFile(file, "image ", o),
		fetch: func(win image.Rectangle, size image.Point) ([]float32, error) {
			pix, err := readValues(file, 0, depth, win, size)
			if err != nil {
				return nil, err
			}
			for pixel := range slices.Chunk(pix, depth) {
				if isFill(pixel, file.Bands, zeroIsFill) {
					blank(pixel)
				} else if hasOffset {
					for i, offset := range offsets {
						pixel[i] += offset
					}
				}
			}
			spreadNoData(pix, depth)
			return pix, nil
		},
	}}
}

// readValues reads some bands, with masked pixels as NaN.
func readValues(file *gdalio.File, first, depth int, win image.Rectangle, size image.Point) ([]float32, error) {
	pix, err := gdalio.Read[float32](file, first, depth, win, size)
	if err != nil {
		return nil, err
	}
	if file.Bands[first].IsSigned {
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
func isFill(pixel []float32, bands []gdalio.Band, zeroIsFill bool) bool {
	allZero, allTagged := zeroIsFill, true
	for i, v := range pixel {
		tagged := bands[i].HasNoData && v == float32(bands[i].NoData)
		if tagged && v != 0 && !bands[i].IsByte {
			return true
		}
		allZero, allTagged = allZero && v == 0, allTagged && tagged
	}
	return allZero || allTagged
}
