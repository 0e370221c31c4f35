package auto

import (
	"context"
	"fmt"
	"image"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/lcnb/score"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/encoder"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/appearance"
	"github.com/lcnb-go/landcover/models/internal/priors"
)

// A fitter holds the state of one fit.
type fitter struct {
	settings Method
	task     contract.Task
	predictor
	// cell is the size of the labels' cells in pixels, if they have any.
	cell    image.Point
	random  *rand.Rand
	byDate  map[string]*dateSet
	checks  map[tileAndDate]*check
	summary contract.Summary
}

// A dateSet is what one date is learnt from.
type dateSet struct {
	kind           labelKind
	examples, fine []contract.Example
	// The pixels of sampled stand for the date's images, and its cells for the coarse labels. Drawn has the examples' points and polygons.
	sampled, drawn []block
}

// Fit learns to map each date.
func (m Method) Fit(ctx context.Context, task contract.Task) (summary contract.Summary, err error) {
	if m, err = m.ChooseEncoder(ctx, task); err != nil {
		return summary, err
	}
	f := &fitter{settings: m.Resolved(), task: task, random: rand.New(rand.NewPCG(uint64(m.Seed), 0)), byDate: map[string]*dateSet{}}
	f.predictor = predictor{Scheme: contract.Scheme(task), Learners: map[string]*learner{}, Evidence: f.settings.Evidence}
	if m.EstimateShares {
		if f.Scheme, err = score.EstimateShares(ctx, m.Fine...); err != nil {
			return summary, err
		}
	}
	if err := f.planChecks(ctx); err != nil {
		return summary, err
	}
	for _, example := range f.task.Examples {
		if example.Labels, err = example.Labels.WithScheme(f.Scheme); err != nil {
			return summary, err
		}
		date := example.Date
		if task.Unlabelled { // A cluster's number must mean the same at every date.
			date = task.Examples[0].Date
		}
		if f.byDate[date] == nil {
			f.byDate[date] = new(dateSet)
		}
		f.byDate[date].examples = append(f.byDate[date].examples, example)
	}
	for _, step := range []func(context.Context) error{f.survey, f.chooseColors, f.checkLabels, f.learnFeatures, f.dropDistrusted, f.groupFine, f.clusterMixtures, f.learnDates, f.learnShadows} {
		if err := step(ctx); err != nil {
			return summary, err
		}
	}
	return f.summary, fitting.WriteJSON(task.Dir, savedFile, f.predictor)
}

// dates lists those that have labels, or only those whose labels are of some kinds.
func (f *fitter) dates(kinds ...labelKind) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(f.byDate)), func(date string) bool { return kinds != nil && !slices.Contains(kinds, f.byDate[date].kind) })
}

// chooseColors opens the encoder, and chooses how it sees each date.
func (f *fitter) chooseColors(ctx context.Context) (err error) {
	if f.Embedding, err = f.settings.embeddingFor(ctx, f.task, f.pixelsPerToken()); err != nil {
		return err
	}
	f.Change = changeRuleFor(f.Embedding != nil && f.Embedding.Bands == nil, f.hasCoarsePixels())
	for _, date := range f.dates() {
		var images []*lcnb.Image
		for _, example := range f.byDate[date].examples {
			images = append(images, example.Image)
		}
		if f.Learners[date] = new(learner); f.Embedding != nil && f.Embedding.Bands == nil {
			if f.Learners[date].Colors, err = encoder.ColorsOf(ctx, images...); err != nil {
				return err
			}
		}
	}
	return nil
}

// learnFeatures fits each date's standardisation and principal components.
func (f *fitter) learnFeatures(ctx context.Context) (err error) {
	for _, date := range f.dates() {
		l, d := f.Learners[date], f.byDate[date]
		examples := d.examples
		if d.kind == sparse {
			examples, err = f.labelledAllOver(examples)
		}
		if f.Embedding != nil && err == nil {
			err = l.learnComponents(ctx, f.Embedding, d.sampled)
		}
		if err == nil {
			err = f.learnColour(ctx, l, chips.SourcesOf(examples))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *fitter) learnColour(ctx context.Context, l *learner, sources []chips.Source) error {
	sample, err := chips.Gather(ctx, sources, priors.SampleSize, 1, f.settings.Seed)
	if err != nil {
		return err
	}
	pixels := slices.Clone(sample.Pixels)
	l.Bands = sample.Standardize()[sample.Dates[0]]
	if f.Embedding != nil && f.Embedding.Bands != nil {
		for i := range sources {
			layers, err := l.layersOf(ctx, f.Embedding, sources[i].Image)
			if err != nil {
				return err
			}
			sources[i].Image = layers.spectral
		}
		if sample, err = chips.Gather(ctx, sources, priors.SampleSize, 1, f.settings.Seed); err != nil {
			return err
		}
		pixels = sample.Pixels
	}
	if l.Describer, err = appearance.NewDescriber(pixels, sources[0].Image); err != nil {
		return fmt.Errorf("%s: %w", sources[0].Image.Name(), err)
	}
	return nil
}

// groupFine assigns each fine scene to its closest training date, with its truth as its labels.
func (f *fitter) groupFine(ctx context.Context) error {
	first := f.task.Examples[0].Image
	if f.task.Unlabelled && len(f.settings.Fine) > 0 {
		return fmt.Errorf("%s: has no labels, only fine ones; give those as its labels", first.Name())
	}
	for _, scene := range f.settings.Fine {
		if err := fitting.CheckBands(scene.Image, first.Bands(), first.Name()+" has"); err != nil {
			return err
		}
		truth, err := scene.Truth.To(f.Scheme.Target())
		if err == nil {
			scene.Labels, err = refine.Coarsen(truth, 1)
		}
		if err == nil { // The target may have a usual target of its own.
			scene.Labels, err = retargeted(scene.Labels, f.Scheme.Target())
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
		f.byDate[date].fine = append(f.byDate[date].fine, example)
	}
	fitting.NoteFine(ctx, "are learnt from", f.settings.Fine)
	return nil
}

func retargeted(labels *lcnb.Labels, target *lcnb.Scheme) (*lcnb.Labels, error) {
	scheme, err := labels.Scheme().WithTarget(target)
	if err != nil {
		return nil, err
	}
	return labels.WithScheme(scheme)
}
