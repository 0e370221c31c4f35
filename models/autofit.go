package models

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/lcnb/score"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/looks"
)

// glimpse is how many pixels are enough to tell the bands' statistics, or which classes there are.
const glimpse = 20_000

// autoFit is a fit under way.
type autoFit struct {
	settings Auto
	autoPredictor
	byDate     map[string][]Example
	fineByDate map[string][]Example
}

// Fit implements [Method].
func (a Auto) Fit(ctx context.Context, task Task) (summary Summary, err error) {
	f := &autoFit{settings: a.WithDefaults().(Auto), byDate: map[string][]Example{}, fineByDate: map[string][]Example{}}
	f.autoPredictor = autoPredictor{Scheme: task.scheme(), Dates: map[string]*looks.Classifier{}, Evidence: f.settings.Evidence}
	if a.EstimateShares {
		if f.Scheme, err = score.EstimateShares(ctx, a.Fine...); err != nil {
			return summary, err
		}
	}
	for _, example := range task.Examples {
		if example.Labels, err = example.Labels.WithScheme(f.Scheme); err != nil {
			return summary, err
		}
		f.byDate[example.Date] = append(f.byDate[example.Date], example)
	}
	for _, step := range []func(context.Context, Task) error{f.choosePrior, f.describeDates, f.sortFine, f.classifyDates} {
		if err := step(ctx, task); err != nil {
			return summary, err
		}
	}
	return summary, fitting.WriteJSON(task.Dir, autoFile, f.autoPredictor)
}

// choosePrior rules out the classes that no label here holds much of. One that is not there would take every odd cluster.
func (f *autoFit) choosePrior(ctx context.Context, task Task) (err error) {
	const blurInCells, leastShare = 1.3, 0.1
	if f.Prior.Blur, err = cellsInPixels(ctx, task, blurInCells); err != nil {
		return err
	}
	sample, err := chips.Gather(ctx, sourcesOf(task.Examples), glimpse, 1, f.settings.Seed)
	if err != nil {
		return err
	}
	shares := f.Scheme.Shares()
	for i, class := range f.Scheme.Target().Classes {
		if slices.ContainsFunc(sample.Classes, func(label uint8) bool { return shares[label][i] > leastShare }) {
			f.Prior.Classes = append(f.Prior.Classes, class.Code)
		}
	}
	if f.Prior.Classes == nil {
		return fmt.Errorf("%s: has no class with a counterpart in %s", task.Examples[0].Labels.Name(), f.Scheme.Target().Name)
	}
	return nil
}

func (f *autoFit) describeDates(ctx context.Context, _ Task) error {
	for _, date := range slices.Sorted(maps.Keys(f.byDate)) {
		examples := f.byDate[date]
		sample, err := chips.Gather(ctx, sourcesOf(examples), glimpse, 1, f.settings.Seed)
		if errors.Is(err, chips.ErrNoLabels) {
			delete(f.byDate, date) // Another date has some, and this one will be mapped as that.
			continue
		}
		if err != nil {
			return err
		}
		f.Dates[date] = new(looks.Classifier)
		if f.Dates[date].Describer, err = looks.NewDescriber(sample.Pixels, examples[0].Image); err != nil {
			return fmt.Errorf("%s: %w", examples[0].Image.Name(), err)
		}
	}
	return nil
}

// sortFine files the fine scenes under the dates that they teach, with their truth as their labels.
func (f *autoFit) sortFine(ctx context.Context, task Task) error {
	for _, scene := range f.settings.Fine {
		if err := fitting.CheckBands(scene.Image, task.Examples[0].Image.Bands(), task.Examples[0].Image.Name()+" has"); err != nil {
			return err
		}
		truth, err := scene.Truth.To(f.Scheme.Target())
		if err == nil {
			scene.Labels, err = refine.Coarsen(truth, 1)
		}
		if err != nil {
			return err
		}
		scene.Labels = scene.Labels.Named(scene.Truth.Name())
		example, err := exampleOf(scene)
		if err != nil {
			return err
		}
		date, err := f.dateOf(ctx, example)
		if err != nil {
			return err
		}
		f.fineByDate[date] = append(f.fineByDate[date], example)
	}
	fitting.NoteFine(ctx, "are learnt from", f.settings.Fine)
	return nil
}

// classifyDates goes over the dates again if any tile has two, with the first pass's maps to go by.
func (f *autoFit) classifyDates(ctx context.Context, task Task) error {
	dates, partners := slices.Sorted(maps.Keys(f.byDate)), partnersOf(task)
	passes := 1 + min(1, len(partners))
	advance, end := fitting.Track(ctx, "Clustering", passes*len(dates))
	defer end()
	ctx = lcnb.WithReporter(ctx, notesOnly{lcnb.ReporterOf(ctx)})
	for pass := range passes {
		classifiers, hints := map[string]*looks.Classifier{}, partners
		if pass == 0 {
			hints = nil
		}
		for i, date := range dates {
			var err error
			if classifiers[date], err = f.classify(ctx, date, hints); err != nil {
				return err
			}
			advance(pass*len(dates) + i + 1)
		}
		f.Dates = classifiers
	}
	return nil
}

// notesOnly keeps the parts of a task from reporting over it.
type notesOnly struct{ lcnb.Reporter }

func (notesOnly) Progress(lcnb.Progress) {}

type tileAndDate struct{ tile, date string }

// partnersOf finds the other date of each scene that has one. Two scenes of one name that do not overlap are no pair.
func partnersOf(task Task) map[tileAndDate]Example {
	partners := map[tileAndDate]Example{}
	for _, pair := range lcnb.Pairs(task.Scenes()) {
		if _, err := pair.After.Image.Align(pair.Before.Image.Grid()); err == nil {
			for i, scene := range pair.Scenes() {
				other := pair.Scenes()[1-i]
				partners[tileAndDate{scene.Tile, scene.Date}] = Example{Date: other.Date, Image: other.Image, Labels: other.Labels}
			}
		}
	}
	return partners
}

func (f *autoFit) classify(ctx context.Context, date string, partners map[tileAndDate]Example) (_ *looks.Classifier, err error) {
	describer, sources := f.Dates[date].Describer, sourcesOf(f.byDate[date])
	for i, example := range f.byDate[date] {
		if partner, found := partners[tileAndDate{example.Tile, date}]; found {
			sources[i].Prior, err = f.hinted(ctx, example, partner)
		} else {
			sources[i].Prior, err = refine.Prior(example.Labels, f.Prior)
		}
		if err != nil {
			return nil, err
		}
	}
	weak, err := f.gather(ctx, describer, sources)
	if err != nil {
		return nil, err
	}
	var certain looks.Evidence
	if sources = sourcesOf(f.fineByDate[date]); len(sources) > 0 {
		for i := range sources {
			if sources[i].Prior, err = refine.OneHot(sources[i].Labels); err != nil {
				return nil, err
			}
		}
		if certain, err = f.gather(ctx, describer, sources); err != nil {
			return nil, err
		}
	}
	options := looks.Options{Clusters: f.settings.Clusters, Restarts: f.settings.Restarts, Leanings: looks.LeaningsOf(f.Scheme.Target()), Seed: uint64(f.settings.Seed)}
	return looks.Fit(ctx, describer, weak, certain, options)
}

func (f *autoFit) gather(ctx context.Context, describer looks.Describer, sources []chips.Source) (e looks.Evidence, err error) {
	for i := range sources {
		if sources[i].Image, err = describer.Features(sources[i].Image); err != nil {
			return e, err
		}
	}
	sample, err := chips.Gather(ctx, sources, f.settings.Samples, 1, f.settings.Seed)
	if err != nil {
		return e, err
	}
	return looks.Evidence{Features: sample.Pixels, Beliefs: sample.Priors}, nil
}
