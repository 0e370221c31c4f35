package lcnb

import (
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
	covered, area, err := footprint(from, target)
	if err != nil {
		return raster[T]{}, fmt.Errorf("%s: %w", r.name, err)
	}
	if !covered.Overlaps(from.Bounds()) {
		return raster[T]{}, fmt.Errorf("%s: covers %s, which does not overlap %s; check both CRSs",
			r.name, r.grid.extent(), to.extent())
	}
	if offset, ok := from.offsetOf(target); ok {
		return r.shifted(to, offset), nil
	}
	method := enlarge
	if area > 2 {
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
	if a.CRS == "" || b.CRS == "" {
		a.CRS, b.CRS = "", ""
	}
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
	win, _, err := sourceWindow(from, to)
	if err != nil || win.Empty() {
		return NewBlock(to.Bounds(), r.depth, r.noData).Pix, err
	}
	if side := max(to.Width, to.Height); side > 1 && win.Dx()*win.Dy()*r.depth > maxWarpValues {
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
	return r.warpWindow(from, win, win.Size(), to, method)
}

// warpScaled is warp for figures: it reads no more of r than to can show.
func (r *raster[T]) warpScaled(from, to Grid) ([]T, error) {
	win, area, err := sourceWindow(from, to)
	if err != nil || win.Empty() {
		return NewBlock(to.Bounds(), r.depth, r.noData).Pix, err
	}
	step := max(1, int(math.Sqrt(area)))
	return r.warpWindow(from, win, image.Pt(max(1, win.Dx()/step), max(1, win.Dy()/step)), to, gdalio.Nearest)
}

func (r *raster[T]) warpWindow(from Grid, win image.Rectangle, size image.Point, to Grid, method gdalio.Resampling) ([]T, error) {
	pix, err := r.fetch(win, size)
	if err != nil {
		return nil, err
	}
	pix, err = gdalio.Warp(pix, r.depth, from.Window(win).scaled(size).frame(), to.frame(), r.noData, method)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.name, err)
	}
	return pix, nil
}

// sourceWindow is the footprint with a margin for the resampling kernel, within from.
func sourceWindow(from, to Grid) (win image.Rectangle, area float64, err error) {
	win, area, err = footprint(from, to)
	if win.Empty() {
		return image.Rectangle{}, area, err
	}
	return win.Inset(-2).Intersect(from.Bounds()), area, err
}

// footprint returns the window of from's pixels that to covers, and how many of
// them fit in one pixel of to.
func footprint(from, to Grid) (win image.Rectangle, area float64, err error) {
	const steps = 16
	var xs, ys []float64
	add := func(x, y float64) {
		east, north := to.ToMap(x, y)
		xs, ys = append(xs, east), append(ys, north)
	}
	w, h := float64(to.Width), float64(to.Height)
	add(w/2, h/2)
	add(w/2+1, h/2)
	add(w/2, h/2+1)
	const firstOfOutline = 3
	for i := range steps + 1 {
		f := float64(i) / steps
		add(f*w, 0)
		add(f*w, h)
		add(0, f*h)
		add(w, f*h)
	}
	if err := gdalio.Project(to.CRS, from.CRS, xs, ys); err != nil {
		return image.Rectangle{}, 0, err
	}
	const far = 1 << 30
	x0, y0, x1, y1 := float64(far), float64(far), float64(-far), float64(-far)
	for i := range xs {
		xs[i], ys[i] = from.ToPixel(xs[i], ys[i])
		if i >= firstOfOutline && !math.IsNaN(xs[i]) {
			x0, x1 = min(x0, max(xs[i], -far)), max(x1, min(xs[i], far))
			y0, y1 = min(y0, max(ys[i], -far)), max(y1, min(ys[i], far))
		}
	}
	win.Min = image.Pt(int(math.Floor(x0+1e-6)), int(math.Floor(y0+1e-6)))
	win.Max = image.Pt(int(math.Ceil(x1-1e-6)), int(math.Ceil(y1-1e-6)))
	return win, math.Abs((xs[1]-xs[0])*(ys[2]-ys[0]) - (xs[2]-xs[0])*(ys[1]-ys[0])), nil
}
