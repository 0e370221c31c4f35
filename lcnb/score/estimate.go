package score

import (
	"context"
	"fmt"
	"image"
	"math"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/internal/ground"
)

// An Interval is an estimate with a 95 % confidence interval of Value ± Margin.
type Interval struct{ Value, Margin float64 }

// Estimates are what a checked sample says of a whole map.
type Estimates struct {
	// Name is that of the map.
	Name   string
	Scheme *lcnb.Scheme

	// Unchecked points have no reference or were deleted, and count in no estimate.
	Checked, Unchecked int
	// Confusion counts points by reference class, then by mapped class, in the scheme's order.
	Confusion [][]int64

	OverallAccuracy Interval
	Classes         []ClassEstimate
}

// A ClassEstimate holds one class's estimates.
type ClassEstimate struct {
	Mapped Area
	// Points is how many that the map gives to the class were checked.
	Points int
	// Share and Hectares are the class's true extent. Hectares is NaN if the map has no CRS.
	Share, Hectares Interval
	// UsersAccuracy is the class's precision, and ProducersAccuracy its recall.
	UsersAccuracy, ProducersAccuracy Interval
	// Rough is set if three more points could outweigh the margin of the area. That margin, and
	// the producer's accuracy's, are then likely to be too narrow.
	Rough bool
}

// A stratum is what the checked points of one mapped class say of each reference class.
type stratum struct {
	points           []Point
	shares, variance []float64
}

// Estimate corrects a map's areas for its errors and estimates its accuracy, by the
// stratified estimators of Olofsson et al. (2014), doi:10.1016/j.rse.2014.02.015.
// Each class in the map needs two checked points.
func Estimate(ctx context.Context, s *Sample) (*Estimates, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	areas, err := s.census.areas(ctx)
	if err != nil {
		return nil, err
	}
	n, index := len(areas.Classes), areas.Scheme.Indexes()
	e := &Estimates{Name: areas.Name, Scheme: areas.Scheme, Checked: s.checked(), Unchecked: s.drawn - s.checked(), Confusion: newMatrix(n)}
	strata := make([]stratum, n)
	for _, p := range s.Points {
		if i := index[p.Mapped]; p.Reference != lcnb.NoData {
			strata[i].points = append(strata[i].points, p)
			e.Confusion[index[p.Reference]][i]++
		}
	}
	if err := s.checkEnough(areas, strata); err != nil {
		return nil, err
	}
	var hectares, perPoint, accuracy, accuracyVariance float64
	for i, area := range areas.Classes {
		st := &strata[i]
		whole := int64(len(st.points)) == area.Pixels
		if st.measure(s.Map().Grid(), &index, n, whole); !whole {
			perPoint = max(perPoint, area.Share/float64(len(st.points)))
		}
		hectares += area.Hectares
		accuracy += area.Share * st.shares[i]
		accuracyVariance += area.Share * area.Share * st.variance[i]
	}
	e.OverallAccuracy = interval(accuracy, accuracyVariance)
	for j, area := range areas.Classes {
		var share, ownVariance, otherVariance float64
		for i, st := range strata {
			weight := areas.Classes[i].Share
			if share += weight * st.shares[j]; i == j {
				ownVariance = weight * weight * st.variance[j]
			} else {
				otherVariance += weight * weight * st.variance[j]
			}
		}
		recall := area.Share * strata[j].shares[j] / share
		c := ClassEstimate{
			Mapped: area, Points: len(strata[j].points),
			Share:             interval(share, ownVariance+otherVariance),
			UsersAccuracy:     interval(strata[j].shares[j], strata[j].variance[j]),
			ProducersAccuracy: interval(recall, ((1-recall)*(1-recall)*ownVariance+recall*recall*otherVariance)/(share*share)),
		}
		if area.Pixels == 0 {
			c.UsersAccuracy = Interval{math.NaN(), math.NaN()}
		}
		c.Hectares = Interval{c.Share.Value * hectares, c.Share.Margin * hectares}
		// A class that a stratum's points all miss may still take three points' worth of it.
		c.Rough = c.Share.Margin < 3*perPoint
		e.Classes = append(e.Classes, c)
	}
	return e, nil
}

func interval(value, variance float64) Interval { return Interval{value, 1.96 * math.Sqrt(variance)} }

func (s *Sample) checkEnough(areas *Areas, strata []stratum) error {
	if s.checked() == 0 {
		return fmt.Errorf("%s: all %d points are unchecked; give each the name or code of its true class as its reference", s.name(), s.drawn)
	}
	var short []string
	for i, area := range areas.Classes {
		if n := len(strata[i].points); int64(n) < min(2, area.Pixels) {
			short = append(short, fmt.Sprintf("%q has %d", area.Name, n))
		}
	}
	if short != nil {
		return fmt.Errorf("%s: each mapped class needs 2 checked points for an interval, but %s; %d of the %d points are unchecked",
			s.name(), strings.Join(short, ", "), s.drawn-s.checked(), s.drawn)
	}
	return nil
}

// measure weighs points by their pixels' ground, which varies across a map in degrees. With equal
// pixels the variance is the paper's p(1-p)/(n-1). A stratum that was checked whole has none.
func (st *stratum) measure(grid lcnb.Grid, index *[256]int, classes int, whole bool) {
	st.shares, st.variance = make([]float64, classes), make([]float64, classes)
	squares := make([]float64, classes)
	var sum, sumOfSquares float64
	pixels := make([]image.Point, len(st.points))
	for i, p := range st.points {
		pixels[i] = image.Pt(p.X, p.Y)
	}
	var sizes []float64
	if _, _, err := grid.PixelSize(); err == nil {
		sizes, _ = ground.PixelAreas(grid.CRS, grid.ToMap, pixels) // It fails only where PixelSize does.
	}
	for i, p := range st.points {
		size := 1.0
		if sizes != nil && sizes[i] > 0 {
			size = sizes[i]
		}
		st.shares[index[p.Reference]] += size
		squares[index[p.Reference]] += size * size
		sum, sumOfSquares = sum+size, sumOfSquares+size*size
	}
	n := float64(len(st.points))
	for j := 0; j < classes && n > 0; j++ {
		st.shares[j] /= sum
		if p := st.shares[j]; !whole {
			st.variance[j] = n / (n - 1) * (squares[j]*(1-p)*(1-p) + (sumOfSquares-squares[j])*p*p) / (sum * sum)
		}
	}
}
