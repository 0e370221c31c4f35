package encoder

import (
	"context"
	"image"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
)

// A sample takes small squares on a regular lattice, since scattered pixels would decode a whole file.
const (
	sampledImages = 16
	squaresAcross = 8
	squareSide    = 32
)

// sampleOf returns the sorted values of three bands at some pixels that have data.
func sampleOf(ctx context.Context, bands [3]int, images []*lcnb.Image) (sample [3][]float32, err error) {
	keep := func(block *lcnb.Block[float32], err error) error {
		if err != nil {
			return err
		}
		for pixel := range slices.Chunk(block.Pix, block.Depth) {
			for i := 0; i < 3 && pixel[0] == pixel[0]; i++ {
				sample[i] = append(sample[i], pixel[bands[i]])
			}
		}
		return ctx.Err()
	}
	count := min(len(images), sampledImages)
	for i := range count {
		im, before := images[i*len(images)/count], len(sample[0])
		bounds := im.Grid().Bounds()
		for _, y := range spansOver(bounds.Dy()) {
			for _, x := range spansOver(bounds.Dx()) {
				if err := keep(im.Read(image.Rect(x[0], y[0], x[1], y[1]))); err != nil {
					return sample, err
				}
			}
		}
		if len(sample[0]) == before { // Its data, if any, lie between the squares.
			const side = squaresAcross * squareSide
			if err := keep(im.ReadScaled(bounds, image.Pt(min(side, bounds.Dx()), min(side, bounds.Dy())))); err != nil {
				return sample, err
			}
		}
	}
	for _, values := range sample {
		slices.Sort(values)
	}
	return sample, nil
}

// spansOver returns the squares' half-open ranges along one side.
func spansOver(length int) (spans [][2]int) {
	if length <= squaresAcross*squareSide {
		return [][2]int{{0, length}}
	}
	for i := range squaresAcross {
		from := (2*i+1)*length/(2*squaresAcross) - squareSide/2
		spans = append(spans, [2]int{from, from + squareSide})
	}
	return spans
}
