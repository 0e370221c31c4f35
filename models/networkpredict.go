package models

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io/fs"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/tiler"
)

// networkPredictor loads the engine only when a pixel is wanted, so that recalling a
// map stays quick.
type networkPredictor struct {
	layout
	scheme *lcnb.Scheme
	graph  string // The digest of a user's own network.
	files  fs.FS
	tilers []func() (*tiler.Tiler, error)
	// featureTilers is nil for a network that gives no features.
	featureTilers []func() (*tiler.Tiler, error)
}

func (r recipe) open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	if r.net == nil {
		return nil, errors.New("holds the weights of a user's own network; load it in Go, with models.Load(path, models.Network{Net: thatFunction})")
	}
	p := &networkPredictor{scheme: scheme, files: files}
	if err := fitting.ReadJSON(files, layoutFile, &p.layout, func() error { return p.validate(scheme) }); err != nil {
		return nil, err
	}
	network := r.network(p.Size, p.Bands)
	if r.ownNet {
		trace, err := network.Trace(0, false, nil)
		if err != nil {
			return nil, err
		}
		p.graph = trace.GraphDigest()
	}
	for i := range p.Members {
		p.tilers = append(p.tilers, sync.OnceValues(func() (*tiler.Tiler, error) { return p.load(network, i, false) }))
		if r.features != nil {
			headless := engine.Network{Net: r.features, Size: p.Size, Bands: p.Bands, Name: r.name + " features"}
			headless.Size.Classes = p.Size.Width
			p.featureTilers = append(p.featureTilers, sync.OnceValues(func() (*tiler.Tiler, error) { return p.load(headless, i, true) }))
		}
	}
	return p, nil
}

// output is the scheme of the networks' answers, given that of their labels.
func (l layout) output(labels *lcnb.Scheme) *lcnb.Scheme {
	if l.Prior != nil {
		return labels.Target()
	}
	return labels
}

func (l layout) validate(scheme *lcnb.Scheme) error {
	if len(l.Members) == 0 || l.Bands < 1 || l.Window < 0 || l.Window > 2048 || l.Size.Classes != len(l.output(scheme).Classes) {
		return errors.New("it does not describe a network for the model's scheme")
	}
	for _, m := range l.Members {
		if len(m.Dates) == 0 || m.Reach < 0 || m.Reach > tiler.MaxReach {
			return errors.New("a network has no dates or an impossible reach")
		}
		if m.Mean != nil && (l.Prior == nil || len(m.Mean) != l.Size.Classes) {
			return errors.New("a network's mean answer does not match its classes")
		}
		for _, stats := range m.Dates {
			if len(stats.Mean) != l.Bands || len(stats.Std) != l.Bands {
				return errors.New("a date's statistics do not match the bands")
			}
		}
	}
	return nil
}

func (p *networkPredictor) weights(member int) (engine.Variables, error) {
	weights, folder := engine.Variables{}, strconv.Itoa(member)
	err := eachFile(p.files, folder, func(name string, content []byte) error {
		weights[strings.TrimSuffix(strings.TrimPrefix(name, folder), ".npy")] = content
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("the model is damaged: %w", err)
	}
	return weights, nil
}

// weightsFor returns the weights of the network that would map an example.
func (m *Model) weightsFor(ctx context.Context, example Example) (engine.Variables, error) {
	p, isNetwork := m.predictor.(*networkPredictor)
	if !isNetwork {
		return nil, fmt.Errorf("cannot start from a model of %s, which is not one network", m.header.Method)
	}
	chosen, err := p.choose(ctx, example)
	if err != nil {
		return nil, err
	}
	return p.weights(chosen.member)
}

func (p *networkPredictor) load(network engine.Network, member int, headless bool) (*tiler.Tiler, error) {
	if _, err := engine.Open(); err != nil {
		return nil, err
	}
	weights, err := p.weights(member)
	if err != nil {
		return nil, err
	}
	open := tiler.New
	if headless {
		open = tiler.NewRaw
		maps.DeleteFunc(weights, func(path string, _ []byte) bool { return strings.HasPrefix(path, "/"+engine.NetScope+"/head/") })
	}
	loaded, err := open(network, weights)
	if err != nil {
		return nil, fmt.Errorf("the model's weights do not fit the network: %w", err)
	}
	return loaded, nil
}

func (p *networkPredictor) Predict(ctx context.Context, example Example) (*lcnb.Probabilities, error) {
	chosen, id, compute, err := p.mapper(ctx, example, p.tilers)
	if err != nil {
		return nil, err
	}
	answers, err := lcnb.ComputeProbabilities(example.Image.Grid(), p.output(p.scheme), id, compute)
	if err != nil || chosen.Mean == nil {
		return answers, err
	}
	prior, err := priorOf(ctx, example, p.scheme, *p.Prior)
	if err != nil || prior == nil {
		return answers, err
	}
	return posterior(answers, prior, chosen.Mean)
}

func (p *networkPredictor) features(ctx context.Context, example Example, key string) (*lcnb.Image, error) {
	if p.featureTilers == nil {
		return nil, errNoFeatures
	}
	_, id, compute, err := p.mapper(ctx, example, p.featureTilers)
	if err != nil {
		return nil, err
	}
	return lcnb.ComputeImage(example.Image.Grid(), make([]string, p.Size.Width), key+id, compute)
}

func (p *networkPredictor) mapper(ctx context.Context, example Example, tilers []func() (*tiler.Tiler, error)) (
	_ member, id string, compute func(image.Rectangle) (*lcnb.Block[float32], error), err error,
) {
	chosen, err := p.choose(ctx, example)
	if err == nil && example.branch != nil {
		chosen.member, err = p.memberOfDate(example, *example.branch)
	}
	if err != nil {
		return member{}, "", nil, err
	}
	return p.Members[chosen.member], fmt.Sprintf("%s %d %q", p.graph, chosen.member, chosen.date), func(win image.Rectangle) (*lcnb.Block[float32], error) {
		network, err := tilers[chosen.member]()
		if err != nil {
			return nil, err
		}
		return network.Map(ctx, example.Image, chosen.stats, tiler.Context{Reach: p.Members[chosen.member].Reach, Window: p.Window}, win)
	}, nil
}

func (p *networkPredictor) memberOfDate(example Example, date string) (int, error) {
	for i, m := range p.Members {
		if _, trained := m.Dates[date]; trained && (!p.PerTile || m.Tile == example.Tile) {
			return i, nil
		}
	}
	return 0, fmt.Errorf("%s: the model has no network of the date %q", example.Image.Name(), date)
}

// Dates lists the dates that the model's networks were trained on, in order.
func (m *Model) Dates() (dates []string) {
	switch p := m.predictor.(type) {
	case *networkPredictor:
		for _, member := range p.Members {
			dates = slices.AppendSeq(dates, maps.Keys(member.Dates))
		}
	case ensemblePredictor:
		dates = p[0].Dates()
	}
	slices.Sort(dates)
	return slices.Compact(dates)
}

// A choice is a network and the date whose statistics it is fed by.
type choice struct {
	member int
	date   string
	stats  chips.Stats
}

// choose goes by the scene's tile and date.
func (p *networkPredictor) choose(ctx context.Context, example Example) (choice, error) {
	var choices []choice
	for i, m := range p.Members {
		if p.PerTile && m.Tile != example.Tile {
			continue
		}
		for _, date := range slices.Sorted(maps.Keys(m.Dates)) {
			choices = append(choices, choice{i, date, m.Dates[date]})
		}
	}
	if len(choices) == 0 {
		return choice{}, fmt.Errorf("%s: the model has a network for each tile it was fitted on, such as %q, and none for the tile %q",
			example.Image.Name(), p.Members[0].Tile, example.Tile)
	}
	return closestDate(ctx, example, choices)
}

// closestDate takes the example's own date, or else the one whose images look most alike.
func closestDate(ctx context.Context, example Example, choices []choice) (choice, error) {
	if i := slices.IndexFunc(choices, func(c choice) bool { return c.date == example.Date }); i >= 0 || len(choices) == 1 {
		return choices[max(i, 0)], nil
	}
	seen, err := chips.Glance(ctx, example.Image)
	if err != nil {
		return choice{}, err
	}
	best := slices.MinFunc(choices, func(a, b choice) int { return cmp.Compare(a.stats.Distance(seen), b.stats.Distance(seen)) })
	lcnb.ReporterOf(ctx).Note(fmt.Sprintf("%s: its date is not one of the model's, so it is treated as the date %q, which it most resembles",
		example.Image.Name(), best.date))
	return best, nil
}
