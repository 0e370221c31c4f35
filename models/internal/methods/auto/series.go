package auto

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"image"
	"math"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/detect"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/series"
)

// A timeline is one place's dates while they are mapped together. Its rasters are on the grid of the first.
type timeline struct {
	*predictor
	examples   []contract.Example
	references []reference
	// learnt has the date of the model that maps each example.
	learnt []string
	// The current date's own map, and its strengths of change from the other dates, are kept until the next date's turn.
	date      int
	alone     *lcnb.Probabilities
	strengths map[int]*lcnb.Image
}

// PredictSeries lets a class change only where the imagery and the maps both show it.
func (p *predictor) PredictSeries(ctx context.Context, examples []contract.Example) ([]*lcnb.Probabilities, error) {
	if p.Change == nil || p.Evidence < 0 {
		return nil, contract.ErrNoSeries
	}
	t := &timeline{predictor: p, examples: slices.Clone(examples), date: -1}
	identity, err := t.identify(ctx)
	if err == nil {
		t.references, err = referencesOf(ctx, t.examples)
	}
	if err != nil {
		return nil, err
	}
	form := series.Series{Grid: examples[0].Image.Grid(), Scheme: p.Scheme.Target(), Dates: len(examples)}
	result, err := form.Smooth(ctx, identity, func(date int, win image.Rectangle, earlier []*lcnb.Probabilities) (series.Observation, error) {
		if date != t.date {
			if err := t.turnTo(ctx, date); err != nil {
				return series.Observation{}, err
			}
		}
		return t.observe(ctx, win, earlier)
	})
	if err == nil {
		noteDoubt(ctx, examples, result.Doubted)
	}
	return result.Maps, err
}

// identify also finds the date of the model for each example.
func (t *timeline) identify(ctx context.Context) (string, error) {
	saved, err := json.Marshal(t.predictor)
	if err != nil {
		return "", err
	}
	parts := []string{codeVersion(), string(saved)}
	var unlearnt []string
	for _, example := range t.examples {
		coverage, dateErr := coverageOf(ctx, example.Image)
		if dateErr != nil {
			return "", dateErr
		}
		choosing := ctx
		if coverage == 0 { // It makes no difference which date maps it.
			choosing = lcnb.WithReporter(ctx, nil)
		}
		date, dateErr := t.dateOf(choosing, example)
		imageID, err := example.Image.Fingerprint()
		labelsID := ""
		if err = cmp.Or(dateErr, err); err == nil && example.Labels != nil {
			labelsID, err = example.Labels.Fingerprint()
		}
		if err != nil {
			return "", err
		}
		if date != example.Date && coverage > 0 {
			unlearnt = append(unlearnt, example.Date)
		}
		t.learnt, parts = append(t.learnt, date), append(parts, example.Date, example.LabelDate, imageID, labelsID)
	}
	if unlearnt != nil {
		fitting.Note(ctx, "the model was not fitted on the date %q, so its change is unreliable and has a low confidence; fit on every date, with blank labels where there are none", unlearnt[len(unlearnt)-1])
	}
	return cache.Key(parts...), nil
}

// turnTo maps a date alone, with only those of its labels that can be trusted as the prior.
func (t *timeline) turnTo(ctx context.Context, date int) (err error) {
	t.date, t.strengths = date, map[int]*lcnb.Image{}
	example := t.examples[date]
	if r := t.references[date]; r.at != nil {
		c, strengths := &check{against: t.examples[r.at[0]], revised: r.revised}, make([]*lcnb.Image, len(r.at))
		for i, other := range r.at {
			if strengths[i], err = t.strengthFrom(ctx, other); err != nil {
				return err
			}
		}
		if c.strength, err = firstWithData(strengths); c.strength != nil {
			example.Labels, err = t.Change.trustedLabels(example, c)
		}
	}
	if example.Date = t.learnt[date]; err == nil {
		t.alone, err = t.Predict(ctx, example)
	}
	if err == nil {
		t.alone, err = t.alone.Align(t.examples[0].Image.Grid())
	}
	return err
}

// strengthFrom compares the current date with another, on its own grid. It returns nil if they have no ground in common.
func (t *timeline) strengthFrom(ctx context.Context, other int) (*lcnb.Image, error) {
	if strength, known := t.strengths[other]; known {
		return strength, nil
	}
	show := func(i int) shown {
		return shown{t.examples[i].Image, cmp.Or(t.Learners[t.learnt[i]], new(learner)).Colors}
	}
	ctx = lcnb.WithReporter(ctx, notesOnly{lcnb.ReporterOf(ctx)})
	compared, err := t.compare(ctx, show(t.date), show(other), nil)
	if t.strengths[other] = nil; compared != nil {
		if o := compared.Offset; detect.LargestShift(o) > t.Change.Tolerance+2 {
			fitting.Note(ctx, "%s: is offset from the image of %q by %s, so edges may be mapped as change; register the images first",
				filepath.Base(t.examples[t.date].Image.Name()), t.examples[other].Date, detect.DescribeOffset(o.Mul(-1)))
		}
		t.strengths[other], err = compared.Strength.Remember(ctx, fmt.Sprintf("Comparing %s with %s", t.examples[t.date].Date, t.examples[other].Date))
	}
	return t.strengths[other], err
}

// observe maps a window of the current date, and judges its change.
func (t *timeline) observe(ctx context.Context, win image.Rectangle, earlier []*lcnb.Probabilities) (o series.Observation, err error) {
	if t.date == 0 {
		o.P, err = t.alone.Read(win)
		return o, err
	}
	s, err := t.stepIn(ctx, win.Inset(-t.Change.margin()), earlier)
	if err != nil {
		return o, err
	}
	o = series.Observation{P: lcnb.NewBlock[float32](win, s.after.Depth, 0), Penalty: t.Change.evidence(s, win), Doubt: lcnb.NewBlock[float32](win, 1, 0)}
	o.P.Paste(s.after)
	o.Doubt.Paste(&lcnb.Block[float32]{Pix: s.strength, Rect: s.after.Rect, Depth: 1})
	for i, evidence := range o.Penalty.Pix {
		doubt := t.Change.Doubt.at(o.Doubt.Pix[i])
		if p := o.P.Pix[i*o.P.Depth:][:o.P.Depth]; t.learnt[t.date] != t.examples[t.date].Date && doubt > 0 { // A new class is no surer than the old.
			for class := range p {
				p[class] += t.Change.Flattening * doubt * (1/float32(len(p)) - p[class])
			}
		}
		o.Doubt.Pix[i], o.Penalty.Pix[i] = t.Change.Flattening*doubt, t.Change.penalty(evidence <= float32(t.Evidence), doubt, len(t.examples))
	}
	return o, nil
}

// stepIn looks back from the current date until it has found each pixel.
func (t *timeline) stepIn(ctx context.Context, win image.Rectangle, earlier []*lcnb.Probabilities) (s step, err error) {
	if s.after, err = t.alone.Read(win); err != nil {
		return s, err
	}
	nan, classes, area := float32(math.NaN()), s.after.Depth, win.Dx()*win.Dy()
	s.before, s.strength, s.lit = lcnb.NewBlock(win, classes, nan), slices.Repeat([]float32{nan}, area), slices.Repeat([]float32{1}, area)
	var sought []int
	for i := range area {
		if v := s.after.Pix[i*classes]; v == v {
			sought = append(sought, i)
		}
	}
	for date := t.date - 1; date >= max(0, t.date-mostDatesBack) && len(sought) > 0; date-- {
		then, err := earlier[date].Read(win)
		if err != nil {
			return s, err
		}
		var found, left []int
		for _, i := range sought {
			if p := then.Pix[i*classes:][:classes]; p[0] == p[0] {
				copy(s.before.Pix[i*classes:], p)
				found = append(found, i)
			} else {
				left = append(left, i)
			}
		}
		if sought = left; found != nil {
			if err := t.compareWith(ctx, date, found, s); err != nil {
				return s, err
			}
		}
	}
	return s, nil
}

// compareWith fills in the pixels of a step that were last seen at some date.
func (t *timeline) compareWith(ctx context.Context, date int, pixels []int, s step) error {
	strength, err := t.strengthFrom(ctx, date)
	if strength == nil || err != nil {
		return err
	}
	grid := t.alone.Grid()
	strength, strengthErr := strength.Align(grid)
	then, thenErr := t.examples[date].Image.Align(grid)
	now, nowErr := t.examples[t.date].Image.Align(grid)
	if err := cmp.Or(strengthErr, thenErr, nowErr); err != nil {
		return err
	}
	values, err := strength.Read(s.after.Rect)
	if err != nil {
		return err
	}
	for _, i := range pixels {
		s.strength[i] = values.Pix[i]
	}
	return cmp.Or(t.Change.Shadows.darken(s, pixels, then, t.learnt[date], s.before), t.Change.Shadows.darken(s, pixels, now, t.learnt[t.date], s.after))
}

// noteDoubt tells of the date at which most ground kept its class though its imagery changed.
func noteDoubt(ctx context.Context, examples []contract.Example, doubted []int) {
	grid, worst := examples[0].Image.Grid(), slices.Index(doubted, slices.Max(doubted))
	share := float64(doubted[worst]) / float64(grid.Width*grid.Height)
	if share < notedDoubtShare && doubted[worst] < notedDoubtPixels {
		return
	}
	amount := fmt.Sprintf("%.1f %% of the ground", 100*share)
	if width, height, err := grid.PixelSize(); err == nil {
		amount += fmt.Sprintf(" (%.2f ha)", float64(doubted[worst])*width*height/1e4)
	}
	fitting.Note(ctx, "%s: the imagery has clearly changed on %s where no change of class is mapped, so the confidence there is low; "+
		"look at it with lcnb detect, and if a class did change, give a few points of it as fine labels", filepath.Base(examples[worst].Image.Name()), amount)
}
