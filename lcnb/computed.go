package lcnb

import (
	"errors"
	"fmt"
	"image"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/parts"
	"github.com/lcnb-go/landcover/lcnb/cache"
)

// ComputeImage returns an image that calls compute for each window that is read, always
// one inside the grid. Identity must differ whenever the values would. Compute may be called
// from several goroutines at once.
func ComputeImage(grid Grid, bands []string, identity string, compute func(win image.Rectangle) (*Block[float32], error)) (*Image, error) {
	if err := grid.validate(); err != nil {
		return nil, err
	}
	if len(bands) == 0 {
		return nil, errors.New("an image needs at least one band")
	}
	r := computed("computed image", grid, len(bands), nan, identity, compute, func(pix []float32) error {
		spreadNoData(pix, len(bands))
		return nil
	})
	return &Image{raster: r, bands: slices.Clone(bands), wavelengths: make([]float64, len(bands))}, nil
}

// ComputeLabels is [ComputeImage] for labels.
func ComputeLabels(grid Grid, scheme *Scheme, identity string, compute func(win image.Rectangle) (*Block[uint8], error)) (*Labels, error) {
	if err := errors.Join(grid.validate(), scheme.Validate()); err != nil {
		return nil, err
	}
	return &Labels{&classMap{computed("computed labels", grid, 1, NoData, identity+scheme.key(), compute, codesIn(scheme)), scheme}}, nil
}

// ComputeProbabilities is [ComputeImage] for probabilities.
func ComputeProbabilities(grid Grid, scheme *Scheme, identity string, compute func(win image.Rectangle) (*Block[float32], error)) (*Probabilities, error) {
	if err := errors.Join(grid.validate(), scheme.Validate()); err != nil {
		return nil, err
	}
	accept := func([]float32) error { return nil }
	return &Probabilities{computed("computed probabilities", grid, len(scheme.Classes), nan, identity+scheme.key(), compute, accept), scheme}, nil
}

func computed[T sample](name string, grid Grid, depth int, noData T, identity string,
	compute func(image.Rectangle) (*Block[T], error), finish func([]T) error,
) raster[T] {
	read := func(win image.Rectangle) (*Block[T], error) {
		block, err := compute(win)
		if err != nil {
			return nil, err
		}
		if block == nil || block.Rect != win || len(block.Pix) != win.Dx()*win.Dy()*depth || block.Depth != depth {
			return nil, fmt.Errorf("the %s do not fill the window %v with %d values a pixel", name, win, depth)
		}
		// Readers write into what they get, and compute may have kept its block.
		block = &Block[T]{slices.Clone(block.Pix), win, depth}
		return block, finish(block.Pix)
	}
	trace := standIn(filepath.Base(name), lineage.Definition, func() (string, error) { return cache.Key(identity), nil })
	// Labels from polygons or points have their file's name.
	lineage.Set(&trace, lineage.Of(&trace).From(lineage.Files(name)))
	return raster[T]{
		name: name, grid: grid, depth: depth, noData: noData, identify: trace,
		fetch: func(win image.Rectangle, size image.Point) ([]T, error) {
			if size != win.Size() {
				return sampleByTiles(read, win, size, depth)
			}
			block, err := read(win)
			if err != nil {
				return nil, err
			}
			return block.Pix, nil
		},
	}
}

// sampleByTiles brings a window to size while holding one tile of it at a time.
func sampleByTiles[T sample](read func(image.Rectangle) (*Block[T], error), win image.Rectangle, size image.Point, depth int) ([]T, error) {
	out := NewBlock[T](image.Rectangle{Max: size}, depth, 0)
	under := func(x, y int) image.Point {
		return image.Pt(nearest(x, size.X, win.Min.X, win.Max.X), nearest(y, size.Y, win.Min.Y, win.Max.Y))
	}
	side := max(1, min(parts.Side(depth)*size.X/win.Dx(), parts.Side(depth)*size.Y/win.Dy()))
	for part := range (Grid{Width: size.X, Height: size.Y}).Tiles(side) {
		block, err := read(image.Rectangle{Min: under(part.Min.X, part.Min.Y), Max: under(part.Max.X-1, part.Max.Y-1).Add(image.Pt(1, 1))})
		if err != nil {
			return nil, err
		}
		for y := part.Min.Y; y < part.Max.Y; y++ {
			for x := part.Min.X; x < part.Max.X; x++ {
				p := under(x, y)
				copy(out.At(x, y), block.At(p.X, p.Y))
			}
		}
	}
	return out.Pix, nil
}
