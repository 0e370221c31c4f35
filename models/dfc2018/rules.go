package dfc2018

import (
	"context"
	"errors"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// A Rule corrects a map. Sizes are in metres, so that it carries to other resolutions; a pixel of unknown size counts as one.
// The rules here take their settings as they are. [First] has their defaults.
type Rule interface {
	Apply(ctx context.Context, labels *lcnb.Labels, sensors Sensors) (*lcnb.Labels, error)
}

// RuleFunc makes a rule of a function.
type RuleFunc func(ctx context.Context, labels *lcnb.Labels, sensors Sensors) (*lcnb.Labels, error)

// Apply implements [Rule].
func (f RuleFunc) Apply(ctx context.Context, labels *lcnb.Labels, sensors Sensors) (*lcnb.Labels, error) {
	return f(ctx, labels, sensors)
}

// Apply runs rules in turn, and remembers each one's map, since the next may read it many times.
func Apply(ctx context.Context, labels *lcnb.Labels, sensors Sensors, rules ...Rule) (_ *lcnb.Labels, err error) {
	for _, rule := range rules {
		if labels == nil || rule == nil {
			break
		}
		if labels, err = rule.Apply(ctx, labels, sensors); err == nil && labels != nil {
			labels, err = labels.Remember(ctx, "Correcting the map")
		}
		if err != nil {
			return nil, err
		}
	}
	if labels == nil || slices.Contains(rules, nil) {
		return nil, errors.New("a rule, or the map that it was given or gave, is nil")
	}
	return labels, nil
}

func has(ctx context.Context, im *lcnb.Image, sensor, rule string) bool {
	if im == nil {
		fitting.Note(ctx, "there is no %s, so the rule on %s is left out", sensor, rule)
	}
	return im != nil
}

// tidy opens and then closes a mask.
func (c *chain) tidy(mask *lcnb.Labels, metres float64, grid lcnb.Grid) *lcnb.Labels {
	return c.labels(refine.Close(c.labels(refine.Open(mask, radiusFor(metres, grid))), radiusFor(metres, grid)))
}

// between is a mask of where one band lies between two values.
func (c *chain) between(im *lcnb.Image, low, high float64) *lcnb.Labels {
	return c.labels(refine.Paint(c.labels(refine.Above([]float64{low}, im)), 0, c.labels(refine.Above([]float64{high}, im))))
}

// Highways finds straight bands of roads of any kind by the Hough transform, and calls those that are wide and long enough highways.
type Highways struct {
	// Speck is the side of the square that opens and closes the roads. Networks under MinArea square metres are left out.
	Speck   float64 `json:"speck"`
	MinArea float64 `json:"min_area"`
	// Of the Lines strongest bands, a highway is at least Width wide and Length long,
	// and paves the share Fill of its band from one edge of the map to the other.
	Lines  int     `json:"lines"`
	Width  float64 `json:"width"`
	Length float64 `json:"length"`
	Fill   float64 `json:"fill"`
	// Known looks for the bands only among what is mapped as highway already, as the second team did.
	Known bool `json:"known"`
}

// Apply implements [Rule].
func (h Highways) Apply(ctx context.Context, labels *lcnb.Labels, _ Sensors) (*lcnb.Labels, error) {
	c, grid := new(chain), gridOf(labels)
	paved := c.labels(refine.Mask(labels, roads, thoroughfares, highways))
	searched := paved
	if h.Known {
		searched = c.labels(refine.Mask(labels, highways))
	}
	network := c.labels(refine.Sift(ctx, c.tidy(searched, h.Speck, grid), refine.Sieve{MinPixels: fitting.PixelsIn(h.MinArea, grid)}))
	// Long streets would outvote a short highway, so all that is far too narrow goes first.
	network = c.labels(refine.Open(c.labels(refine.Close(network, radiusFor(h.Width/4, grid))), radiusFor(h.Width/2, grid)))
	if c.err != nil {
		return nil, c.err
	}
	strips, err := refine.Strips(ctx, c.labels(network.Remember(ctx, "Tracing the roads")), h.Lines, max(1, int(pixelsFor(h.Width, grid))))
	if err != nil {
		return c.result(nil, err)
	}
	strips = slices.DeleteFunc(strips, func(s refine.Strip) bool {
		return float64(s.Width()) < pixelsFor(h.Width, grid) || float64(s.Length) < pixelsFor(h.Length, grid) || s.Fill < h.Fill
	})
	return c.result(refine.Paint(labels, highways, paved, c.labels(refine.StripMask(labels, strips...))))
}

// Parking calls a broad stretch of paving a parking lot if enough of it is cars.
type Parking struct {
	// Paving under Width wide, such as a street, or under MinArea square metres, is left as it is.
	Width    float64 `json:"width"`
	MinArea  float64 `json:"min_area"`
	CarShare float64 `json:"car_share"`
}

// Apply implements [Rule].
func (p Parking) Apply(ctx context.Context, labels *lcnb.Labels, _ Sensors) (*lcnb.Labels, error) {
	return growFrom(ctx, labels, cars, []uint8{roads, thoroughfares, pavedLots}, pavedLots, p.Width, p.MinArea, p.CarShare)
}

// BareSoil calls a broad stretch of road and bare earth all bare earth, if Share of it is so already.
type BareSoil struct {
	Width   float64 `json:"width"`
	MinArea float64 `json:"min_area"`
	Share   float64 `json:"share"`
}

// Apply implements [Rule].
func (b BareSoil) Apply(ctx context.Context, labels *lcnb.Labels, _ Sensors) (*lcnb.Labels, error) {
	return growFrom(ctx, labels, bareEarth, []uint8{roads}, bareEarth, b.Width, b.MinArea, b.Share)
}

var marking = &lcnb.Scheme{Name: "marking", Classes: []lcnb.Class{{Code: 0, Name: "other"}, {Code: 1, Name: "doubtful"}, {Code: 2, Name: "marker"}}}

// growFrom recodes the doubtful classes in each broad region of them and the marker that has enough of the marker.
func growFrom(ctx context.Context, labels *lcnb.Labels, marker uint8, doubtful []uint8, code uint8, width, minArea, share float64) (*lcnb.Labels, error) {
	c, grid, table := new(chain), gridOf(labels), map[uint8]uint8{marker: 2}
	for _, class := range doubtful {
		table[class] = 1
	}
	// Specks of other classes are closed first, or nothing would survive the opening.
	whole := c.labels(refine.Close(c.labels(refine.Translate(labels, marking, table, 0)), radiusFor(width/4, grid)))
	broad := c.labels(refine.Open(whole, radiusFor(width, grid)))
	found := c.labels(refine.Sift(ctx, broad, refine.Sieve{MinPixels: fitting.PixelsIn(minArea, grid), Marker: 2, MinShare: share}))
	return c.result(refine.Paint(labels, code, found, c.labels(refine.Mask(labels, doubtful...))))
}

// Turf calls a road with an NDVI over the limit artificial turf, once that is opened and closed by a square of Speck.
type Turf struct {
	NDVI  float64 `json:"ndvi"`
	Speck float64 `json:"speck"`
}

// Apply implements [Rule].
func (t Turf) Apply(ctx context.Context, labels *lcnb.Labels, s Sensors) (*lcnb.Labels, error) {
	if !has(ctx, s.NDVI(), "near-infrared", "artificial turf") {
		return labels, nil
	}
	c := new(chain)
	greenRoads := c.labels(refine.Paint(c.labels(refine.Mask(labels)), 1, c.labels(refine.Mask(labels, roads, thoroughfares, highways)), c.labels(refine.Above([]float64{t.NDVI}, s.NDVI()))))
	return c.result(refine.Paint(labels, artificialTurf, c.tidy(greenRoads, t.Speck, gridOf(labels))))
}

// Trains calls all that stands from Low to High a train, if its roundness, or width over length, is under Roundness.
type Trains struct {
	Low       float64 `json:"low"`
	High      float64 `json:"high"`
	Roundness float64 `json:"roundness"`
	// MinArea, in square metres, leaves out the slivers along walls and crowns.
	MinArea float64 `json:"min_area"`
}

// Apply implements [Rule].
func (t Trains) Apply(ctx context.Context, labels *lcnb.Labels, s Sensors) (*lcnb.Labels, error) {
	if !has(ctx, s.Height, "height", "trains") {
		return labels, nil
	}
	c := new(chain)
	sieve := refine.Sieve{MinPixels: fitting.PixelsIn(t.MinArea, gridOf(labels)), MinElongation: 1 / t.Roundness}
	return c.result(refine.Paint(labels, trains, c.labels(refine.Sift(ctx, c.between(s.Height, t.Low, t.High), sieve))))
}

// Seats calls roads that stand from Low to High stadium seats.
type Seats struct {
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// Apply implements [Rule].
func (r Seats) Apply(ctx context.Context, labels *lcnb.Labels, s Sensors) (*lcnb.Labels, error) {
	if !has(ctx, s.Height, "height", "stadium seats") {
		return labels, nil
	}
	c := new(chain)
	return c.result(refine.Paint(labels, stadiumSeats, c.labels(refine.Mask(labels, roads, thoroughfares, highways)), c.between(s.Height, r.Low, r.High)))
}

// Majority is a vote in a square of Side. It works in any scheme.
type Majority struct {
	Side float64 `json:"side"`
}

// Apply implements [Rule].
func (m Majority) Apply(_ context.Context, labels *lcnb.Labels, _ Sensors) (*lcnb.Labels, error) {
	return refine.Majority(labels, radiusFor(m.Side, gridOf(labels)))
}

// Grass calls grass of either kind healthy if its NDVI is over the limit, and else stressed.
type Grass struct {
	NDVI float64 `json:"ndvi"`
}

// Apply implements [Rule].
func (g Grass) Apply(ctx context.Context, labels *lcnb.Labels, s Sensors) (*lcnb.Labels, error) {
	if !has(ctx, s.NDVI(), "near-infrared", "grass") {
		return labels, nil
	}
	c := new(chain)
	grass := c.labels(refine.Mask(labels, healthyGrass, stressedGrass))
	return c.result(refine.Paint(c.labels(refine.Paint(labels, stressedGrass, grass, c.labels(refine.Above([]float64{-2}, s.NDVI())))), healthyGrass, grass, c.labels(refine.Above([]float64{g.NDVI}, s.NDVI()))))
}

// Morphology runs [refine.OpenClasses] with a square of Side, so many Times. It works in any scheme, and in the contest's it spares cars and crosswalks.
type Morphology struct {
	Side  float64 `json:"side"`
	Times int     `json:"times"`
}

// Apply implements [Rule].
func (m Morphology) Apply(_ context.Context, labels *lcnb.Labels, _ Sensors) (*lcnb.Labels, error) {
	c, radius := new(chain), radiusFor(m.Side, gridOf(labels))
	var spared []uint8
	if labels != nil && labels.Scheme().Equal(lcnb.DFC2018) {
		spared = []uint8{cars, crosswalks}
	}
	for range min(m.Times, 10) {
		labels = c.labels(refine.OpenClasses(labels, radius, spared...))
	}
	return c.result(labels, nil)
}
