package lcnb

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"image"
	"maps"
	"slices"
	"sync"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

const (
	// maxReadValues keeps one careless read from exhausting memory.
	maxReadValues = 1 << 29
	// streamTile is the side of the windows in which whole rasters are processed.
	streamTile = 512
)

type sample interface{ uint8 | float32 }

// raster is the lazy core of images, labels and probabilities.
type raster[T sample] struct {
	name   string
	grid   Grid
	depth  int
	noData T

	// fetch returns new memory holding a window inside the grid, brought to size by
	// nearest neighbour.
	fetch func(win image.Rectangle, size image.Point) ([]T, error)
	identify
}

// identify holds what a raster's fingerprint and its manifest are made from.
type identify = lineage.Trace

// Name is the file's name as given, or a description of how the raster was derived.
func (r *raster[T]) Name() string { return r.name }

// Grid is where the pixels lie.
func (r *raster[T]) Grid() Grid { return r.grid }

// Fingerprint digests all that the pixels depend on: the content of each file, each
// step since, and the library's version. It does not depend on where files are kept.
func (r *raster[T]) Fingerprint() (string, error) {
	id, err := lineage.Identify(r)
	if err != nil {
		return "", err
	}
	return cache.Key(sourceVersion(), id, r.grid.key()), nil
}

// Read returns a window's pixels. Those outside the grid are nodata.
func (r *raster[T]) Read(win image.Rectangle) (*Block[T], error) {
	if err := r.checkSize(win.Size()); err != nil {
		return nil, err
	}
	lineage.Reading(r)
	inside := win.Intersect(r.grid.Bounds())
	if inside.Empty() {
		return NewBlock(win, r.depth, r.noData), nil
	}
	pix, err := r.fetch(inside, inside.Size())
	if err != nil {
		return nil, err
	}
	block := &Block[T]{pix, inside, r.depth}
	if inside == win {
		return block, nil
	}
	padded := NewBlock(win, r.depth, r.noData)
	padded.Paste(block)
	return padded, nil
}

// ReadScaled returns a window inside the grid as size pixels, for figures. It picks
// nearest neighbours, from a file's overviews where they exist.
func (r *raster[T]) ReadScaled(win image.Rectangle, size image.Point) (*Block[T], error) {
	if err := r.checkSize(size); err != nil {
		return nil, err
	}
	if err := r.checkInside(win); err != nil {
		return nil, err
	}
	lineage.Reading(r)
	pix, err := r.fetch(win, size)
	if err != nil {
		return nil, err
	}
	return &Block[T]{pix, image.Rectangle{Max: size}, r.depth}, nil
}

func (r *raster[T]) checkSize(size image.Point) error {
	if size.X < 1 || size.Y < 1 {
		return fmt.Errorf("%s: cannot read a window of %d x %d px", r.name, size.X, size.Y)
	}
	if float64(size.X)*float64(size.Y)*float64(r.depth) > maxReadValues {
		return fmt.Errorf("%s: %d x %d px is too much to read at once; go through Grid().Tiles", r.name, size.X, size.Y)
	}
	return nil
}

func (r *raster[T]) checkInside(win image.Rectangle) error {
	if win.Empty() || !win.In(r.grid.Bounds()) {
		return fmt.Errorf("%s: the window %v is not within its %d x %d px", r.name, win, r.grid.Width, r.grid.Height)
	}
	return nil
}

func (r *raster[T]) crop(win image.Rectangle) (raster[T], error) {
	if err := r.checkInside(win); err != nil {
		return raster[T]{}, err
	}
	cropped := r.shifted(r.grid.Window(win), win.Min)
	lineage.Set(&cropped, lineage.Derive("crop to "+win.String(), lineage.Of(r)))
	return cropped, nil
}

type identified interface {
	lineage.Traced
	Fingerprint() (string, error)
}

// derivedFrom traces the result of a step applied to its inputs. Manifests show the step's first line.
func derivedFrom(step string, inputs ...identified) lineage.Trace {
	origins := make([]*lineage.Origin, len(inputs))
	for i, input := range inputs {
		origins[i] = lineage.Of(input)
	}
	return lineage.NewTrace(func() (string, error) {
		parts := []string{step}
		for _, input := range inputs {
			id, err := input.Fingerprint()
			if err != nil {
				return "", err
			}
			parts = append(parts, id)
		}
		return cache.Key(parts...), nil
	}, lineage.Derive(step, origins...))
}

// mapPixels returns the raster whose pixels are convert of r's. Step must
// determine what convert does, which runs on every core.
func mapPixels[In, Out sample](r *raster[In], step string, depth int, noData Out, convert func(in []In, out []Out)) raster[Out] {
	return raster[Out]{
		name: r.name, grid: r.grid, depth: depth, noData: noData,
		identify: derivedFrom(step, r),
		fetch: func(win image.Rectangle, size image.Point) ([]Out, error) {
			in, err := r.fetch(win, size)
			if err != nil {
				return nil, err
			}
			out := make([]Out, size.X*size.Y*depth)
			parallel.Spans(size.X*size.Y, 1<<15, func(from, to int) {
				for i := from; i < to; i++ {
					convert(in[i*r.depth:(i+1)*r.depth], out[i*depth:(i+1)*depth])
				}
			})
			return out, nil
		},
	}
}

// inMemory wraps a copy of pix.
func inMemory[T sample](name string, grid Grid, depth int, noData T, pix []T) (raster[T], error) {
	if err := grid.validate(); err != nil {
		return raster[T]{}, err
	}
	if depth < 1 || len(pix) != grid.Width*grid.Height*depth {
		return raster[T]{}, fmt.Errorf("%d values do not fill %d x %d px of %d bands", len(pix), grid.Width, grid.Height, depth)
	}
	whole := &Block[T]{slices.Clone(pix), grid.Bounds(), depth}
	sum := sync.OnceValues(func() (string, error) {
		digest := sha256.New()
		err := binary.Write(digest, binary.LittleEndian, whole.Pix)
		return hex.EncodeToString(digest.Sum(nil)), err
	})
	return raster[T]{
		name: name, grid: grid, depth: depth, noData: noData,
		fetch: func(win image.Rectangle, size image.Point) ([]T, error) {
			block := NewBlock(win, depth, noData)
			block.Paste(whole)
			return block.resized(size), nil
		},
		identify: standIn(name, lineage.Pixels, sum),
	}, nil
}

// identifyFile covers sidecars and a VRT's sources, since editing one changes the pixels.
func identifyFile(file *gdalio.File, reading string, o Options) lineage.Trace {
	files := sync.OnceValue(file.Files)
	return lineage.NewTrace(func() (string, error) {
		sums, err := file.Checksums(files())
		return cache.Key(append(sums, reading+o.key())...), err
	}, originOfFile(file, files, o).From(lineage.Listed(func() []string { return gdalio.Parts(files()) })))
}

func (r *raster[T]) eachTile(ctx context.Context, visit func(tile image.Rectangle, pix []T) error) error {
	for tile := range r.grid.Tiles(streamTile) {
		if err := ctx.Err(); err != nil {
			return err
		}
		pix, err := r.fetch(tile, tile.Size())
		if err != nil {
			return err
		}
		if err := visit(tile, pix); err != nil {
			return err
		}
	}
	return nil
}

// mayReplace fails if saving r at path would lose a file that it was made from.
func (r *raster[T]) mayReplace(path string) error {
	sources := lineage.SourcesOf(r)
	return cmp.Or(sources.Guard(path), sources.GuardByName(gdalio.Sidecars(path)...))
}

// writeCOG streams r to a file with its manifest, one tile in memory at a time.
func writeCOG[T sample, Stored gdalio.Pixel](ctx context.Context, r *raster[T], path string, cog gdalio.COG, store func([]T) []Stored) error {
	if err := cmp.Or(r.mayReplace(path), paths.CheckTIFF(path)); err != nil {
		return err
	}
	if lineage.Of(r) != nil {
		manifest, err := r.encodedManifest()
		if err != nil {
			return err
		}
		metadata := map[string]string{manifestKey: manifest}
		maps.Copy(metadata, cog.Metadata)
		cog.Metadata = metadata
	}
	cog.Frame = r.grid.frame()
	return gdalio.WriteCOG(path, cog, func(put func(image.Rectangle, []Stored) error) error {
		return lineage.GuardReads(path, func() error {
			return r.eachTile(ctx, func(tile image.Rectangle, pix []T) error { return put(tile, store(pix)) })
		})
	})
}

func unchanged[T any](pix []T) []T { return pix }
