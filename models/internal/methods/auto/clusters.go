package auto

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/appearance"
	"github.com/lcnb-go/landcover/models/internal/priors"
	"github.com/lcnb-go/landcover/models/internal/roles"
)

// choosePrior sets the prior's blur, and limits it to the target classes that the labels support.
// An absent class would otherwise be given every cluster that no other class explains.
func (f *fitter) choosePrior(ctx context.Context) (err error) {
	if f.Prior.Blur, err = priors.BlurInPixels(ctx, f.task, mixturePriorBlur); err != nil {
		return err
	}
	sample, err := chips.Gather(ctx, chips.SourcesOf(f.task.Examples), priors.SampleSize, 1, f.settings.Seed)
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
		return priors.NoTargetClass(f.task)
	}
	return nil
}

// clusterMixtures fits each date's clusters, where the labels are mixtures. If any tile has two dates it makes a second pass, in which
// each date's prior includes the other date's map from the first.
func (f *fitter) clusterMixtures(ctx context.Context) error {
	dates := f.dates(mixtures)
	if len(dates) == 0 {
		return nil
	}
	if err := f.choosePrior(ctx); err != nil {
		return err
	}
	partners := partnersOf(f.task)
	maps.DeleteFunc(partners, func(_ tileAndDate, other contract.Example) bool { // Only a date with clusters has a map yet.
		return len(f.dates(sparse)) > 0 && !slices.Contains(dates, other.Date)
	})
	passes := 1 + min(1, len(partners))
	if note := roles.Note(f.Scheme.Target()); note != "" {
		fitting.Note(ctx, "%s", note)
	}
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
		f.Clusters = classifiers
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
	describer, sources := f.Learners[date].Describer, chips.SourcesOf(f.byDate[date].examples)
	for i, example := range f.byDate[date].examples {
		if partner, found := partners[tileAndDate{example.Tile, date}]; found {
			sources[i].Prior, err = f.priorWithOtherDate(ctx, example, partner)
		} else {
			sources[i].Prior, err = refine.Prior(example.Labels, f.Prior)
		}
		if err != nil {
			return nil, err
		}
	}
	for i := range sources {
		l, err := f.Learners[date].layersOf(ctx, f.Embedding, sources[i].Image)
		if err == nil {
			sources[i].Image, err = describer.Features(l.spectral)
		}
		if err != nil {
			return nil, err
		}
	}
	sample, err := chips.Gather(ctx, sources, f.settings.Samples, 1, f.settings.Seed)
	if err != nil {
		return nil, err
	}
	options := appearance.Options{
		Clusters: cmp.Or(f.settings.Clusters, clustersWithLabels), Restarts: f.settings.Restarts,
		ColorPriors: appearance.ColorPriorsOf(f.Scheme.Target()), Seed: uint64(f.settings.Seed),
	}
	return appearance.Fit(ctx, describer, appearance.Pixels{Features: sample.Pixels, Priors: sample.Priors}, options)
}
