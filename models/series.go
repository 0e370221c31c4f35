package models

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/internal/readings"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/series"
)

// PredictSeries maps one place at any number of dates, which [lcnb.OrderSeries] puts in order. The maps are
// on the grid of the earliest image, and are recalled from the cache the next time.
//
// With three dates or more, a class persists unless the evidence says otherwise, and a pixel that is masked at one date
// takes its class from the others, if two or more show it. With two dates, only a method that compares dates does that. Any other gives the maps of [Model.Predict].
func (m *Model) PredictSeries(ctx context.Context, scenes ...lcnb.Scene) (lcnb.History, error) {
	scenes, err := lcnb.OrderSeries(scenes...)
	if err != nil {
		return lcnb.History{}, err
	}
	ctx = lcnb.WithReporter(ctx, &notesOnce{Reporter: lcnb.ReporterOf(ctx)})
	examples, keys := make([]Example, len(scenes)), []string{string(m.header.Rule)}
	for i, scene := range scenes {
		var key string
		if examples[i], key, err = m.input(scene); err == nil {
			_, err = examples[i].Image.Align(examples[0].Image.Grid()) // It must overlap.
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return lcnb.History{}, err
		}
		keys = append(keys, key, scene.Date, scene.LabelDate)
		readings.CloseIdle()
	}
	noteOtherGrids(ctx, scenes)
	joint, origin, err := m.seriesByMethod(ctx, examples)
	if errors.Is(err, contract.ErrNoSeries) {
		if len(scenes) < 3 {
			return m.datesApart(ctx, scenes)
		}
		joint, origin, err = m.smoothed(ctx, scenes)
	}
	if err != nil {
		return lcnb.History{}, err
	}
	history, err := m.historyOf(ctx, scenes, joint, cache.Key(keys...), origin.From(lineage.SourcesOf(scenes)))
	if err == nil {
		noteBridged(ctx, examples, history)
	}
	return history, err
}

// seriesByMethod returns [contract.ErrNoSeries] unless the method has a way of its own.
func (m *Model) seriesByMethod(ctx context.Context, examples []Example) ([]*lcnb.Probabilities, *lineage.Origin, error) {
	predictor, ok := m.predictor.(contract.SeriesPredictor)
	if !ok || m.header.Unlabelled || len(examples) < 2 {
		return nil, nil, contract.ErrNoSeries
	}
	watched, uses := make([]Example, len(examples)), make([]func() []*lineage.Origin, len(examples))
	for i, example := range examples {
		watched[i], uses[i] = watchExample(example)
	}
	joint, err := predictor.PredictSeries(asStep(ctx), watched)
	if err != nil {
		return nil, nil, err
	}
	if len(joint) != len(examples) || slices.Contains(joint, nil) {
		return nil, nil, fmt.Errorf("%s did not map each of the %d dates", m.header.Method, len(examples))
	}
	joint = slices.Clone(joint)
	for i, p := range joint {
		if joint[i], err = p.To(m.Scheme().Target(), m.header.Rule); err == nil {
			_, err = p.Fingerprint() // This shows which labels and layers were used.
		}
		if err != nil {
			return nil, nil, err
		}
	}
	var used []*lineage.Origin
	var images []*lcnb.Image
	for i, example := range examples {
		used, images = append(used, uses[i]()...), append(images, example.Image)
	}
	return joint, m.made("series mapped", used, images...), nil
}

// smoothed maps each date alone, and then smooths the maps through time.
func (m *Model) smoothed(ctx context.Context, scenes []lcnb.Scene) ([]*lcnb.Probabilities, *lineage.Origin, error) {
	alone, origins := make([]*lcnb.Probabilities, len(scenes)), make([]*lineage.Origin, len(scenes))
	for i, scene := range scenes {
		p, err := m.Stream(ctx, scene)
		if err == nil {
			alone[i], err = p.Align(scenes[0].Image.Grid())
		}
		if err != nil {
			return nil, nil, err
		}
		origins[i] = lineage.Of(alone[i])
		readings.CloseIdle()
	}
	joint, err := series.Smooth(ctx, alone)
	return joint, lineage.Derive("smoothed through time", origins...), err
}

// historyOf remembers each date's map. Key tells one model and series from another, which the probabilities' fingerprints need not.
func (m *Model) historyOf(ctx context.Context, scenes []lcnb.Scene, joint []*lcnb.Probabilities, key string, origin *lineage.Origin) (history lcnb.History, _ error) {
	advance, end := fitting.Track(ctx, "Choosing each date's classes", len(scenes))
	defer end()
	for i, scene := range scenes {
		id, err := joint[i].Fingerprint()
		if err != nil {
			return lcnb.History{}, err
		}
		p, err := lcnb.ComputeProbabilities(joint[i].Grid(), joint[i].Scheme(), cache.Key(key, scene.Date, id), joint[i].Read)
		if err != nil {
			return lcnb.History{}, err
		}
		lineage.Set(p, lineage.Derive(fmt.Sprintf("at the date %q", scene.Date), origin))
		labels, err := p.Labels().Remember(lcnb.WithReporter(ctx, nil), fitting.Mapping(scene.Image))
		if err != nil {
			return lcnb.History{}, err
		}
		noteMissingClasses(ctx, labels, scene)
		history.Dates, history.Probabilities = append(history.Dates, scene.Date), append(history.Probabilities, p)
		history.Maps = append(history.Maps, labels.Named(m.mapName(scene)))
		readings.CloseIdle()
		advance(i + 1)
	}
	return history, nil
}

// datesApart holds the maps of [Model.Predict].
func (m *Model) datesApart(ctx context.Context, scenes []lcnb.Scene) (history lcnb.History, _ error) {
	grid := scenes[0].Image.Grid()
	for _, scene := range scenes {
		labels, err := m.Predict(ctx, scene)
		if err != nil {
			return lcnb.History{}, err
		}
		p, err := m.Stream(ctx, scene)
		if err != nil {
			return lcnb.History{}, err
		}
		labels, labelsErr := labels.Align(grid)
		p, err = p.Align(grid)
		if err = cmp.Or(labelsErr, err); err != nil {
			return lcnb.History{}, err
		}
		history.Dates, history.Maps, history.Probabilities = append(history.Dates, scene.Date), append(history.Maps, labels), append(history.Probabilities, p)
	}
	return history, nil
}

func noteOtherGrids(ctx context.Context, scenes []lcnb.Scene) {
	first := scenes[0].Image
	if i := slices.IndexFunc(scenes, func(s lcnb.Scene) bool { return !s.Image.Grid().Equal(first.Grid()) }); i >= 0 {
		fitting.Note(ctx, "%s: is not on the grid of its tile's earliest image, on which the dates are compared; Image.Align puts the images on another",
			filepath.Base(scenes[i].Image.Name()))
	}
}

// noteBridged tells of the dates whose maps come mostly from the others.
func noteBridged(ctx context.Context, examples []Example, history lcnb.History) {
	var bridged []string
	for i, example := range examples {
		if mostlyMasked(example.Image, history.Maps[i]) {
			bridged = append(bridged, example.Date)
		}
		readings.CloseIdle()
	}
	if bridged != nil {
		fitting.Note(ctx, "the tile %q at %s: a date that is mostly masked has its map filled from the other dates, so change then shows only at a clear date",
			examples[0].Tile, strings.Join(bridged, ", "))
	}
}

// mostlyMasked reports whether an image lacks over half of the pixels that its map has. It goes by a sample.
func mostlyMasked(im *lcnb.Image, mapped *lcnb.Labels) bool {
	grid := mapped.Grid()
	size := image.Pt(min(grid.Width, 64), min(grid.Height, 64))
	im, err := im.Align(grid)
	if err != nil {
		return false
	}
	pixels, imageErr := im.ReadScaled(grid.Bounds(), size)
	codes, err := mapped.ReadScaled(grid.Bounds(), size)
	if cmp.Or(imageErr, err) != nil {
		return false
	}
	balance := 0
	for i, code := range codes.Pix {
		if v := pixels.Pix[i*pixels.Depth]; code != lcnb.NoData && v != v {
			balance++
		} else if code != lcnb.NoData {
			balance--
		}
	}
	return balance > 0
}

// notesOnce keeps each date from repeating a note under its own name.
type notesOnce struct {
	lcnb.Reporter
	said notes.Kinds
}

func (n *notesOnce) Note(message string) {
	if n.said.IsNew(message) {
		n.Reporter.Note(message)
	}
}
