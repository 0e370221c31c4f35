package lcnb

import (
	"cmp"
	"fmt"
	"image"
	"math"

	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// maxWarpValues bounds the source pixels held for one warp.
const maxWarpValues = 16 << 20

// align returns r on another grid, resampled by enlarge where that grid's pixels
// are about as small as r's or smaller, and by reduce where they are larger.
func (r *raster[T]) align(to Grid, enlarge, reduce gdalio.Resampling) (raster[T], error) {
	if err := to.validate(); err != nil {
		return raster[T]{}, err
	}
	if r.grid.key() == to.key() {
		return *r, nil
	}
	from := r.grid
	if !from.georeferenced() || !to.georeferenced() {
		if from.Bounds() != to.Bounds() {
			return raster[T]{}, fmt.Errorf("%s: is %s, but must match %s; without georeferencing the sizes have to agree",
				r.name, from, to)
		}
		return r.shifted(to, image.Point{}), nil
	}
	from, target := sharingCRS(from, to) // The overlap test below guards that.
	pieces, footprintErr := footprint(from, target)
	ratio, ratioErr := pixelRatio(from, target.near(from))
	if err := cmp.Or(footprintErr, ratioErr); err != nil {
		return raster[T]{}, fmt.Errorf("%s: %w", r.name, err)
	}
	if len(pieces) == 0 {
		return raster[T]{}, fmt.Errorf("%s: covers %s, which does not overlap %s; check both CRSs",
			r.name, r.grid.extent(), to.extent())
	}
	offset, linesUp := from.moved(pieces[0].shift).offsetOf(target)
	if linesUp && len(pieces) == 1 {
		return r.shifted(to, offset), nil
	}
	method := enlarge
	if linesUp {
		method = gdalio.Nearest
	} else if ratio > 2.001 {
		method = reduce
	}
	out := *r
	out.grid = to
	out.identify = derivedFrom("align by "+string(method), r)
	out.fetch = func(win image.Rectangle, size image.Point) ([]T, error) {
		if size != win.Size() {
			return r.warpScaled(from, target.Window(win).scaled(size))
		}
		return r.warp(from, target.Window(win), method)
	}
	return out, nil
}

// sharingCRS takes a grid that names no CRS to share the other's.
func sharingCRS(a, b Grid) (Grid, Grid) {
	a.CRS, b.CRS = cmp.Or(a.CRS, b.CRS), cmp.Or(b.CRS, a.CRS)
	return a, b
}

// shifted returns r on a grid whose first pixel is r's pixel at offset.
func (r *raster[T]) shifted(to Grid, offset image.Point) raster[T] {
	out := *r
	out.grid = to
	out.identify = derivedFrom("align\n"+offset.String(), r)
	out.fetch = func(win image.Rectangle, size image.Point) ([]T, error) {
		win = win.Add(offset)
		inside := win.Intersect(r.grid.Bounds())
		if inside == win {
			return r.fetch(win, size)
		}
		scale := func(p image.Point) image.Point {
			p = p.Sub(win.Min)
			return image.Pt((p.X*size.X+win.Dx()/2)/win.Dx(), (p.Y*size.Y+win.Dy()/2)/win.Dy())
		}
		block := NewBlock(image.Rectangle{Max: size}, r.depth, r.noData)
		if part := (image.Rectangle{Min: scale(inside.Min), Max: scale(inside.Max)}); !part.Empty() {
			pix, err := r.fetch(inside, part.Size())
			if err != nil {
				return nil, err
			}
			block.Paste(&Block[T]{pix, part, r.depth})
		}
		return block.Pix, nil
	}
	return out
}

// warp resamples r, which lies on from, onto all of to.
func (r *raster[T]) warp(from, to Grid, method gdalio.Resampling) ([]T, error) {
	pieces, err := sourcePieces(from, to)
	if err != nil {
		return nil, err
	}
	values := 0
	for _, p := range pieces {
		values += p.win.Dx() * p.win.Dy() * r.depth
	}
	if side := max(to.Width, to.Height); side > 1 && values > maxWarpValues {
		block := NewBlock(to.Bounds(), r.depth, r.noData)
		for tile := range to.Tiles((side + 1) / 2) {
			pix, err := r.warp(from, to.Window(tile), method)
			if err != nil {
				return nil, err
			}
			block.Paste(&Block[T]{pix, tile, r.depth})
		}
		return block.Pix, nil
	}
	return r.warpPieces(from, pieces, 1, to, method)
}

// warpScaled is warp for figures: it reads no more of r than to can show.
func (r *raster[T]) warpScaled(from, to Grid) ([]T, error) {
	pieces, piecesErr := sourcePieces(from, to)
	ratio, ratioErr := pixelRatio(from, to)
	if err := cmp.Or(piecesErr, ratioErr); err != nil {
		return nil, err
	}
	for _, p := range pieces { // Round a pole, the window is far larger than the ratio suggests.
		ratio = max(ratio, float64(p.win.Dx())*float64(p.win.Dy())*float64(r.depth)/(4*maxWarpValues))
	}
	return r.warpPieces(from, pieces, max(1, int(math.Sqrt(ratio)+1e-3)), to, gdalio.Nearest)
}

// warpPieces reads every step-th row and column of each piece. Where pieces cover the same ground, the first shows.
func (r *raster[T]) warpPieces(from Grid, pieces []piece, step int, to Grid, method gdalio.Resampling) ([]T, error) {
	if len(pieces) == 0 {
		return NewBlock(to.Bounds(), r.depth, r.noData).Pix, nil
	}
	methods := []gdalio.Resampling{method}
	if len(pieces) > 1 && method != gdalio.Nearest {
		methods = append(methods, gdalio.Nearest) // GDAL may skip a large pixel that lies in two pieces.
	}
	layers := make([][]T, len(methods))
	for _, p := range pieces {
		size := image.Pt(max(1, p.win.Dx()/step), max(1, p.win.Dy()/step))
		pix, err := r.fetch(p.win, size)
		if err != nil {
			return nil, err
		}
		for i, method := range methods {
			warped, err := r.warpPixels(pix, from.Window(p.win).moved(p.shift).scaled(size), to, method)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", r.name, err)
			}
			if layers[i] == nil {
				layers[i] = warped
			} else {
				fillGaps(layers[i], warped, r.noData)
			}
		}
	}
	for _, under := range layers[1:] {
		fillGaps(layers[0], under, r.noData)
	}
	return layers[0], nil
}

// warpPixels cuts a target that runs past its CRS's seam, since GDAL may take the ground beyond for no place at all.
func (r *raster[T]) warpPixels(pix []T, from, to Grid, method gdalio.Resampling) ([]T, error) {
	parts := to.cutAtSeam()
	if len(parts) == 0 || parts[0] == (piece{win: to.Bounds()}) || gdalio.SameCRS(from.CRS, to.CRS) {
		return gdalio.Warp(pix, r.depth, from.frame(), to.frame(), r.noData, method)
	}
	block := NewBlock(to.Bounds(), r.depth, r.noData)
	for _, part := range parts {
		warped, err := gdalio.Warp(pix, r.depth, from.frame(), to.Window(part.win).moved(part.shift).frame(), r.noData, method)
		if err != nil {
			return nil, err
		}
		block.Paste(&Block[T]{warped, part.win, r.depth})
	}
	return block.Pix, nil
}

// fillGaps replaces the nodata in pix by the values under it.
func fillGaps[T sample](pix, under []T, noData T) {
	for i, v := range pix {
		if v == noData || isNaN(float32(v)) {
			pix[i] = under[i]
		}
	}
}

// sourcePieces is the footprint with a margin for the resampling kernel, within from.
func sourcePieces(from, to Grid) ([]piece, error) {
	pieces, err := footprint(from, to)
	for i, p := range pieces {
		pieces[i].win = p.win.Inset(-2).Intersect(from.Bounds())
	}
	return pieces, err
}
