package score

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"image"
	"math"
	"reflect"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/internal/ground"
)

// Areas say how much of a map each class takes. They count the map's errors too,
// which [Estimate] corrects for.
type Areas struct {
	// Name is that of the map.
	Name   string
	Scheme *lcnb.Scheme
	// Classes are in the scheme's order.
	Classes []Area
	// Lost and Gained are set for a change map, in the order of Scheme.ChangeOf.
	Lost, Gained []Area
}

// An Area is the ground that a map gives to one class.
type Area struct {
	Name   string
	Pixels int64
	// Share is of all the ground that has a class.
	Share float64
	// Hectares is NaN if the map has no CRS.
	Hectares float64
}

// MeasureAreas adds up the ground in each class of a map or a change map.
func MeasureAreas(ctx context.Context, m lcnb.Map) (*Areas, error) {
	c, err := takeCensus(ctx, m, nil)
	if err != nil {
		return nil, err
	}
	return c.areas(ctx)
}

// A census is what one reading of a whole map tells.
type census struct {
	of     lcnb.Map
	pixels [256]int64
	// digest is stored in samples. Unlike a fingerprint, it outlasts a release and a change of file format.
	digest string
}

// censusTile decides digests and which pixels a seed draws, so it must not change.
const censusTile = 512

// takeCensus shows each tile to visit, if that is not nil.
func takeCensus(ctx context.Context, m lcnb.Map, visit func(*lcnb.Block[uint8])) (*census, error) {
	if m == nil || reflect.ValueOf(m).IsZero() {
		return nil, errors.New("the map is nil")
	}
	c, grid, digest := &census{of: m}, m.Grid(), sha256.New()
	east, north := grid.ToMap(0, 0)
	farEast, farNorth := grid.ToMap(float64(grid.Width), float64(grid.Height))
	fmt.Fprintf(digest, "%d %d %.9g\n", grid.Width, grid.Height, [4]float64{east, north, farEast, farNorth})
	err := eachBlock(ctx, m, func(block *lcnb.Block[uint8]) {
		digest.Write(block.Pix)
		for _, code := range block.Pix {
			c.pixels[code]++
		}
		if visit != nil {
			visit(block)
		}
	})
	if err != nil {
		return nil, err
	}
	if c.pixels[lcnb.NoData] == int64(grid.Width)*int64(grid.Height) {
		return nil, fmt.Errorf("%s: every pixel is nodata", m.Name())
	}
	c.pixels[lcnb.NoData], c.digest = 0, hex.EncodeToString(digest.Sum(nil)[:6])
	return c, nil
}

func eachBlock(ctx context.Context, m lcnb.Map, visit func(*lcnb.Block[uint8])) error {
	for tile := range m.Grid().Tiles(censusTile) {
		if err := ctx.Err(); err != nil {
			return err
		}
		block, err := m.Read(tile)
		if err != nil {
			return err
		}
		visit(block)
	}
	return nil
}

func (c *census) areas(ctx context.Context) (*Areas, error) {
	scheme, perHectare := c.of.Scheme(), 1e4
	sizes, err := squareMetres(ctx, c.of)
	if errors.Is(err, lcnb.ErrNotOnEarth) {
		perHectare = math.NaN()
		for _, class := range scheme.Classes {
			sizes = append(sizes, float64(c.pixels[class.Code]))
		}
	} else if err != nil {
		return nil, err
	}
	var total float64
	for _, size := range sizes {
		total += size
	}
	sum := func(name string, takes func(code uint8) bool) Area {
		var pixels int64
		var size float64
		for i, class := range scheme.Classes {
			if takes(class.Code) {
				pixels, size = pixels+c.pixels[class.Code], size+sizes[i]
			}
		}
		return Area{name, pixels, size / total, size / perHectare}
	}
	a := &Areas{Name: c.of.Name(), Scheme: scheme}
	for _, class := range scheme.Classes {
		a.Classes = append(a.Classes, sum(class.Name, func(code uint8) bool { return code == class.Code }))
	}
	if scheme.ChangeOf != nil {
		for i, class := range scheme.ChangeOf.Classes {
			a.Lost = append(a.Lost, sum(class.Name, func(code uint8) bool { lost, _, ok := scheme.Transition(code); return ok && lost == i }))
			a.Gained = append(a.Gained, sum(class.Name, func(code uint8) bool { _, gained, ok := scheme.Transition(code); return ok && gained == i }))
		}
	}
	return a, nil
}

// squareMetres returns the ground in each class, in the scheme's order.
func squareMetres(ctx context.Context, m lcnb.Map) ([]float64, error) {
	grid := m.Grid()
	if _, _, err := grid.PixelSize(); err != nil {
		return nil, fmt.Errorf("%s: %w", m.Name(), err)
	}
	surface, err := ground.Measure(ctx, grid.CRS, grid.ToMap, grid.Width, grid.Height)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", m.Name(), err)
	}
	var byCode [256]float64
	err = eachBlock(ctx, m, func(block *lcnb.Block[uint8]) {
		left, width := block.Rect.Min.X, block.Rect.Dx()
		for i := range block.Rect.Dy() {
			row, y := block.Pix[i*width:][:width], block.Rect.Min.Y+i
			counted := surface.LeftOf(left, y)
			for x, code := range row {
				if x+1 == width || row[x+1] != code { // A run ends.
					upToHere := surface.LeftOf(left+x+1, y)
					byCode[code], counted = byCode[code]+(upToHere-counted), upToHere
				}
			}
		}
	})
	if err != nil {
		return nil, err
	}
	areas := make([]float64, len(m.Scheme().Classes))
	for i, class := range m.Scheme().Classes {
		areas[i] = byCode[class.Code]
	}
	return areas, nil
}

func pixelAt(x, y int) image.Rectangle { return image.Rect(x, y, x+1, y+1) }
