package lcnb

import (
	"fmt"
	"image"
	"iter"
	"math"

	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// A Grid places a raster's pixels on the ground.
type Grid struct {
	Width, Height int

	// Transform is GDAL's geotransform: the corner of pixel (x, y) lies at
	// (T[0] + x*T[1] + y*T[2], T[3] + x*T[4] + y*T[5]). The zero value, like the
	// identity, means that the raster is not georeferenced.
	Transform [6]float64

	// CRS is WKT or a code such as "EPSG:26918", or empty if unknown.
	CRS string
}

// pixelTolerance is how far apart, in pixels, two corners may be and count as one.
const pixelTolerance = 1e-3

// Bounds is the window that holds every pixel.
func (g Grid) Bounds() image.Rectangle { return image.Rect(0, 0, g.Width, g.Height) }

// Window returns the grid of a window, which may reach outside g.
func (g Grid) Window(win image.Rectangle) Grid {
	t := g.affine()
	t[0], t[3] = g.ToMap(float64(win.Min.X), float64(win.Min.Y))
	if !g.georeferenced() {
		t = g.Transform
	}
	return Grid{win.Dx(), win.Dy(), t, g.CRS}
}

// ToMap converts pixel coordinates to the CRS's. A pixel's centre is at +0.5.
func (g Grid) ToMap(x, y float64) (east, north float64) {
	t := g.affine()
	return t[0] + x*t[1] + y*t[2], t[3] + x*t[4] + y*t[5]
}

// ToPixel is the inverse of [Grid.ToMap].
func (g Grid) ToPixel(east, north float64) (x, y float64) {
	t := g.affine()
	east, north = east-t[0], north-t[3]
	det := t[1]*t[5] - t[2]*t[4]
	return (east*t[5] - north*t[2]) / det, (north*t[1] - east*t[4]) / det
}

// Tiles covers the grid, row by row, with windows of at most size pixels a side.
func (g Grid) Tiles(size int) iter.Seq[image.Rectangle] {
	size = max(size, 1)
	return func(yield func(image.Rectangle) bool) {
		for y := 0; y < g.Height; y += size {
			for x := 0; x < g.Width; x += size {
				if !yield(image.Rect(x, y, x+size, y+size).Intersect(g.Bounds())) {
					return
				}
			}
		}
	}
}

// Equal reports whether the grids have the same pixels in the same places.
func (g Grid) Equal(other Grid) bool {
	offset, ok := g.offsetOf(other)
	return ok && offset == image.Point{} && g.Bounds() == other.Bounds()
}

func (g Grid) String() string {
	if !g.georeferenced() {
		return fmt.Sprintf("%d x %d px, not georeferenced", g.Width, g.Height)
	}
	t := g.Transform
	return fmt.Sprintf("%d x %d px of %.4g x %.4g, %s", g.Width, g.Height,
		math.Hypot(t[1], t[4]), math.Hypot(t[2], t[5]), gdalio.CRSName(g.CRS))
}

// extent describes where the grid lies, for errors.
func (g Grid) extent() string {
	if !g.georeferenced() {
		return g.String()
	}
	x0, y0 := g.ToMap(0, 0)
	x1, y1 := g.ToMap(float64(g.Width), float64(g.Height))
	return fmt.Sprintf("(%.9g, %.9g) to (%.9g, %.9g) in %s", x0, y0, x1, y1, gdalio.CRSName(g.CRS))
}

func (g Grid) affine() [6]float64 {
	if g.Transform == [6]float64{} {
		return gdalio.Identity
	}
	return g.Transform
}

func (g Grid) georeferenced() bool { return g.affine() != gdalio.Identity }

func (g Grid) frame() gdalio.Frame {
	return gdalio.Frame{Width: g.Width, Height: g.Height, Transform: g.affine(), CRS: g.CRS}
}

// key identifies the grid in fingerprints, to the last bit.
func (g Grid) key() string { return fmt.Sprint(g.frame()) }

func (g Grid) validate() error {
	if g.Width < 1 || g.Height < 1 || g.Width > gdalio.MaxSide || g.Height > gdalio.MaxSide {
		return fmt.Errorf("a grid of %d x %d px: each side must be 1 to %d", g.Width, g.Height, gdalio.MaxSide)
	}
	if x, y := g.ToPixel(0, 0); math.IsNaN(x+y) || math.IsInf(x+y, 0) {
		return fmt.Errorf("the geotransform %v gives pixels no area", g.Transform)
	}
	return nil
}

// offsetOf returns where other's first pixel lies in g, if other is g shifted by whole pixels.
func (g Grid) offsetOf(other Grid) (image.Point, bool) {
	if g.georeferenced() != other.georeferenced() || !gdalio.SameCRS(g.CRS, other.CRS) {
		return image.Point{}, false
	}
	x, y := g.ToPixel(other.ToMap(0, 0))
	offset := image.Pt(int(math.Round(x)), int(math.Round(y)))
	for _, corner := range []image.Point{{}, {X: other.Width}, {Y: other.Height}} {
		x, y := g.ToPixel(other.ToMap(float64(corner.X), float64(corner.Y)))
		want := corner.Add(offset)
		if !(math.Hypot(x-float64(want.X), y-float64(want.Y)) < pixelTolerance) {
			return image.Point{}, false
		}
	}
	return offset, true
}

// scaled returns the grid that covers the same ground with size pixels.
func (g Grid) scaled(size image.Point) Grid {
	t := g.affine()
	sx, sy := float64(g.Width)/float64(size.X), float64(g.Height)/float64(size.Y)
	return Grid{size.X, size.Y, [6]float64{t[0], t[1] * sx, t[2] * sy, t[3], t[4] * sx, t[5] * sy}, g.CRS}
}
