package lcnb

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

var errMissingTile = errors.New("a tile of the mosaic is missing")

// Mosaic joins tiles that have the same bands into one image, with the first one's CRS
// and pixel size. Where tiles overlap, the earliest that has data shows. Tiles on both
// sides of the antimeridian are joined across it, as from 179 to 181 degrees.
func Mosaic(tiles ...*Image) (*Image, error) {
	if len(tiles) == 0 || slices.Contains(tiles, nil) {
		return nil, errMissingTile
	}
	if err := checkBandOrder(tiles); err != nil {
		return nil, err
	}
	rasters := make([]*raster[float32], len(tiles))
	for i, tile := range tiles {
		rasters[i] = &tile.raster
	}
	joined, err := mosaic(rasters, gdalio.Bilinear, gdalio.Average)
	if err != nil {
		return nil, err
	}
	return tiles[0].with(joined, nil)
}

// MosaicLabels is [Mosaic] for maps in one scheme.
func MosaicLabels(tiles ...*Labels) (*Labels, error) {
	if len(tiles) == 0 || slices.Contains(tiles, nil) {
		return nil, errMissingTile
	}
	first, rasters := tiles[0], make([]*raster[uint8], len(tiles))
	for i, tile := range tiles {
		if !tile.scheme.Equal(first.scheme) {
			return nil, fmt.Errorf("%s: is in the scheme %s, but %s is in %s", tile.name, tile.scheme.Name, first.name, first.scheme.Name)
		}
		rasters[i] = &tile.raster
	}
	return asLabels(first.with(mosaic(rasters, gdalio.Nearest, gdalio.Mode)))
}

func mosaic[T sample](tiles []*raster[T], enlarge, reduce gdalio.Resampling) (joined raster[T], err error) {
	first := tiles[0]
	if joined = *first; len(tiles) == 1 {
		return joined, nil
	}
	var whole image.Rectangle
	places, hulls := make([]image.Rectangle, len(tiles)), make([][]position, len(tiles))
	for i, tile := range tiles {
		if tile.depth != first.depth {
			return joined, fmt.Errorf("%s: has %d bands, but %s has %d", tile.name, tile.depth, first.name, first.depth)
		}
		if !tile.grid.georeferenced() {
			return joined, fmt.Errorf("%s: is not georeferenced, so it has no place in a mosaic", tile.name)
		}
		if hulls[i], err = unbrokenHull(sharingCRS(first.grid, tile.grid)); err != nil {
			return joined, fmt.Errorf("%s: %w", tile.name, err)
		}
	}
	for i, shift := range closestTurns(hulls, gdalio.Period(first.grid.CRS)) {
		places[i] = first.grid.moved(-shift).windowAround(hulls[i])
		whole = whole.Union(places[i])
	}
	joined.name, joined.grid = fmt.Sprintf("%s and %d more tiles", first.name, len(tiles)-1), first.grid.Window(whole)
	if err := joined.grid.validate(); err != nil {
		return joined, fmt.Errorf("%s: together they make %w", joined.name, err)
	}
	aligned, parents := make([]raster[T], len(tiles)), make([]identified, len(tiles))
	for i, tile := range tiles {
		if aligned[i], err = tile.align(joined.grid, enlarge, reduce); err != nil {
			return joined, err
		}
		parents[i] = &aligned[i]
	}
	joined.identify = derivedFrom("mosaic", parents...)
	joined.fetch = func(win image.Rectangle, size image.Point) ([]T, error) {
		out := slices.Repeat([]T{first.noData}, size.X*size.Y*first.depth)
		for i, place := range places {
			if !place.Overlaps(win.Add(whole.Min)) {
				continue
			}
			pix, err := aligned[i].fetch(win, size)
			if err != nil {
				return nil, err
			}
			fillGaps(out, pix, first.noData)
		}
		return out, nil
	}
	return joined, nil
}

// unbrokenHull encloses a tile in the first one's CRS, and runs past the seam if the tile lies across it.
func unbrokenHull(first, tile Grid) ([]position, error) {
	hulls, err := tile.hullsIn(first.CRS)
	if len(hulls) == 2 {
		for i := range hulls[0] {
			hulls[0][i].x += gdalio.Period(first.CRS)
		}
	}
	return slices.Concat(hulls...), err
}

// closestTurns returns the multiple of the period to add to each hull's x, so that tiles on both sides of a seam
// come together round the first. Tiles that are spread over the world stay where they are.
func closestTurns(hulls [][]position, period float64) []float64 {
	shifts, all := make([]float64, len(hulls)), boundsOf(slices.Concat(hulls...))
	if period == 0 || !(all.East-all.West > period/2) {
		return shifts
	}
	var spans []Bounds
	for _, hull := range hulls {
		if b := boundsOf(hull); b != noBounds {
			shift := -period * math.Floor(b.West/period)
			spans = append(spans, Bounds{West: b.West + shift, East: b.East + shift})
		}
	}
	slices.SortFunc(spans, func(a, b Bounds) int { return cmp.Compare(a.West, b.West) })
	// The narrowest mosaic begins after the widest gap.
	reach := slices.MaxFunc(spans, func(a, b Bounds) int { return cmp.Compare(a.East, b.East) }).East - period
	start, gap := 0.0, math.Inf(-1)
	for _, span := range spans {
		if span.West-reach > gap {
			start, gap = span.West, span.West-reach
		}
		reach = max(reach, span.East)
	}
	if gap < period/2 {
		return shifts
	}
	turn := func(i int) float64 { return math.Floor((boundsOf(hulls[i]).West - start + gap/2) / period) }
	for i := range shifts {
		shifts[i] = (turn(0) - turn(i)) * period
	}
	return shifts
}

// checkBandOrder fails if one name is that of different bands in two tiles. Names that
// merely differ, as where each holds its tile's date, pass.
func checkBandOrder(tiles []*Image) error {
	firstWith := map[string]*Image{}
	for _, tile := range tiles {
		for i, name := range tile.bands {
			key := strings.ToLower(name)
			if other := firstWith[key]; other == nil {
				firstWith[key] = tile
			} else if name != "" && other != tile && other.depth == tile.depth && !strings.EqualFold(other.bands[i], name) {
				return fmt.Errorf("%s: has the bands %q, but %s has %q", tile.name, tile.bands, other.name, other.bands)
			}
		}
	}
	return nil
}
