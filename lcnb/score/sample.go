package score

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
)

const (
	usualFloor = 50
	maxPoints  = 1_000_000
)

// A Design says how to draw a sample. Points go to the map's classes in proportion to
// their pixels, except that a rare class gets Floor.
type Design struct {
	// Points is the sample's size. Zero means 100 for each class in the map, and at least 500.
	Points int
	// Floor is the least that a class gets, if it has that many pixels. Zero means 50, or
	// fewer if the floors would come to more than half of the points.
	Floor int
	Seed  int64
}

// A Sample is a stratified random sample of a map's pixels, whose strata are the map's classes.
type Sample struct {
	// Points are drawn in random order, so the first so many are a random sample too.
	Points []Point

	census *census
	drawn  int    // More than len(Points) if rows were deleted.
	path   string // Of the file that it was read from, if any.
}

// A Point is one pixel of a sample.
type Point struct {
	ID int
	// X and Y are the pixel's column and row, from 0.
	X, Y int
	// Mapped is the map's code there. Reference is the true one, or [lcnb.NoData] until it is checked.
	Mapped, Reference uint8
}

// DrawSample draws pixels of a map or a change map, without replacement, for someone to check.
func DrawSample(ctx context.Context, m lcnb.Map, design Design) (*Sample, error) {
	if design.Points < 0 || design.Points > maxPoints {
		return nil, fmt.Errorf("a sample cannot have %d points; the most is %d", design.Points, maxPoints)
	}
	if design.Floor < 0 || design.Floor == 1 {
		return nil, fmt.Errorf("a floor of %d is too low; a class needs 2 points for an interval", design.Floor)
	}
	c, err := takeCensus(ctx, m, nil)
	if err != nil {
		return nil, err
	}
	counts, err := design.allocate(c.pixels[:])
	if err != nil {
		return nil, fmt.Errorf("%s: %w", m.Name(), err)
	}
	random := rand.New(rand.NewPCG(uint64(design.Seed), 0))
	var ranks [256][]int64
	for code, n := range counts {
		ranks[code] = choose(random, n, c.pixels[code])
	}
	var points []Point
	var seen [256]int64
	err = eachBlock(ctx, m, func(block *lcnb.Block[uint8]) {
		for i, code := range block.Pix {
			if next := ranks[code]; len(next) > 0 && next[0] == seen[code] {
				at := block.Rect
				points = append(points, Point{X: at.Min.X + i%at.Dx(), Y: at.Min.Y + i/at.Dx(), Mapped: code, Reference: lcnb.NoData})
				ranks[code] = next[1:]
			}
			seen[code]++
		}
	})
	if err != nil {
		return nil, err
	}
	random.Shuffle(len(points), func(i, j int) { points[i], points[j] = points[j], points[i] })
	for i := range points {
		points[i].ID = i + 1
	}
	return &Sample{Points: points, census: c, drawn: len(points)}, nil
}

// allocate gives each stratum its floor, then each further point to the one that is furthest below its share.
func (d Design) allocate(pixels []int64) ([]int64, error) {
	var strata []int
	for i, n := range pixels {
		if n > 0 {
			strata = append(strata, i)
		}
	}
	points := cmp.Or(d.Points, max(500, 2*usualFloor*len(strata)))
	floor := cmp.Or(d.Floor, max(2, min(usualFloor, points/(2*len(strata)))))
	counts, given := make([]int64, len(pixels)), 0
	for _, i := range strata {
		counts[i] = min(int64(floor), pixels[i])
		given += int(counts[i])
	}
	if given > points {
		return nil, fmt.Errorf("%d points are too few to give %d to each of its %d classes; ask for at least %d", points, floor, len(strata), given)
	}
	claim := func(i int) float64 { return float64(pixels[i]) / float64(2*counts[i]+1) }
	for ; given < points; given++ {
		if strata = slices.DeleteFunc(strata, func(i int) bool { return counts[i] == pixels[i] }); len(strata) == 0 {
			break
		}
		counts[slices.MaxFunc(strata, func(a, b int) int { return cmp.Compare(claim(a), claim(b)) })]++
	}
	return counts, nil
}

// choose returns n different numbers below limit, in order. Floyd's method needs no memory for the others.
func choose(random *rand.Rand, n, limit int64) []int64 {
	if n == 0 {
		return nil
	}
	chosen := make(map[int64]bool, n)
	for top := limit - n; top < limit; top++ {
		pick := random.Int64N(top + 1)
		if chosen[pick] {
			pick = top
		}
		chosen[pick] = true
	}
	return slices.Sorted(maps.Keys(chosen))
}

// Map is the map that the sample was drawn from.
func (s *Sample) Map() lcnb.Map {
	if s == nil || s.census == nil {
		return nil
	}
	return s.census.of
}

// Check sets every point's reference from the truth, in place of a person. Where the truth
// is finer than the map, that is the commonest class in the map's pixel. Where it is
// nodata or does not reach, the point stays as it was, and a note counts such points.
func (s *Sample) Check(ctx context.Context, truth *lcnb.Truth) error {
	if err := s.validate(); err != nil {
		return err
	}
	if truth == nil {
		return errors.New("the truth is nil")
	}
	m := s.Map()
	converted, err := truth.To(m.Scheme())
	if err != nil {
		if shared, sharedErr := m.Scheme().Shared(truth.Scheme()); sharedErr == nil {
			return fmt.Errorf("%s: has no classes of %s; translate the map to %s before drawing its sample", truth.Name(), m.Scheme().Name, shared.Name)
		}
		return err
	}
	if truth, err = converted.Align(m.Grid()); err != nil {
		return err
	}
	points, missed := slices.Clone(s.Points), 0
	for i, p := range points {
		block, err := truth.Read(pixelAt(p.X, p.Y))
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if block.Pix[0] != lcnb.NoData {
			points[i].Reference = block.Pix[0]
		} else {
			missed++
		}
	}
	if missed > 0 {
		lcnb.ReporterOf(ctx).Note(fmt.Sprintf("%s: gives no reference to %d of the %d points, which lie outside it or on its nodata; check those yourself, or the estimates will leave them out",
			truth.Name(), missed, len(points)))
	}
	s.Points = points
	return nil
}

// validate guards against what a program may have done to Points.
func (s *Sample) validate() error {
	if s.Map() == nil {
		return errors.New("the sample is empty; DrawSample or OpenSample makes one")
	}
	scheme := s.Map().Scheme()
	index, ids, places := scheme.Indexes(), make(map[int]bool, len(s.Points)), make(map[[2]int]bool, len(s.Points))
	for _, p := range s.Points {
		switch place := [2]int{p.X, p.Y}; {
		case p.ID < 1 || p.ID > s.drawn || s.census.pixels[p.Mapped] == 0 || !pixelAt(p.X, p.Y).In(s.Map().Grid().Bounds()):
			return fmt.Errorf("%s: point %d is not one of the %d that were drawn", s.name(), p.ID, s.drawn)
		case ids[p.ID] || places[place]:
			return fmt.Errorf("%s: point %d, or its pixel, appears twice", s.name(), p.ID)
		case p.Reference != lcnb.NoData && index[p.Reference] < 0:
			return fmt.Errorf("%s: point %d has the reference %d, which is not a code of %s", s.name(), p.ID, p.Reference, scheme.Name)
		default:
			ids[p.ID], places[place] = true, true
		}
	}
	return nil
}

func (s *Sample) name() string { return cmp.Or(s.path, "the sample of "+s.Map().Name()) }

func (s *Sample) checked() (n int) {
	for _, p := range s.Points {
		if p.Reference != lcnb.NoData {
			n++
		}
	}
	return n
}

func (s *Sample) String() string {
	if s.Map() == nil {
		return "an empty sample"
	}
	return fmt.Sprintf("%d points of %s, %d of them unchecked", s.drawn, s.Map().Name(), s.drawn-s.checked())
}
