package lcnb

import (
	"errors"
	"fmt"
	"image"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/lineage"
)

// Stack joins the bands of several images, on the first one's grid. A pixel that any
// of them lacks is nodata.
func Stack(images ...*Image) (*Image, error) {
	if len(images) == 0 || slices.Contains(images, nil) {
		return nil, errors.New("an image to stack is missing")
	}
	if len(images) == 1 {
		return images[0], nil
	}
	layers := make([]*Image, len(images))
	stacked := &Image{raster: raster[float32]{name: joinedNames(images), grid: images[0].grid, noData: nan}}
	for i, im := range images {
		var err error
		if layers[i], err = im.Align(stacked.grid); err != nil {
			return nil, err
		}
		stacked.bands, stacked.wavelengths = append(stacked.bands, im.bands...), append(stacked.wavelengths, im.wavelengths...)
	}
	depth := len(stacked.bands)
	stacked.depth, stacked.identify = depth, derivedFrom("stack", fingerprinted(layers)...)
	stacked.fetch = func(win image.Rectangle, size image.Point) ([]float32, error) {
		out := make([]float32, size.X*size.Y*depth)
		first := 0
		for _, layer := range layers {
			pix, err := layer.fetch(win, size)
			if err != nil {
				return nil, err
			}
			for i := range size.X * size.Y {
				copy(out[i*depth+first:], pix[i*layer.depth:(i+1)*layer.depth])
			}
			first += layer.depth
		}
		spreadNoData(out, depth)
		return out, nil
	}
	return stacked, nil
}

// Select returns some of the image's bands, in the order given. They are named as for [Image.Band].
func (im *Image) Select(bands ...string) (*Image, error) {
	if len(bands) == 0 {
		return nil, fmt.Errorf("%s: no band was selected", im.name)
	}
	selected := &Image{storedAs: im.storedAs}
	var indexes []int
	for _, band := range bands {
		i, found := im.Band(band)
		if !found {
			return nil, fmt.Errorf("%s: has no band %q; its %d bands are named %q", im.name, band, im.depth, im.bands)
		}
		indexes, selected.bands, selected.wavelengths = append(indexes, i), append(selected.bands, im.bands[i]), append(selected.wavelengths, im.wavelengths[i])
	}
	selected.raster = mapPixels(&im.raster, fmt.Sprint("select ", indexes), len(indexes), nan, func(in, out []float32) {
		for i, index := range indexes {
			out[i] = in[index]
		}
	})
	return selected, nil
}

// WithBands returns the image with a name for each band and, unless nanometres is nil, a wavelength.
func (im *Image) WithBands(names []string, nanometres []float64) (*Image, error) {
	if len(names) != im.depth {
		return nil, fmt.Errorf("%s: has %d bands, not the %d expected (%.200s)", im.name, im.depth, len(names), strings.Join(names, ", "))
	}
	if nanometres == nil {
		nanometres = im.wavelengths
	}
	if len(nanometres) != im.depth {
		return nil, fmt.Errorf("%s: has %d bands, but was given %d wavelengths", im.name, im.depth, len(nanometres))
	}
	return &Image{im.raster, slices.Clone(names), slices.Clone(nanometres), im.storedAs}, nil
}

// Named returns the same image under another name, which titles figures and names its maps.
func (im *Image) Named(name string) *Image {
	renamed := *im
	renamed.name = name
	lineage.Note(&renamed, lineage.Renamed)
	return &renamed
}

func joinedNames(images []*Image) string {
	names := make([]string, len(images))
	for i, im := range images {
		names[i] = filepath.Base(im.name)
	}
	names[0] = images[0].name
	return strings.Join(names, " + ")
}

func fingerprinted(images []*Image) []identified {
	inputs := make([]identified, len(images))
	for i, im := range images {
		inputs[i] = im
	}
	return inputs
}
