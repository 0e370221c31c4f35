// Package series smooths the maps of one place through time, so that a class persists unless the evidence says otherwise.
//
// Each pixel's classes maximise the sum, over the dates, of the probability of that date's class, less a penalty for each
// change. That is a Potts model, which the Viterbi algorithm solves. The dates between two changes all get the mean of
// their probabilities. A date at which the pixel is masked adds nothing to the sum, and so takes its class from the others.
package series

import (
	"cmp"
	"context"
	"embed"
	"fmt"
	"image"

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

// Evidence returns one date's probabilities in a window, and each pixel's penalty for a change from the date at which it was
// last seen. Earlier has the probabilities that were returned for the dates before. Nil penalties mean the usual one.
type Evidence func(date int, win image.Rectangle, earlier []*lcnb.Probabilities) (p, penalties *lcnb.Block[float32], err error)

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
	return Series{maps[0].Grid(), maps[0].Scheme(), len(maps)}.Smooth(ctx, cache.Key(ids...),
		func(date int, win image.Rectangle, _ []*lcnb.Probabilities) (p, _ *lcnb.Block[float32], err error) {
			p, err = maps[date].Read(win)
			return p, nil, err
		})
}

// A Series is the form of some maps.
type Series struct {
	Grid   lcnb.Grid
	Scheme *lcnb.Scheme
	Dates  int
}

// Smooth computes every date into the cache, unless it has them. Identity must differ whenever the evidence would.
func (s Series) Smooth(ctx context.Context, identity string, evidence Evidence) ([]*lcnb.Probabilities, error) {
	key := cache.Key("series", codeVersion(), identity)
	scope, done := inuse.Scope(ctx)
	defer done()
	dir, err := cache.Remember(scope, key, fmt.Sprintf("probabilities: a series of %d dates", s.Dates), func(dir string) error {
		stored := &store{s, dir}
		if err := stored.fill(ctx, evidence); err != nil {
			return err
		}
		return stored.smooth(ctx)
	})
	if err != nil {
		return nil, err
	}
	stored := &store{s, dir}
	inuse.WhileReachable(stored, dir)
	return stored.maps(key)
}

func (s *store) fill(ctx context.Context, evidence Evidence) error {
	maps, err := s.maps("unsmoothed " + s.dir)
	if err != nil {
		return err
	}
	advance, end := fitting.Track(ctx, "Mapping the dates", s.Dates*s.Grid.Width*s.Grid.Height)
	defer end()
	done := 0
	for date := range s.Dates {
		for win := range s.Grid.Tiles(parts.Side(s.classes())) {
			p, penalties, err := evidence(date, win, maps[:date])
			if err = cmp.Or(err, ctx.Err()); err == nil {
				err = s.write(date, p, penalties)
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
