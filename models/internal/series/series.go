// Package series smooths the maps of one place through time, so that a class persists unless the evidence says otherwise.
//
// Each pixel's classes maximise the sum, over the dates, of the probability of that date's class, less a penalty for each
// change. That is a Potts model, which the Viterbi algorithm solves. The dates between two changes all get the mean of
// their probabilities. A date at which the pixel is masked adds nothing to the sum, and so takes its class from the others,
// if there are two or more.
package series

import (
	"cmp"
	"context"
	"embed"
	"fmt"
	"image"
	"os"

	"github.com/lcnb-go/landcover/internal/inuse"
	"github.com/lcnb-go/landcover/internal/parts"
	"github.com/lcnb-go/landcover/internal/readings"
	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

//go:embed *[^t].go
var source embed.FS

var codeVersion = version.Register("models/internal/series", source)

// usualPenalty is over 1/2, so that no single date, such as one with unmasked cloud, can make a class come and go.
// It is under 1, so that a clear change at the last date is found.
const usualPenalty = 0.6

// An Observation is what one date shows of a window.
type Observation struct {
	// P is NaN where the date is masked.
	P *lcnb.Block[float32]
	// Penalty is that for a change from the date at which the pixel was last seen. If the class does not change, the probabilities
	// are moved towards equal ones by the share Doubt. Both are nil for the usual penalty and no doubt.
	Penalty, Doubt *lcnb.Block[float32]
}

// An Observer is called for each window of each date, in time order. Earlier has what it gave for the dates before.
type Observer func(date int, win image.Rectangle, earlier []*lcnb.Probabilities) (Observation, error)

// A Result has a map for each date, and the number of its pixels whose probabilities were flattened by over a half.
type Result struct {
	Maps    []*lcnb.Probabilities
	Doubted []int
}

const doubtedFile = "doubted.json"

// Smooth takes maps on one grid, in time order, and has the same penalty everywhere.
func Smooth(ctx context.Context, maps []*lcnb.Probabilities) ([]*lcnb.Probabilities, error) {
	var ids []string
	for _, p := range maps {
		id, err := p.Fingerprint()
		if err != nil {
			return nil, err
		}
		ids = append(ids, id)
	}
	result, err := Series{maps[0].Grid(), maps[0].Scheme(), len(maps)}.Smooth(ctx, cache.Key(ids...),
		func(date int, win image.Rectangle, _ []*lcnb.Probabilities) (o Observation, err error) {
			o.P, err = maps[date].Read(win)
			return o, err
		})
	return result.Maps, err
}

// A Series is the form of some maps.
type Series struct {
	Grid   lcnb.Grid
	Scheme *lcnb.Scheme
	Dates  int
}

// Smooth computes every date into the cache, unless it has them. Identity must differ whenever the observations would.
func (s Series) Smooth(ctx context.Context, identity string, observe Observer) (r Result, _ error) {
	key := cache.Key("series", codeVersion(), identity)
	scope, done := inuse.Scope(ctx)
	defer done()
	dir, err := cache.Remember(scope, key, fmt.Sprintf("probabilities: a series of %d dates", s.Dates), func(dir string) error {
		stored := &store{s, dir}
		if err := stored.fill(ctx, observe); err != nil {
			return err
		}
		doubted, err := stored.smooth(ctx)
		if err != nil {
			return err
		}
		return fitting.WriteJSON(dir, doubtedFile, doubted)
	})
	if err == nil {
		err = fitting.ReadJSON(os.DirFS(dir), doubtedFile, &r.Doubted, func() error { return nil })
	}
	if err != nil {
		return r, err
	}
	stored := &store{s, dir}
	inuse.WhileReachable(stored, dir)
	r.Maps, err = stored.maps(key)
	return r, err
}

func (s *store) fill(ctx context.Context, observe Observer) error {
	maps, err := s.maps("unsmoothed " + s.dir)
	if err != nil {
		return err
	}
	advance, end := fitting.Track(ctx, "Mapping the dates", s.Dates*s.Grid.Width*s.Grid.Height)
	defer end()
	done := 0
	for date := range s.Dates {
		for win := range s.Grid.Tiles(parts.Side(s.classes())) {
			o, err := observe(date, win, maps[:date])
			if err = cmp.Or(err, ctx.Err()); err == nil {
				err = s.write(date, o)
			}
			if err != nil {
				return err
			}
			done += win.Dx() * win.Dy()
			advance(done)
		}
		readings.CloseIdle()
	}
	return nil
}
