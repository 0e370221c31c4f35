package auto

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
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/appearance"
	"github.com/lcnb-go/landcover/models/internal/priors"
)

// A fitter holds the state of one fit.
type fitter struct {
	settings Method
	predictor
	byDate     map[string][]contract.Example
	fineByDate map[string][]contract.Example
}

// Fit learns a classifier for each date.
func (m Method) Fit(ctx context.Context, task contract.Task) (summary contract.Summary, err error) {
	f := &fitter{settings: m.Resolved(), byDate: map[string][]contract.Example{}, fineByDate: map[string][]contract.Example{}}
	f.predictor = predictor{Scheme: contract.Scheme(task), Dates: map[string]*appearance.Classifier{}, Evidence: f.settings.Evidence}
	if m.EstimateShares {
		if f.Scheme, err = score.EstimateShares(ctx, m.Fine...); err != nil {
			return summary, err
		}
	}
	for _, example := range task.Examples {
		if example.Labels, err = example.Labels.WithScheme(f.Scheme); err != nil {
			return summary, err
		}
		f.byDate[example.Date] = append(f.byDate[example.Date], example)
	}
	for _, step := range []func(context.Context, contract.Task) error{f.choosePrior, f.learnFeatures, f.groupFine, f.classifyDates} {
		if err := step(ctx, task); err != nil {
			return summary, err
		}
	}
	return summary, fitting.WriteJSON(task.Dir, savedFile, f.predictor)
}

// choosePrior sets the prior's blur, and limits it to the target classes that the labels support.
// An absent class would otherwise be given every cluster that no other class explains.
func (f *fitter) choosePrior(ctx context.Context, task contract.Task) (err error) {
	if f.Prior.Blur, err = priors.BlurInPixels(ctx, task, priorBlur); err != nil {
		return err
	}
	sample, err := chips.Gather(ctx, chips.SourcesOf(task.Examples), priors.SampleSize, 1, f.settings.Seed)
	if err != nil {
		return err
	}
	shares := f.Scheme.Shares()
	for i, class := range f.Scheme.Target().Classes {
		if slices.ContainsFunc(sample.Classes, func(label uint8) bool { return shares[label][i] > minShare }) {
			f.Prior.Classes = append(f.Prior.Classes, class.Code)
		}
	}
	if f.Prior.Classes == nil {
		return priors.NoTargetClass(task)
	}
	return nil
}

// learnFeatures fits each date's standardisation and principal components.
func (f *fitter) learnFeatures(ctx context.Context, _ contract.Task) error {
	for _, date := range slices.Sorted(maps.Keys(f.byDate)) {
		examples := f.byDate[date]
		sample, err := chips.Gather(ctx, chips.SourcesOf(examples), priors.SampleSize, 1, f.settings.Seed)
		if errors.Is(err, chips.ErrNoLabels) {
			delete(f.byDate, date) // Another date has some, and this one will be mapped as that.
			continue
		}
		if err != nil {
			return err
		}
		f.Dates[date] = new(appearance.Classifier)
		if f.Dates[date].Describer, err = appearance.NewDescriber(sample.Pixels, examples[0].Image); err != nil {
			return fmt.Errorf("%s: %w", examples[0].Image.Name(), err)
		}
	}
	return nil
}

// groupFine assigns each fine scene to its closest training date, with its truth as its labels.
func (f *fitter) groupFine(ctx context.Context, task contract.Task) error {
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
		example, err := contract.ExampleOf(scene)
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

// classifyDates fits each date's classifier. If any tile has two dates it makes a second pass, in which
// each date's prior includes the other date's map from the first.
func (f *fitter) classifyDates(ctx context.Context, task contract.Task) error {
	dates, partners := slices.Sorted(maps.Keys(f.byDate)), partnersOf(task)
	passes := 1 + min(1, len(partners))
	advance, end := fitting.Track(ctx, "Clustering", passes*len(dates))
	defer end()
	ctx = lcnb.WithReporter(ctx, notesOnly{lcnb.ReporterOf(ctx)})
	for pass := range passes {
		classifiers, paired := map[string]*appearance.Classifier{}, partners
		if pass == 0 {
			paired = nil
		}
		for i, date := range dates {
			var err error
			if classifiers[date], err = f.classify(ctx, date, paired); err != nil {
				return err
			}
			advance(pass*len(dates) + i + 1)
		}
		f.Dates = classifiers
	}
	return nil
}

// notesOnly passes notes on and drops progress, so that inner steps do not replace the fit's own progress bar.
type notesOnly struct{ lcnb.Reporter }

func (notesOnly) Progress(lcnb.Progress) {}

type tileAndDate struct{ tile, date string }

// partnersOf finds the other date of each scene that has one. Two scenes of one name that do not overlap are no pair.
func partnersOf(task contract.Task) map[tileAndDate]contract.Example {
	partners := map[tileAndDate]contract.Example{}
	byTile := map[string][]lcnb.Scene{}
	for _, scene := range task.Scenes() {
		byTile[scene.Tile] = append(byTile[scene.Tile], scene)
	}
	for _, both := range byTile {
		if len(both) != 2 || both[0].Date == both[1].Date {
			continue
		}
		pair := lcnb.Pair{Before: both[0], After: both[1]} // Their order makes no difference here.
		if _, err := pair.After.Image.Align(pair.Before.Image.Grid()); err == nil {
			for i, scene := range pair.Scenes() {
				other := pair.Scenes()[1-i]
				partners[tileAndDate{scene.Tile, scene.Date}] = contract.Example{Date: other.Date, Image: other.Image, Labels: other.Labels}
			}
		}
	}
	return partners
}

func (f *fitter) classify(ctx context.Context, date string, partners map[tileAndDate]contract.Example) (_ *appearance.Classifier, err error) {
	describer, sources := f.Dates[date].Describer, chips.SourcesOf(f.byDate[date])
	for i, example := range f.byDate[date] {
		if partner, found := partners[tileAndDate{example.Tile, date}]; found {
			sources[i].Prior, err = f.priorWithOtherDate(ctx, example, partner)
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
	var certain appearance.Pixels
	if sources = chips.SourcesOf(f.fineByDate[date]); len(sources) > 0 {
		for i := range sources {
			if sources[i].Prior, err = refine.OneHot(sources[i].Labels); err != nil {
				return nil, err
			}
		}
		if certain, err = f.gather(ctx, describer, sources); err != nil {
			return nil, err
		}
	}
	options := appearance.Options{Clusters: f.settings.Clusters, Restarts: f.settings.Restarts, ColorPriors: appearance.ColorPriorsOf(f.Scheme.Target()), Seed: uint64(f.settings.Seed)}
	return appearance.Fit(ctx, describer, weak, certain, options)
}

func (f *fitter) gather(ctx context.Context, describer appearance.Describer, sources []chips.Source) (e appearance.Pixels, err error) {
	for i := range sources {
		if sources[i].Image, err = describer.Features(sources[i].Image); err != nil {
			return e, err
		}
	}
	sample, err := chips.Gather(ctx, sources, f.settings.Samples, 1, f.settings.Seed)
	if err != nil {
		return e, err
	}
	return appearance.Pixels{Features: sample.Pixels, Priors: sample.Priors}, nil
}
