package refine

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"
	"slices"
	"sync"

	"github.com/lcnb-go/landcover/lcnb"
)

// tileSide is the unit in which regions are found. Only those that reach a tile's edge are kept between tiles.
const tileSide = 512

// A Region is a connected piece of the foreground, as [Erode] defines that. Pixels that
// touch at a corner are connected, whatever their classes.
type Region struct {
	Pixels int
	Bounds image.Rectangle
	// Length and Width are the axes of the ellipse that has the region's second moments.
	Length, Width float64
}

// Elongation is Length over Width, with a width of at least one pixel.
func (r Region) Elongation() float64 { return r.Length / max(r.Width, 1) }

// Regions lists a map's regions, from the top left. It reads one tile at a time.
func Regions(ctx context.Context, labels *lcnb.Labels) ([]Region, error) {
	if err := checkBackground(labels); err != nil {
		return nil, err
	}
	var regions []Region
	joined, err := joinTiles(ctx, labels, 0, func(whole shape) { regions = append(regions, whole.region()) })
	if err != nil {
		return nil, err
	}
	for i, s := range joined.shapes {
		if joined.root(int32(i)) == int32(i) {
			regions = append(regions, s.region())
		}
	}
	slices.SortFunc(regions, func(a, b Region) int {
		return cmp.Or(a.Bounds.Min.Y-b.Bounds.Min.Y, a.Bounds.Min.X-b.Bounds.Min.X, a.Pixels-b.Pixels)
	})
	return regions, nil
}

// A Sieve says which regions to keep.
type Sieve struct {
	// MinPixels is the least area.
	MinPixels int
	// MaxElongation is the greatest [Region.Elongation]. Zero means any.
	MaxElongation float64
	// MinElongation is the least.
	MinElongation float64
	// MinShare is the least share of a region that must have the code Marker.
	MinShare float64
	Marker   uint8
}

// Sift clears the regions that the sieve does not keep. Its first read goes over the whole map.
func Sift(ctx context.Context, labels *lcnb.Labels, sieve Sieve) (*lcnb.Labels, error) {
	if err := checkBackground(labels); err != nil {
		return nil, err
	}
	join := sync.OnceValues(func() (*joinedTiles, error) { return joinTiles(ctx, labels, sieve.Marker, func(shape) {}) })
	return labelsOf(labels, labels.Scheme(), fmt.Sprint("sift ", sieve), []*lcnb.Labels{labels}, func(win image.Rectangle) (*lcnb.Block[uint8], error) {
		joined, err := join()
		if err != nil {
			return nil, err
		}
		out := lcnb.NewBlock[uint8](win, 1, 0)
		for y := win.Min.Y / tileSide * tileSide; y < win.Max.Y; y += tileSide {
			for x := win.Min.X / tileSide * tileSide; x < win.Max.X; x += tileSide {
				block, err := labels.Read(image.Rect(x, y, x+tileSide, y+tileSide).Intersect(labels.Grid().Bounds()))
				if err != nil {
					return nil, err
				}
				joined.sift(block, sieve)
				out.Paste(block)
			}
		}
		return out, nil
	})
}

func (j *joinedTiles) sift(tile *lcnb.Block[uint8], sieve Sieve) {
	numbers, shapes := findShapes(tile, j.marker)
	keep, next := make([]bool, len(shapes)), j.first[tile.Rect.Min]
	for i, s := range shapes {
		if s.reachesEdgeOf(tile.Rect) {
			s, next = j.shapes[j.parents[next]], next+1
		}
		region := s.region()
		keep[i] = region.Pixels >= sieve.MinPixels && (sieve.MaxElongation == 0 || region.Elongation() <= sieve.MaxElongation) &&
			region.Elongation() >= sieve.MinElongation && float64(s.marked) >= sieve.MinShare*float64(s.pixels)
	}
	for i, number := range numbers {
		if number >= 0 && !keep[number] {
			tile.Pix[i] = 0
		}
	}
}

// A shape sums up pixels. Its moments are whole numbers, so the order of adding cannot matter.
type shape struct {
	pixels, marked   int
	bounds           image.Rectangle
	x, y, xx, xy, yy float64
}

func (s *shape) add(other shape) {
	*s = shape{s.pixels + other.pixels, s.marked + other.marked, s.bounds.Union(other.bounds), s.x + other.x, s.y + other.y, s.xx + other.xx, s.xy + other.xy, s.yy + other.yy}
}

func (s shape) reachesEdgeOf(tile image.Rectangle) bool { return !s.bounds.In(tile.Inset(1)) }

func (s shape) region() Region {
	n := float64(s.pixels)
	meanX, meanY := s.x/n, s.y/n
	xx, xy, yy := s.xx/n-meanX*meanX, s.xy/n-meanX*meanY, s.yy/n-meanY*meanY
	middle, spread := (xx+yy)/2, math.Hypot((xx-yy)/2, xy)
	return Region{s.pixels, s.bounds, 4 * math.Sqrt(max(0, middle+spread)), 4 * math.Sqrt(max(0, middle-spread))}
}

// findShapes floods each region of a tile. It returns each pixel's shape, or -1.
func findShapes(tile *lcnb.Block[uint8], marker uint8) (numbers []int32, shapes []shape) {
	width, height := tile.Rect.Dx(), tile.Rect.Dy()
	numbers = slices.Repeat([]int32{-1}, len(tile.Pix))
	var stack []int
	for start, code := range tile.Pix {
		if !isChange(code) || numbers[start] >= 0 {
			continue
		}
		var s shape
		numbers[start], stack = int32(len(shapes)), append(stack, start)
		for len(stack) > 0 {
			column, row := stack[len(stack)-1]%width, stack[len(stack)-1]/width
			stack = stack[:len(stack)-1]
			p := tile.Rect.Min.Add(image.Pt(column, row))
			x, y := float64(p.X), float64(p.Y)
			if tile.Pix[row*width+column] == marker {
				s.marked++
			}
			s.add(shape{1, 0, image.Rect(p.X, p.Y, p.X+1, p.Y+1), x, y, x * x, x * y, y * y})
			for r := max(row-1, 0); r <= min(row+1, height-1); r++ {
				for c := max(column-1, 0); c <= min(column+1, width-1); c++ {
					if i := r*width + c; isChange(tile.Pix[i]) && numbers[i] < 0 {
						numbers[i], stack = numbers[start], append(stack, i)
					}
				}
			}
		}
		shapes = append(shapes, s)
	}
	return numbers, shapes
}

// joinedTiles is a union-find forest over the shapes that reach their tile's edge.
type joinedTiles struct {
	shapes  []shape // At a root, the whole region.
	parents []int32
	marker  uint8
	first   map[image.Point]int32 // Where each tile's shapes begin.
}

func (j *joinedTiles) root(i int32) int32 {
	for j.parents[i] != i {
		j.parents[i] = j.parents[j.parents[i]]
		i = j.parents[i]
	}
	return i
}

func (j *joinedTiles) join(a, b int32) {
	if a < 0 || b < 0 {
		return
	}
	if a, b = j.root(a), j.root(b); a != b {
		j.shapes[a].add(j.shapes[b])
		j.parents[b] = a
	}
}

// joinTiles hands each region that lies within one tile to inner, and joins the others.
func joinTiles(ctx context.Context, labels *lcnb.Labels, marker uint8, inner func(shape)) (*joinedTiles, error) {
	j, grid := &joinedTiles{marker: marker, first: map[image.Point]int32{}}, labels.Grid()
	// The shapes along the last row of the tiles above and of these tiles, and down the last column to the left.
	above, below := slices.Repeat([]int32{-1}, grid.Width), slices.Repeat([]int32{-1}, grid.Width)
	var left []int32
	for tile := range grid.Tiles(tileSide) {
		block, err := labels.Read(tile)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if tile.Min.X == 0 {
			above, below, left = below, above, nil
		}
		at := j.addTile(block, inner)
		for x := tile.Min.X; x < tile.Max.X; x++ {
			for _, neighbour := range above[max(x-1, 0):min(x+2, grid.Width)] {
				j.join(at(x-tile.Min.X, 0), neighbour)
			}
			below[x] = at(x-tile.Min.X, tile.Dy()-1)
		}
		right := make([]int32, tile.Dy())
		for y := range right {
			for _, neighbour := range left[min(max(y-1, 0), len(left)):min(y+2, len(left))] {
				j.join(at(0, y), neighbour)
			}
			right[y] = at(tile.Dx()-1, y)
		}
		left = right
	}
	for i := range j.parents {
		j.parents[i] = j.root(int32(i)) // So that readers need not write.
	}
	return j, nil
}

// addTile returns the shape in j of each pixel on the tile's edge, or -1.
func (j *joinedTiles) addTile(tile *lcnb.Block[uint8], inner func(shape)) func(column, row int) int32 {
	numbers, shapes := findShapes(tile, j.marker)
	j.first[tile.Rect.Min] = int32(len(j.shapes))
	added := make([]int32, len(shapes))
	for i, s := range shapes {
		if added[i] = int32(len(j.shapes)); s.reachesEdgeOf(tile.Rect) {
			j.shapes, j.parents = append(j.shapes, s), append(j.parents, added[i])
		} else {
			inner(s)
		}
	}
	return func(column, row int) int32 {
		if number := numbers[row*tile.Rect.Dx()+column]; number >= 0 {
			return added[number]
		}
		return -1
	}
}
