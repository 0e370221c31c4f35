package lcnb

import (
	"fmt"
	"image"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
	"github.com/lcnb-go/landcover/lcnb/internal/sensors"
)

// A saved image says so if a pixel of all zeros is no black border.
const zeroKey, zeroIsData = "LCNB_ZERO", "data"

// borderBands is how many bands must all be 0 for a pixel to be a black border. In fewer, 0 can be a measurement.
const borderBands = 3

// read returns some bands on the image's grid. Only they decide which pixels are nodata.
func (f *imageFiles) read(positions []int) (raster[float32], error) {
	if f.given == sensors.None && !slices.Equal(positions, f.all()) { // Then every band decides.
		whole, err := f.read(f.all())
		return selectBands(&whole, positions), err
	}
	var layers []raster[float32]
	var offsets []float32
	for rest := positions; len(rest) > 0; {
		run := 1 // The bands that follow from the same file.
		for run < len(rest) && f.bands[rest[run]].file == f.bands[rest[0]].file {
			run++
		}
		layer := f.readFile(rest[:run])
		enlarge, reduce := gdalio.Bilinear, gdalio.Average
		if f.bands[rest[0]].auxiliary {
			enlarge, reduce = gdalio.Nearest, gdalio.Nearest
		}
		aligned, err := layer.align(f.grid, enlarge, reduce)
		if err != nil {
			return aligned, err
		}
		for _, i := range rest[:run] {
			offsets = append(offsets, float32(f.bands[i].offset))
		}
		layers, rest = append(layers, aligned), rest[run:]
	}
	stacked := stack(layers)
	if stacked.name = f.name; len(layers) == 1 || f.options.NoData != nil || len(offsets) < borderBands {
		return stacked, nil
	}
	// With a file for each band, a black border shows only now.
	return mapPixels(&stacked, "no border", stacked.depth, nan, func(in, out []float32) {
		if copy(out, in); slices.Equal(in, offsets) {
			blank(out)
		}
	}), nil
}

// A fileReader reads some bands of one file.
type fileReader struct {
	file *gdalio.File
	// indexes are the bands to read: those in use, and then any others that help to tell fill from data.
	indexes []int
	headers []gdalio.Band
	offsets []float32 // Of the bands in use.
	// measured marks the bands that decide whether a pixel is fill.
	measured   []bool
	alphas     []int // The positions in indexes of the alpha masks.
	zeroIsFill bool
}

func (f *imageFiles) readFile(positions []int) raster[float32] {
	number := f.bands[positions[0]].file
	r := &fileReader{file: f.files[number]}
	identity, measured := "image", 0
	add := func(b fileBand, decides bool) {
		header := r.file.Bands[b.index]
		if noData := f.options.NoData; noData != nil {
			header.NoData, header.HasNoData = *noData, true
		} else if f.isProduct && !header.HasNoData && strings.EqualFold(filepath.Ext(r.file.Name), ".jp2") {
			header.NoData, header.HasNoData = 0, true // As Sentinel-2 defines it, with no tag.
		}
		r.indexes, r.headers, r.measured = append(r.indexes, b.index), append(r.headers, header), append(r.measured, decides)
		if identity += fmt.Sprint(" ", b.index, decides, header.HasNoData); decides {
			measured++
		}
	}
	for _, i := range positions {
		b := f.bands[i]
		add(b, !b.auxiliary || f.given == sensors.None)
		r.offsets, identity = append(r.offsets, float32(b.offset)), identity+fmt.Sprint(" ", b.offset, b.role)
	}
	ignoresMasks := f.options.NoData != nil && math.IsNaN(*f.options.NoData)
	for i, b := range f.bands {
		switch {
		case b.file != number:
		case b.alpha && !ignoresMasks:
			r.alphas = append(r.alphas, len(r.indexes))
			add(b, false)
		case !b.auxiliary && measured > 0 && measured < borderBands && !slices.Contains(positions, i):
			add(b, true)
		}
	}
	r.zeroIsFill = measured >= borderBands && f.options.NoData == nil && r.file.Metadata[zeroKey] != zeroIsData
	if f.options.NoData != nil && r.file.HasMask {
		unmasked := *r.file
		unmasked.HasMask, r.file = false, &unmasked
	}
	return raster[float32]{
		name: r.file.Name, grid: Grid(r.file.Frame), depth: len(positions), noData: nan,
		identify: identifyFile(r.file, identity+" ", f.options), fetch: r.fetch,
	}
}

func (r *fileReader) fetch(win image.Rectangle, size image.Point) ([]float32, error) {
	read, err := readBands(r.file, r.indexes, win, size)
	if err != nil {
		return nil, err
	}
	depth, at := len(r.offsets), 0
	for pixel := range slices.Chunk(read, len(r.indexes)) {
		missing, out := r.isMissing(pixel), read[at:at+depth] // Never ahead of the pixel.
		for i, offset := range r.offsets {
			out[i] = pixel[i] + offset
		}
		if at += depth; missing {
			blank(out)
		}
	}
	spreadNoData(read[:at], depth)
	return read[:at], nil
}

// isMissing reports whether a pixel is transparent, is a black border or holds the nodata value. One band at 0, or a
// byte at any value, can be a measurement, so then all must agree, including any that were read only to confirm it.
func (r *fileReader) isMissing(pixel []float32) bool {
	allZero, allTagged, decided := r.zeroIsFill, true, false
	for i, v := range pixel {
		if !r.measured[i] {
			continue
		}
		tagged := r.headers[i].HasNoData && v == float32(r.headers[i].NoData)
		if tagged && v != 0 && !r.headers[i].IsByte && i < len(r.offsets) {
			return true
		}
		allZero, allTagged, decided = allZero && v == 0, allTagged && tagged, true
	}
	for _, i := range r.alphas {
		if pixel[i] == 0 {
			return true
		}
	}
	return decided && (allZero || allTagged)
}

// readBands reads some bands, with masked pixels as NaN.
func readBands(file *gdalio.File, indexes []int, win image.Rectangle, size image.Point) ([]float32, error) {
	pix, err := gdalio.ReadBands[float32](file, indexes, win, size)
	if err != nil {
		return nil, err
	}
	if file.Bands[indexes[0]].IsSigned {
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
			blank(pix[i*len(indexes) : (i+1)*len(indexes)])
		}
	}
	return pix, nil
}
