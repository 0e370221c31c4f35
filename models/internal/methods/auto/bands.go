package auto

import (
	"image"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
)

// fewestEmbeddingBands is the fewest bands that are taken for embeddings unless the user says so.
const fewestEmbeddingBands = 24

// embeddingBands lists the bands that are not known to measure light, and says whether they look like embeddings:
// there are many, and their values are of either sign, as those of a spectrum are not.
func embeddingBands(im *lcnb.Image) (bands []int, likely bool, err error) {
	negative, positive, err := countSigns(im)
	if err != nil {
		return nil, false, err
	}
	isLight := make([]bool, len(im.Bands()))
	for band, nanometres := range im.Wavelengths() {
		isLight[band] = nanometres > 0
	}
	// The first bands of an image that names none are guessed to be red, green and blue, so their values must agree.
	var colours []int
	for _, role := range []string{"red", "green", "blue", "rededge", "nir", "swir1", "swir2"} {
		if im.Bands()[0] == "" && 50*negative[0] > positive[0] {
			break // Asking would give a note of that guess.
		}
		if band, found := im.Band(role); found && 50*negative[band] <= positive[band] {
			colours = append(colours, band)
		} else if len(colours) < 3 {
			colours = nil
			break
		}
	}
	var below, above int
	for band, known := range isLight {
		if !known && !slices.Contains(colours, band) {
			bands, below, above = append(bands, band), below+negative[band], above+positive[band]
		}
	}
	return bands, len(bands) >= fewestEmbeddingBands && 2*min(below, above) > max(below, above), nil
}

// countSigns counts each band's values in the middle of an image, or in a thumbnail if that has none.
func countSigns(im *lcnb.Image) (negative, positive []int, err error) {
	bounds := im.Grid().Bounds()
	middle := image.Rect(-64, -64, 64, 64).Add(bounds.Max.Div(2)).Intersect(bounds)
	block, err := im.Read(middle)
	if err == nil && !slices.ContainsFunc(block.Pix, func(v float32) bool { return v == v }) {
		block, err = im.ReadScaled(bounds, middle.Size())
	}
	if err != nil {
		return nil, nil, err
	}
	negative, positive = make([]int, block.Depth), make([]int, block.Depth)
	for i, v := range block.Pix {
		if v < 0 {
			negative[i%block.Depth]++
		} else if v > 0 {
			positive[i%block.Depth]++
		}
	}
	return negative, positive, nil
}
