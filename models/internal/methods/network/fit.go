package network

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/imagenet"
	"github.com/lcnb-go/landcover/models/internal/priors"
	"github.com/lcnb-go/landcover/models/internal/tiler"
	"github.com/lcnb-go/landcover/models/internal/trainer"
	"github.com/lcnb-go/landcover/models/nets"
)

func (r Recipe) config(task contract.Task) trainer.Config {
	first := task.Examples[0]
	size := nets.Size{Classes: len(first.Labels.Scheme().Classes), Width: r.Width, Depth: r.Depth}
	var shares [][]float64
	if r.Target {
		size.Classes, shares = len(contract.Scheme(task).Target().Classes), contract.Scheme(task).Shares()
	}
	config := trainer.Config{
		Network: r.network(size, len(first.Image.Bands())),
		Loss:    r.Loss, Steps: r.Steps, Seed: r.Seed, Shares: shares,
		LearningRate: r.LearningRate, ConstantRate: r.ConstantRate, WeightDecay: max(r.WeightDecay, 0),
	}
	switch {
	case r.Loss != nil:
	case r.loss != nil:
		config.Loss, config.LossName = r.loss, r.Name
	case r.Paired:
		config.Loss, config.LossName = nets.Siamese, "siamese"
	default:
		config.Loss, config.LossName = nets.CrossEntropy, "cross-entropy"
	}
	if r.windowed {
		config.Window = r.Chip
	}
	if mapping, err := contract.Scheme(task).MappingTo(contract.Scheme(task).Target()); err == nil && r.RefineEvery > 0 {
		config.RefineEvery = r.RefineEvery
		for _, link := range mapping.Links {
			config.Targets = append(config.Targets, link.Code)
		}
	}
	return config
}

func (r Recipe) network(size nets.Size, bands int) engine.Network {
	if r.ownNet {
		return engine.Network{Net: r.net, Size: size, Bands: bands}
	}
	return engine.Network{Net: r.net, Size: size, Bands: bands, Name: r.Name}
}

// Fingerprint checks the settings, and identifies the first weights and any code of the user's.
func (r Recipe) Fingerprint(task contract.Task) (string, error) {
	if len(task.Examples) == 0 {
		return "", errors.New("there are no examples")
	}
	if r.net == nil {
		return "", errors.New("its field Net is nil; set it to your network's function")
	}
	if err := r.validate(task.Examples[0].Labels.Scheme(), r.maxDepth); err != nil {
		return "", err
	}
	if r.check != nil {
		if err := r.check(r.Settings); err != nil {
			return "", err
		}
	}
	var from string
	if r.Start != nil {
		from = r.Start.Digest
	}
	if r.Pretrained != "" {
		var err error
		if from, err = imagenet.Identify(r.Pretrained); err != nil {
			return "", err
		}
	}
	if !r.ownNet && r.Loss == nil {
		return from, nil // The source's digest covers built-in graphs, so the engine need not be loaded.
	}
	trace, err := r.config(task).Trace()
	if err != nil {
		return "", err
	}
	defer trace.Store.Finalize()
	start, err := trace.StartDigest()
	return from + trace.GraphDigest() + start, err
}

// Fit trains one network, or one for each tile or date.
func (r Recipe) Fit(ctx context.Context, task contract.Task) (contract.Summary, error) {
	config := r.config(task)
	trace, err := config.Trace()
	if err != nil {
		return contract.Summary{}, err
	}
	if err := checkStride(r.Chip, trace.Stride); err != nil {
		return contract.Summary{}, fmt.Errorf("%s: %w", r.Name, err)
	}
	if r.Pretrained != "" {
		if config.Encoder, err = imagenet.Load(ctx, r.Pretrained, trace.Store, task.Examples[0].Image); err != nil {
			return contract.Summary{}, err
		}
	}
	summary := contract.Summary{Parameters: trace.Parameters()}
	fitted := layout{Bands: config.Network.Bands, Size: config.Network.Size, PerTile: r.PerTile, Window: config.Window}
	if r.Target {
		prior, err := priors.OptionsFor(ctx, task, priorBlur, r.Seed)
		if err != nil {
			return contract.Summary{}, err
		}
		fitted.Prior = &prior
	}
	var empty error
	for group, examples := range r.split(task.Examples) {
		config.Task = r.progressTitle(ctx, examples[0])
		config.Checkpoint = filepath.Join(task.Scratch, strconv.Itoa(group))
		m, losses, err := r.fitMember(ctx, config, fitted.Prior, examples, filepath.Join(task.Dir, strconv.Itoa(len(fitted.Members))))
		if errors.Is(err, chips.ErrNoLabels) { // As at a date that is all cloud.
			empty = cmp.Or(empty, err)
			continue
		}
		if err != nil {
			return contract.Summary{}, err
		}
		fitted.Members, summary.Loss = append(fitted.Members, m), append(summary.Loss, losses)
	}
	if len(fitted.Members) == 0 {
		return contract.Summary{}, empty
	}
	if empty != nil {
		fitting.Note(ctx, "%v; no network is trained for such a date or tile", empty)
	}
	return summary, fitting.WriteJSON(task.Dir, layoutFile, fitted)
}

// split groups the examples by the network that learns from them.
func (r Recipe) split(examples []contract.Example) [][]contract.Example {
	var groups [][]contract.Example
	for _, example := range examples {
		i := slices.IndexFunc(groups, func(group []contract.Example) bool {
			return (!r.PerTile || group[0].Tile == example.Tile) && (!r.PerDate || group[0].Date == example.Date)
		})
		if i < 0 {
			i, groups = len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], example)
	}
	return groups
}

func (r Recipe) progressTitle(ctx context.Context, example contract.Example) string {
	task := "Training " + fitting.NameOr(ctx, r.Name)
	if r.PerTile {
		task += ", tile " + example.Tile
	}
	if r.PerDate {
		task += ", date " + example.Date
	}
	return task
}

func (r Recipe) fitMember(ctx context.Context, config trainer.Config, prior *refine.PriorOptions, examples []contract.Example, dir string) (member, []float64, error) {
	sources := chips.SourcesOf(examples)
	if prior != nil {
		if err := priors.Attach(sources, *prior); err != nil {
			return member{}, nil, err
		}
	}
	if r.Paired {
		if err := pairUp(sources, examples); err != nil {
			return member{}, nil, err
		}
	}
	sampler, err := chips.New(ctx, sources, chips.Options{Batch: r.Batch, Chip: r.Chip, Augment: !r.NoAugment, Warp: r.Warp, Even: r.EvenChips, Paired: r.Paired, Seed: r.Seed})
	if err != nil {
		return member{}, nil, err
	}
	if r.Start != nil {
		if config.Start, err = r.Start.weightsFor(ctx, examples[0]); err != nil {
			return member{}, nil, err
		}
	}
	config.ClassWeights = r.classWeights(examples[0].Labels.Scheme(), sampler.ClassPixels)
	weights, losses, err := trainer.Run(ctx, config, sampler)
	if err != nil {
		return member{}, nil, err
	}
	m := member{Dates: sampler.Stats}
	if r.PerTile {
		m.Tile = examples[0].Tile
	}
	if r.windowed {
		return m, losses, writeWeights(dir, weights)
	}
	trained, err := tiler.New(config.Network, weights)
	if err != nil {
		return member{}, nil, err
	}
	defer trained.Close()
	if m.Reach, err = trained.Reach(); err != nil {
		return member{}, nil, err
	}
	if r.posterior {
		if m.Mean, err = meanOutput(ctx, trained, chips.SourcesOf(examples), m.Dates, r.Seed); err != nil {
			return member{}, nil, err
		}
	}
	if m.Reach >= tiler.MaxReach {
		lcnb.ReporterOf(ctx).Note(fmt.Sprintf("%s sees further than the %d px of context that a tile is given, so large maps may show faint seams",
			r.Name, tiler.MaxReach))
	}
	return m, losses, writeWeights(dir, weights)
}

// pairUp gives each source the next scene of its tile that has another date.
func pairUp(sources []chips.Source, examples []contract.Example) error {
	byTile := map[string][]int{}
	for i, example := range examples {
		byTile[example.Tile] = append(byTile[example.Tile], i)
	}
	for i, example := range examples {
		same := byTile[example.Tile]
		at := slices.Index(same, i)
		for _, j := range slices.Concat(same[at+1:], same[:at]) {
			if other := examples[j]; other.Date != example.Date {
				im, imageErr := other.Image.Align(example.Image.Grid())
				labels, labelsErr := other.Labels.Align(example.Image.Grid())
				if err := cmp.Or(imageErr, labelsErr); err != nil {
					return err
				}
				sources[i].Partner = &chips.Source{Image: im, Labels: labels, Date: other.Date}
				break
			}
		}
	}
	return nil
}
