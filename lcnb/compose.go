package lcnb

import (
	"errors"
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
	stacked, layers := &Image{stored: true}, make([]raster[float32], len(images))
	for i, im := range images {
		aligned, err := im.Align(images[0].grid)
		if err != nil {
			return nil, err
		}
		layers[i], stacked.stored = aligned.raster, stacked.stored && im.stored
		stacked.bands, stacked.wavelengths = append(stacked.bands, im.bands...), append(stacked.wavelengths, im.wavelengths...)
		if im.roles != nil {
			stacked.roles = append(append(stacked.roles, make([]bandRole, len(stacked.bands)-im.depth-len(stacked.roles))...), im.roles...)
		}
	}
	stacked.raster = stack(layers)
	stacked.name = joinedNames(images)
	return stacked, nil
}

// stack joins rasters that are on one grid.
func stack(layers []raster[float32]) raster[float32] {
	if len(layers) == 1 {
		return layers[0]
	}
	stacked, inputs := raster[float32]{grid: layers[0].grid, noData: nan}, make([]identified, len(layers))
	for i := range layers {
		stacked.depth, inputs[i] = stacked.depth+layers[i].depth, &layers[i]
	}
	depth := stacked.depth
	stacked.identify = derivedFrom("stack", inputs...)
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
	return stacked
}

// Named returns the same image under another name, which titles figures and names its maps.
func (im *Image) Named(name string) *Image {
	renamed, _ := im.then(func(im *Image) (*Image, error) { // It cannot fail.
		renamed := *im
		renamed.name = name
		lineage.Note(&renamed, lineage.Renamed)
		return &renamed, nil
	})
	return renamed
}

func joinedNames(images []*Image) string {
	names := make([]string, len(images))
	for i, im := range images {
		names[i] = filepath.Base(im.name)
	}
	names[0] = images[0].name
	return strings.Join(names, " + ")
}
