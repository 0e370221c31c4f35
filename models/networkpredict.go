package models

import (
	"cmp"
	"context"
	"encoding/json"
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
	"github.com/lcnb-go/landcover/models/internal/tiler"
)

// networkPredictor loads the engine only when a pixel is wanted, so that recalling a
// map stays quick.
type networkPredictor struct {
	layout
	scheme *lcnb.Scheme
	graph  string // The digest of a user's own network.
	tilers []func() (*tiler.Tiler, error)
}

func (r recipe) open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error) {
	if r.net == nil {
		return nil, errors.New("holds the weights of a user's own network; load it in Go, with models.Load(path, models.Network{Net: thatFunction})")
	}
	p := &networkPredictor{scheme: scheme}
	encoded, err := fs.ReadFile(files, layoutFile)
	if err == nil {
		err = json.Unmarshal(encoded, &p.layout)
	}
	if err == nil {
		err = p.validate(scheme)
	}
	if err != nil {
		return nil, fmt.Errorf("is damaged: %s: %w", layoutFile, err)
	}
	network := engine.Network{Net: r.net, Size: p.Size, Bands: p.Bands}
	if r.ownNet {
		trace, err := network.Trace(0, false, nil)
		if err != nil {
			return nil, err
		}
		p.graph = trace.GraphDigest()
	}
	for i := range p.Members {
		p.tilers = append(p.tilers, sync.OnceValues(func() (*tiler.Tiler, error) { return loadTiler(network, files, strconv.Itoa(i)) }))
	}
	return p, nil
}

func (l layout) validate(scheme *lcnb.Scheme) error {
	if len(l.Members) == 0 || l.Bands < 1 || l.Size.Classes != len(scheme.Classes) {
		return errors.New("it does not describe a network for the model's scheme")
	}
	for _, m := range l.Members {
		if len(m.Dates) == 0 || m.Reach < 0 || m.Reach > tiler.MaxReach {
			return errors.New("a network has no dates or an impossible reach")
		}
		for _, stats := range m.Dates {
			if len(stats.Mean) != l.Bands || len(stats.Std) != l.Bands {
				return errors.New("a date's statistics do not match the bands")
			}
		}
	}
	return nil
}

func loadTiler(network engine.Network, files fs.FS, folder string) (*tiler.Tiler, error) {
	if _, err := engine.Open(); err != nil {
		return nil, err
	}
	weights := engine.Variables{}
	err := eachFile(files, folder, func(name string, content []byte) error {
		weights[strings.TrimSuffix(strings.TrimPrefix(name, folder), ".npy")] = content
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("the model is damaged: %w", err)
	}
	loaded, err := tiler.New(network, weights)
	if err != nil {
		return nil, fmt.Errorf("the model's weights do not fit the network: %w", err)
	}
	return loaded, nil
}

func (p *networkPredictor) Predict(ctx context.Context, example Example) (*lcnb.Probabilities, error) {
	chosen, err := p.choose(ctx, example)
	if err != nil {
		return nil, err
	}
	id := fmt.Sprintf("%s %d %q", p.graph, chosen.member, chosen.date)
	return lcnb.ComputeProbabilities(example.Image.Grid(), p.scheme, id, func(win image.Rectangle) (*lcnb.Block[float32], error) {
		network, err := p.tilers[chosen.member]()
		if err != nil {
			return nil, err
		}
		return network.Predict(ctx, example.Image, chosen.stats, p.Members[chosen.member].Reach, win)
	})
}

// A choice is a network and the date whose statistics it is fed by.
type choice struct {
	member int
	date   string
	stats  chips.Stats
}

// choose goes by the scene's tile and date. For a date that the model has not met, it
// takes the one whose images look most alike.
func (p *networkPredictor) choose(ctx context.Context, example Example) (choice, error) {
	var choices []choice
	for i, m := range p.Members {
		if p.PerTile && m.Tile != example.Tile {
			continue
		}
		for _, date := range slices.Sorted(maps.Keys(m.Dates)) {
			if date == example.Date {
				return choice{i, date, m.Dates[date]}, nil
			}
			choices = append(choices, choice{i, date, m.Dates[date]})
		}
	}
	switch len(choices) {
	case 0:
		return choice{}, fmt.Errorf("%s: the model has a network for each tile it was fitted on, such as %q, and none for the tile %q",
			example.Image.Name(), p.Members[0].Tile, example.Tile)
	case 1:
		return choices[0], nil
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
