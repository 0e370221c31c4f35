package models

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/imagenet"
	"github.com/lcnb-go/landcover/models/internal/tiler"
	"github.com/lcnb-go/landcover/models/internal/trainer"
	"github.com/lcnb-go/landcover/models/nets"
)

// recipe is what every network method comes down to, with its defaults resolved.
type recipe struct {
	Training
	name     string
	net      nets.Net
	features nets.Net // The network without its head, if that is of use.
	ownNet   bool
	windowed bool // It sees further than a chip, and so maps one chip at a time.
	maxDepth int
	// loss, if set, is the method's own. With posterior, its maps weigh the network's answer by the prior.
	loss      nets.Loss
	posterior bool
	// check finds, without the engine, the settings that would fail only when it is this network's turn.
	check func(Training) error
}

// A fitted network method is layoutFile and, for the i-th member, the folder "i" with
// a .npy file for each variable.
const layoutFile = "networks.json"

type layout struct {
	Bands   int       `json:"bands"`
	Size    nets.Size `json:"size"`
	PerTile bool      `json:"per_tile"`
	Window  int       `json:"window,omitempty"` // The side of its windows, if it is windowed.
	Members []member  `json:"members"`
	// Prior is set if the networks give the target's classes.
	Prior *refine.PriorOptions `json:"prior,omitempty"`
}

// A member is one trained network.
type member struct {
	Tile  string                 `json:"tile"`  // Set if there is one for each tile.
	Reach int                    `json:"reach"` // The context it needs, in pixels each way.
	Dates map[string]chips.Stats `json:"dates"` // The dates that it was trained on.
	// Mean is its mean answer in training, if its maps are posteriors.
	Mean []float32 `json:"mean,omitempty"`
}

func (r recipe) config(task Task) trainer.Config {
	first := task.Examples[0]
	size := nets.Size{Classes: len(first.Labels.Scheme().Classes), Width: r.Width, Depth: r.Depth}
	var shares [][]float64
	if r.Target {
		size.Classes, shares = len(task.scheme().Target().Classes), task.scheme().Shares()
	}
	config := trainer.Config{
		Network: r.network(size, len(first.Image.Bands())),
		Loss:    r.Loss, Steps: r.Steps, Seed: r.Seed, Shares: shares,
		LearningRate: r.LearningRate, ConstantRate: r.ConstantRate, WeightDecay: max(r.WeightDecay, 0),
	}
	switch {
	case r.Loss != nil:
	case r.loss != nil:
		config.Loss, config.LossName = r.loss, r.name
	case r.Paired:
		config.Loss, config.LossName = nets.Siamese, "siamese"
	default:
		config.Loss, config.LossName = nets.CrossEntropy, "cross-entropy"
	}
	if r.windowed {
		config.Window = r.Chip
	}
	if mapping, err := task.scheme().MappingTo(task.scheme().Target()); err == nil && r.RefineEvery > 0 {
		config.RefineEvery = r.RefineEvery
		for _, link := range mapping.Links {
			config.Targets = append(config.Targets, link.Code)
		}
	}
	return config
}

func (r recipe) network(size nets.Size, bands int) engine.Network {
	if r.ownNet {
		return engine.Network{Net: r.net, Size: size, Bands: bands}
	}
	return engine.Network{Net: r.net, Size: size, Bands: bands, Name: r.name}
}

func (r recipe) fingerprint(task Task) (string, error) {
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
		if err := r.check(r.Training); err != nil {
			return "", err
		}
	}
	var from string
	if r.Start != nil {
		from = r.Start.digest
	}
	if r.Pretrained != "" {
		var err error
		if from, err = imagenet.Identify(r.Pretrained); err != nil {
			return "", err
		}
	}
	if r.Target {
		from += version.Named("refine")
	}
	if !r.ownNet && r.Loss == nil {
		return from, nil // The library's version covers its own graphs, with no need to load the engine.
	}
	trace, err := r.config(task).Trace()
	if err != nil {
		return "", err
	}
	defer trace.Store.Finalize()
	start, err := trace.StartDigest()
	return from + trace.GraphDigest() + start, err
}

func (r recipe) fit(ctx context.Context, task Task) (Summary, error) {
	config := r.config(task)
	trace, err := config.Trace()
	if err != nil {
		return Summary{}, err
	}
	if err := checkStride(r.Chip, trace.Stride); err != nil {
		return Summary{}, fmt.Errorf("%s: %w", r.name, err)
	}
	if r.Pretrained != "" {
		if config.Encoder, err = imagenet.Load(ctx, r.Pretrained, trace.Store, task.Examples[0].Image); err != nil {
			return Summary{}, err
		}
	}
	summary := Summary{Parameters: trace.Parameters()}
	fitted := layout{Bands: config.Network.Bands, Size: config.Network.Size, PerTile: r.PerTile, Window: config.Window}
	if r.Target {
		prior, err := Clusters{Blur: 2, Seed: r.Seed}.priorOptions(ctx, task)
		if err != nil {
			return Summary{}, err
		}
		fitted.Prior = &prior
	}
	for i, examples := range r.split(task.Examples) {
		config.Task = r.describe(ctx, examples[0])
		config.Checkpoint = filepath.Join(task.Scratch, strconv.Itoa(i))
		m, losses, err := r.fitMember(ctx, config, fitted.Prior, examples, filepath.Join(task.Dir, strconv.Itoa(i)))
		if err != nil {
			return Summary{}, err
		}
		fitted.Members, summary.Loss = append(fitted.Members, m), append(summary.Loss, losses)
	}
	return summary, fitting.WriteJSON(task.Dir, layoutFile, fitted)
}

func checkStride(chip, stride int) error {
	if chip%stride != 0 {
		return fmt.Errorf("chip is %d, but must be a multiple of the network's stride, %d", chip, stride)
	}
	return nil
}

// split groups the examples by the network that learns from them.
func (r recipe) split(examples []Example) [][]Example {
	var groups [][]Example
	for _, example := range examples {
		i := slices.IndexFunc(groups, func(group []Example) bool {
			return (!r.PerTile || group[0].Tile == example.Tile) && (!r.PerDate || group[0].Date == example.Date)
		})
		if i < 0 {
			i, groups = len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], example)
	}
	return groups
}

func (r recipe) describe(ctx context.Context, example Example) string {
	task := "Training " + fitting.NameOr(ctx, r.name)
	if r.PerTile {
		task += ", tile " + example.Tile
	}
	if r.PerDate {
		task += ", date " + example.Date
	}
	return task
}

func (r recipe) fitMember(ctx context.Context, config trainer.Config, prior *refine.PriorOptions, examples []Example, dir string) (member, []float64, error) {
	sources := sourcesOf(examples)
	if prior != nil {
		if err := givePriors(sources, *prior); err != nil {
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
		if m.Mean, err = meanAnswer(ctx, trained, sourcesOf(examples), m.Dates, r.Seed); err != nil {
			return member{}, nil, err
		}
	}
	if m.Reach >= tiler.MaxReach {
		lcnb.ReporterOf(ctx).Note(fmt.Sprintf("%s sees further than the %d px of context that a tile is given, so large maps may show faint seams",
			r.name, tiler.MaxReach))
	}
	return m, losses, writeWeights(dir, weights)
}

func writeWeights(dir string, weights engine.Variables) error {
	for name, value := range weights {
		path := filepath.Join(dir, filepath.FromSlash(name)+".npy")
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(path, value, 0o666); err != nil {
			return err
		}
	}
	return nil
}

func sourcesOf(examples []Example) []chips.Source {
	sources := make([]chips.Source, len(examples))
	for i, example := range examples {
		sources[i] = chips.Source{Image: example.Image, Labels: example.Labels, Date: example.Date}
	}
	return sources
}

// pairUp gives each source the next scene of its tile that has another date.
func pairUp(sources []chips.Source, examples []Example) error {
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
