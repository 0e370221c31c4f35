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

// Mosaic joins tiles that have the same bands into one image, with the first one's CRS
// and pixel size. Where tiles overlap, the earliest that has data shows.
func Mosaic(tiles ...*Image) (*Image, error) {
	if len(tiles) == 0 || slices.Contains(tiles, nil) {
		return nil, errors.New("a tile of the mosaic is missing")
	}
	first := tiles[0]
	if len(tiles) == 1 {
		return first, nil
	}
	if err := checkBandOrder(tiles); err != nil {
		return nil, err
	}
	var whole image.Rectangle
	places := make([]image.Rectangle, len(tiles))
	for i, tile := range tiles {
		if tile.depth != first.depth {
			return nil, fmt.Errorf("%s: has %d bands, but %s has %d", tile.name, tile.depth, first.name, first.depth)
		}
		if !tile.grid.georeferenced() {
			return nil, fmt.Errorf("%s: is not georeferenced, so it has no place in a mosaic", tile.name)
		}
		var err error
		if places[i], _, err = footprint(sharingCRS(first.grid, tile.grid)); err != nil {
			return nil, fmt.Errorf("%s: %w", tile.name, err)
		}
		whole = whole.Union(places[i])
	}
	mosaic := *first
	mosaic.name, mosaic.grid = fmt.Sprintf("%s and %d more tiles", first.name, len(tiles)-1), first.grid.Window(whole)
	if err := mosaic.grid.validate(); err != nil {
		return nil, fmt.Errorf("%s: together they make %w", mosaic.name, err)
	}
	aligned := make([]*Image, len(tiles))
	for i, tile := range tiles {
		var err error
		if aligned[i], err = tile.Align(mosaic.grid); err != nil {
			return nil, err
		}
	}
	mosaic.identify = derivedFrom("mosaic", fingerprinted(aligned)...)
	mosaic.fetch = func(win image.Rectangle, size image.Point) ([]float32, error) {
		out := slices.Repeat([]float32{nan}, size.X*size.Y*first.depth)
		for i, tile := range aligned {
			if !places[i].Overlaps(win.Add(whole.Min)) {
				continue
			}
			pix, err := tile.fetch(win, size)
			if err != nil {
				return nil, err
			}
			for j, v := range out {
				if isNaN(v) {
					out[j] = pix[j]
				}
			}
		}
		return out, nil
	}
	return &mosaic, nil
}

// checkBandOrder fails if one name is that of different bands in two tiles. Names that
// merely differ, as where each holds its tile's date, pass.
func checkBandOrder(tiles []*Image) error {
	firstWith := map[string]*Image{}
	for _, tile := range tiles {
		for i, name := range tile.bands {
			key := strings.ToLower(name)
			if other := firstWith[key]; other == nil {
				firstWith[key] = tile
			} else if name != "" && other != tile && other.depth == tile.depth && !strings.EqualFold(other.bands[i], name) {
				return fmt.Errorf("%s: has the bands %q, but %s has %q", tile.name, tile.bands, other.name, other.bands)
			}
		}
	}
	return nil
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
