package lcnb

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/internal/notes"
)

// A History is the maps of one place at several dates, the earliest first. They share a grid and a scheme.
type History struct {
	Dates []string
	Maps  []*Labels
	// Probabilities has those behind each map. It is nil if they are not known.
	Probabilities []*Probabilities
}

// maxHistoryDates is how many dates a map of the date of change can name.
const maxHistoryDates = 254

// Change returns the change between two of the dates, as [Change] does.
func (h History) Change(from, to string) (*Labels, error) {
	if err := h.validate(); err != nil {
		return nil, err
	}
	for _, date := range []string{from, to} {
		if !slices.Contains(h.Dates, date) {
			return nil, fmt.Errorf("the history has no date %q; it has %s", date, h.span())
		}
	}
	before, after := slices.Index(h.Dates, from), slices.Index(h.Dates, to)
	if before > after {
		notes.Say(fmt.Sprintf("the change from %q to %q", from, to), "runs backwards in time, so loss is mapped as gain; give the earlier date first")
	}
	return Change(h.Maps[before], h.Maps[after])
}

// DateOfChange returns, for each pixel, the date since which it has had its last class: that of its latest change.
// The code is the date's position in Dates, its class is named after the date, and [NoChange] is 0.
// Dates at which a pixel is [NoData] are passed over, and a pixel that is mapped at fewer than two is NoData.
//
// The history must have from 2 to 254 dates.
func (h History) DateOfChange() (*Labels, error) {
	if err := h.validate(); err != nil {
		return nil, err
	}
	if n := len(h.Dates); n < 2 {
		return nil, fmt.Errorf("the date of change needs two dates or more, but the history has only %q", h.Dates[0])
	} else if n > maxHistoryDates {
		return nil, fmt.Errorf("the history has %d dates, and a map of the date of change can name at most %d; use fewer dates", n, maxHistoryDates)
	}
	maps, inputs, scheme := slices.Clone(h.Maps), make([]identified, len(h.Maps)), dateScheme(h.Dates)
	for i, m := range maps {
		inputs[i] = m
	}
	return &Labels{&classMap{scheme: scheme, raster: raster[uint8]{
		name: "date of change from " + h.Dates[0] + " to " + h.Dates[len(maps)-1], grid: maps[0].grid, depth: 1, noData: NoData,
		identify: derivedFrom("date of change\n"+scheme.key(), inputs...),
		fetch:    func(win image.Rectangle, size image.Point) ([]uint8, error) { return latestChange(maps, win, size) },
	}}}, nil
}

// latestChange holds one date's window at a time.
func latestChange(maps []*Labels, win image.Rectangle, size image.Point) ([]uint8, error) {
	since := slices.Repeat([]uint8{NoData}, size.X*size.Y)
	last := slices.Clone(since)
	for date, m := range maps {
		codes, err := m.fetch(win, size)
		if err != nil {
			return nil, err
		}
		for i, code := range codes {
			switch {
			case code == NoData:
				continue
			case last[i] == NoData:
			case code != last[i]:
				since[i] = uint8(date)
			case since[i] == NoData:
				since[i] = NoChange
			}
			last[i] = code
		}
	}
	return since, nil
}

// dateRamp follows viridis from yellow to purple, so that a later date is darker.
var dateRamp = []Color{{253, 231, 37}, {94, 201, 98}, {33, 145, 140}, {59, 82, 139}, {68, 1, 84}}

func dateScheme(dates []string) *Scheme {
	scheme := &Scheme{Name: "date-of-change", Classes: []Class{{NoChange, "no change", ChangeMask.Classes[0].Color}}}
	for i, date := range dates[1:] {
		at := float64(i*(len(dateRamp)-1)) / float64(max(1, len(dates)-2))
		step := min(int(at), len(dateRamp)-2)
		mix := func(a, b uint8) uint8 {
			return uint8(math.Round(float64(a) + (float64(b)-float64(a))*(at-float64(step))))
		}
		a, b := dateRamp[step], dateRamp[step+1]
		scheme.Classes = append(scheme.Classes, Class{uint8(i + 1), date, Color{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B)}})
	}
	return scheme
}

func (h History) String() string {
	if err := h.validate(); err != nil {
		return err.Error()
	}
	return fmt.Sprintf("history of %s; %s; scheme %s", h.span(), h.Maps[0].grid, h.Maps[0].scheme.Name)
}

func (h History) span() string {
	if len(h.Dates) == 1 {
		return fmt.Sprintf("the date %q", h.Dates[0])
	}
	return fmt.Sprintf("%d dates from %q to %q", len(h.Dates), h.Dates[0], h.Dates[len(h.Dates)-1])
}

// validate reports what makes a history that was put together by hand unusable.
func (h History) validate() error {
	switch n := len(h.Dates); {
	case n != len(h.Maps):
		return fmt.Errorf("the history has %d dates but %d maps", n, len(h.Maps))
	case n == 0:
		return errors.New("the history has no dates")
	case len(h.Probabilities) != 0 && len(h.Probabilities) != n:
		return fmt.Errorf("the history has %d dates but probabilities for %d", n, len(h.Probabilities))
	}
	seen := map[string]bool{}
	for i, m := range h.Maps {
		switch date, first := h.Dates[i], h.Maps[0]; {
		case m == nil || m.classMap == nil:
			return fmt.Errorf("the history has no map for the date %q", date)
		case date == "" && len(h.Dates) > 1:
			return fmt.Errorf("%s: has no date in the history", m.name)
		case seen[date]:
			return fmt.Errorf("the history has the date %q twice", date)
		case !m.scheme.Equal(first.scheme):
			return fmt.Errorf("%s: is in the scheme %s, but the history's first map is in %s; Labels.To converts it", m.name, m.scheme.Name, first.scheme.Name)
		case !m.grid.Equal(first.grid):
			return fmt.Errorf("%s: is %s, but the history's first map is %s; Labels.Align puts it on that grid", m.name, m.grid, first.grid)
		}
		seen[h.Dates[i]] = true
	}
	return nil
}
