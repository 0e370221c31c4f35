// Package derive helps to define one lazy raster in terms of others.
package derive

import (
	"errors"
	"image"
	"reflect"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
)

// An Input is any raster.
type Input interface {
	Grid() lcnb.Grid
	Fingerprint() (string, error)
}

// ErrNil reports an input that is missing.
var ErrNil = errors.New("a raster that this step needs is nil")

// Present fails if any input is nil.
func Present[T Input](inputs ...T) error {
	for _, input := range inputs {
		if value := reflect.ValueOf(input); !value.IsValid() || value.IsNil() {
			return ErrNil
		}
	}
	return nil
}

// Identity identifies the result of a step, which must spell out its settings.
func Identity[T Input](step string, inputs ...T) (string, error) {
	parts := []string{step}
	for _, input := range inputs {
		id, err := input.Fingerprint()
		if err != nil {
			return "", err
		}
		parts = append(parts, id)
	}
	return cache.Key(parts...), nil
}

// From returns a function that passes on a newly computed raster, with its manifest saying that a step
// made it of the inputs, as in From[*lcnb.Labels](step, inputs...)(lcnb.ComputeLabels(...)).
func From[R lineage.Traced, T Input](step string, inputs ...T) func(R, error) (R, error) {
	return func(made R, err error) (R, error) {
		if err != nil {
			return made, err
		}
		var origins []*lineage.Origin
		for _, input := range inputs {
			origins = append(origins, lineage.Of(any(input).(lineage.Traced))) // Even an lcnb.Map is one.
		}
		if len(inputs) == 0 {
			origins = append(origins, lineage.Of(made))
		}
		lineage.Set(made, lineage.Derive(step, origins...))
		return made, nil
	}
}

// On aligns each raster to a grid.
func On[R interface {
	Input
	Align(lcnb.Grid) (R, error)
}](grid lcnb.Grid, rasters ...R) ([]R, error) {
	if err := Present(rasters...); err != nil {
		return nil, err
	}
	aligned := make([]R, len(rasters))
	for i, raster := range rasters {
		var err error
		if aligned[i], err = raster.Align(grid); err != nil {
			return nil, err
		}
	}
	return aligned, nil
}

// Read reads one window of each raster.
func Read[T any, R interface {
	Read(image.Rectangle) (*lcnb.Block[T], error)
}](win image.Rectangle, rasters ...R) ([]*lcnb.Block[T], error) {
	blocks := make([]*lcnb.Block[T], len(rasters))
	for i, raster := range rasters {
		var err error
		if blocks[i], err = raster.Read(win); err != nil {
			return nil, err
		}
	}
	return blocks, nil
}

// Pixelwise returns a computation that calls pixel with each input's values at each place.
func Pixelwise[In, Out any, R interface {
	Read(image.Rectangle) (*lcnb.Block[In], error)
}](inputs []R, depth int, pixel func(in [][]In, out []Out)) func(image.Rectangle) (*lcnb.Block[Out], error) {
	return func(win image.Rectangle) (*lcnb.Block[Out], error) {
		blocks, err := Read(win, inputs...)
		if err != nil {
			return nil, err
		}
		count := win.Dx() * win.Dy()
		out, in := &lcnb.Block[Out]{Pix: make([]Out, count*depth), Rect: win, Depth: depth}, make([][]In, len(blocks))
		for i := range count {
			for j, block := range blocks {
				in[j] = block.Pix[i*block.Depth : (i+1)*block.Depth]
			}
			pixel(in, out.Pix[i*depth:(i+1)*depth])
		}
		return out, nil
	}
}
