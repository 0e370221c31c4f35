package auto

import (
	"context"
	"fmt"
	"image"
	"maps"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/lcnb/score"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/encoder"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/appearance"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/cells"
	"github.com/lcnb-go/landcover/models/internal/priors"
	"github.com/lcnb-go/landcover/models/internal/unlabelled"
)

// A labelKind is what a task's labels say, which decides how they are learnt from.
type labelKind int

const (
	commonest labelKind = iota // Each names the commonest class of its cell.
	mixtures                   // Each stands for a mixture of classes, by the scheme's shares.
	sparse                     // They are points or polygons, each of its pixels' own class.
	absent
)

// A fitter holds the state of one fit.
type fitter struct {
	settings Method
	predictor
	kind labelKind
	// cell is the size of the labels' cells in pixels, if they have any.
	cell       image.Point
	random     *rand.Rand
	byDate     map[string][]contract.Example
	fineByDate map[string][]contract.Example
	// labelled has each date's blocks with labels, and sampled those whose pixels stand for the date's images.
	labelled, sampled map[string][]block
	summary           contract.Summary
}

// Fit learns to map each date.
func (m Method) Fit(ctx context.Context, task contract.Task) (summary contract.Summary, err error) {
	if m, err = m.ChooseEncoder(ctx, task); err != nil {
		return summary, err
	}
	f := &fitter{
		settings: m.Resolved(), random: rand.New(rand.NewPCG(uint64(m.Seed), 0)),
		byDate: map[string][]contract.Example{}, fineByDate: map[string][]contract.Example{}, labelled: map[string][]block{}, sampled: map[string][]block{},
	}
	f.predictor = predictor{Scheme: contract.Scheme(task), Learners: map[string]*learner{}, Evidence: f.settings.Evidence}
	if m.EstimateShares {
		if f.Scheme, err = score.EstimateShares(ctx, m.Fine...); err != nil {
			return summary, err
		}
	}
	for _, example := range task.Examples {
		if example.Labels, err = example.Labels.WithScheme(f.Scheme); err != nil {
			return summary, err
		}
		date := example.Date
		if task.Unlabelled { // A cluster's number must mean the same at every date.
			date = task.Examples[0].Date
		}
		f.byDate[date] = append(f.byDate[date], example)
	}
	for _, step := range []func(context.Context, contract.Task) error{f.survey, f.learnFeatures, f.groupFine, f.clusterMixtures, f.learnDates} {
		if err := step(ctx, task); err != nil {
			return summary, err
		}
	}
	return f.summary, fitting.WriteJSON(task.Dir, savedFile, f.predictor)
}

func (f *fitter) dates() []string { return slices.Sorted(maps.Keys(f.byDate)) }

// survey finds where the labels are, what kind they are of, and how large their cells are.
func (f *fitter) survey(ctx context.Context, task contract.Task) (err error) {
	var all []block
	for _, date := range f.dates() {
		if f.labelled[date], err = labelledBlocks(ctx, f.byDate[date], mostSurveyedBlocks, f.random); err != nil {
			return err
		}
		all = append(all, f.labelled[date]...)
	}
	switch {
	case task.Unlabelled:
		f.kind = absent
	case areSparse(all):
		f.kind = sparse
	case hasMixtures(contract.Scheme(task)):
		f.kind = mixtures
	}
	if f.kind == commonest || f.kind == mixtures {
		var labels []*lcnb.Labels
		for _, example := range task.Examples {
			labels = append(labels, example.Labels)
		}
		if f.cell, err = cells.Size(ctx, labels...); err != nil {
			return err
		}
		f.Prior.Blur = int(f.cellSide())
	}
	for _, date := range f.dates() {
		if f.sampled[date], err = f.blocksToSample(ctx, date); err != nil {
			return err
		}
		if len(f.sampled[date]) == 0 {
			delete(f.byDate, date) // If another date has labels, this one will be mapped as that.
		}
	}
	if len(f.byDate) == 0 {
		return chips.NoLabels(chips.SourcesOf(task.Examples))
	}
	return nil
}

// blocksToSample returns none if the date has no pixel with both a label and an image.
func (f *fitter) blocksToSample(ctx context.Context, date string) ([]block, error) {
	blocks, err := withImage(ctx, f.labelled[date], mostSampledBlocks)
	if err != nil || len(blocks) == 0 || f.kind != sparse {
		return blocks, err
	}
	// Points show only a little of the images, whose classes' shares are estimated from all parts.
	anywhere := slices.Clone(f.byDate[date])
	for i := range anywhere {
		if anywhere[i].Labels, err = unlabelled.StandIn(anywhere[i].Image, f.Scheme); err != nil {
			return nil, err
		}
	}
	others, err := labelledBlocks(ctx, anywhere, mostSurveyedBlocks, f.random)
	if err == nil {
		others, err = withImage(ctx, others, mostSampledBlocks)
	}
	if len(others) == 0 {
		return blocks, err
	}
	return others, err
}

// hasMixtures reports whether some of a scheme's classes stand for mixtures, and are not simply named after the target
// class that is commonest in them. NLCD's four developed classes are such.
func hasMixtures(scheme *lcnb.Scheme) bool {
	mixed, leads := false, make([]int, len(scheme.Target().Classes))
	for _, shares := range scheme.Shares() {
		if floats.Sum(shares) > 0 {
			leads[floats.MaxIdx(shares)]++
			mixed = mixed || floats.Max(shares) < 0.99
		}
	}
	return mixed && slices.ContainsFunc(leads, func(count int) bool { return count != 1 })
}

// learnFeatures fits each date's standardisation and principal components.
func (f *fitter) learnFeatures(ctx context.Context, task contract.Task) (err error) {
	if f.Embedding, err = f.settings.embeddingFor(ctx, task, f.pixelsPerToken(task)); err != nil {
		return err
	}
	for _, date := range f.dates() {
		l, sources := new(learner), chips.SourcesOf(f.byDate[date])
		var images []*lcnb.Image
		for i := range sources {
			if images = append(images, sources[i].Image); f.kind == sparse {
				if sources[i].Labels, err = unlabelled.StandIn(sources[i].Image, f.Scheme); err != nil {
					return err
				}
			}
		}
		if f.Embedding != nil && f.Embedding.Bands == nil {
			l.Colors, err = encoder.ColorsOf(ctx, images...)
		}
		if f.Embedding != nil && err == nil {
			err = l.learnComponents(ctx, f.Embedding, f.sampled[date])
		}
		if err == nil {
			err = f.learnColour(ctx, l, sources)
		}
		if err != nil {
			return err
		}
		f.Learners[date] = l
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
func (f *fitter) groupFine(ctx context.Context, task contract.Task) error {
	if f.kind == absent && len(f.settings.Fine) > 0 {
		return fmt.Errorf("%s: has no labels, only fine ones; give those as its labels", task.Examples[0].Image.Name())
	}
	for _, scene := range f.settings.Fine {
		if err := fitting.CheckBands(scene.Image, task.Examples[0].Image.Bands(), task.Examples[0].Image.Name()+" has"); err != nil {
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
		f.fineByDate[date] = append(f.fineByDate[date], example)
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
