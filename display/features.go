package display

import (
	"fmt"
	"sync"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/features"
)

// componentSample is the side of the regular sample of pixels that principal components are found from.
const componentSample = 64

// Features draws the first three principal components of an image of many bands, such as an encoder's
// features, as red, green and blue. Pixels of like colour have like values. The components are found
// from all over this image, so colours cannot be compared with another's.
func Features(im *lcnb.Image) Panel {
	if im == nil {
		return failed("the image is nil")
	}
	if bands := len(im.Bands()); bands < 3 {
		return failed("%s: three principal components need three bands or more, and it has %d", im.Name(), bands)
	}
	const title = "Principal components"
	// Projecting comes first, so that three bands are resampled and not hundreds.
	projected := sync.OnceValues(func() (*lcnb.Image, error) { return firstComponents(im) })
	source := valueSource{identity: [2]any{im, title}, name: title, bands: []string{"PC1", "PC2", "PC3"}, on: func(grid lcnb.Grid) (reader[float32], error) {
		components, err := projected()
		if err != nil {
			return nil, err
		}
		return components.Align(grid)
	}}
	v := &valueLayer{source: source, channels: 3, convert: func(pixel, out []float32) { copy(out, pixel) }}
	return panelOf(layer{name: title, grid: im.Grid(), values: v, sources: lineage.SourcesOf(im)})
}

func firstComponents(im *lcnb.Image) (*lcnb.Image, error) {
	bounds := im.Grid().Bounds()
	sample, err := im.ReadScaled(bounds, within(bounds.Size(), componentSample))
	if err != nil {
		return nil, err
	}
	components, err := features.PrincipalComponents(sample.Pix, sample.Depth, 3)
	if err != nil {
		return nil, fmt.Errorf("%s: has too little data to draw: %w", im.Name(), err)
	}
	for i, variance := range components.Variances {
		if variance <= 1e-10*components.Variances[0] {
			clear(components.Axes[i]) // The stretch would turn rounding errors into a pattern.
		}
	}
	return components.Of(im)
}
