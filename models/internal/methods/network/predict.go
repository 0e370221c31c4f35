package network

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/priors"
	"github.com/lcnb-go/landcover/models/internal/tiler"
)

// predictor loads the engine only when a pixel is wanted, so that recalling a
// map stays quick.
type predictor struct {
	layout
	scheme *lcnb.Scheme
	graph  string // The digest of a user's own network.
	files  fs.FS
	tilers []func() (*tiler.Tiler, error)
	// featureTilers is nil for a network that gives no features.
	featureTilers []func() (*tiler.Tiler, error)
}

// Open reads what Fit wrote.
func (r Recipe) Open(files fs.FS, scheme *lcnb.Scheme) (contract.Predictor, error) {
	if r.net == nil {
		return nil, errors.New("holds the weights of a user's own network; load it in Go, with models.Load(path, models.Network{Net: thatFunction})")
	}
	p := &predictor{scheme: scheme, files: files}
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
			headless := engine.Network{Net: r.features, Size: p.Size, Bands: p.Bands, Name: r.Name + " features"}
			headless.Size.Classes = p.Size.Width
			p.featureTilers = append(p.featureTilers, sync.OnceValues(func() (*tiler.Tiler, error) { return p.load(headless, i, true) }))
		}
	}
	return p, nil
}

// weightsFor returns the weights of the network that would map an example.
func (s *Start) weightsFor(ctx context.Context, example contract.Example) (engine.Variables, error) {
	p, isNetwork := s.Predictor.(*predictor)
	if !isNetwork {
		return nil, fmt.Errorf("cannot start from a model of %s, which is not one network", s.Method)
	}
	chosen, err := p.choose(ctx, example)
	if err != nil {
		return nil, err
	}
	return readWeights(p.files, chosen.member)
}

func (p *predictor) load(network engine.Network, member int, headless bool) (*tiler.Tiler, error) {
	if _, err := engine.Open(); err != nil {
		return nil, err
	}
	weights, err := readWeights(p.files, member)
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

func (p *predictor) Predict(ctx context.Context, example contract.Example) (*lcnb.Probabilities, error) {
	chosen, id, compute, err := p.mapper(ctx, example, p.tilers)
	if err != nil {
		return nil, err
	}
	outputs, err := lcnb.ComputeProbabilities(example.Image.Grid(), p.output(p.scheme), id, compute)
	if err != nil || chosen.Mean == nil {
		return outputs, err
	}
	prior, err := priors.Of(ctx, example, p.scheme, *p.Prior)
	if err != nil || prior == nil {
		return outputs, err
	}
	return posterior(outputs, prior, chosen.Mean)
}

func (p *predictor) PredictsCoarseClasses() bool { return p.Prior == nil }

func (p *predictor) DependencyDigest() string { return p.graph }

func (p *predictor) PredictFeatures(ctx context.Context, example contract.Example, key string) (*lcnb.Image, error) {
	if p.featureTilers == nil {
		return nil, contract.ErrNoFeatures
	}
	_, id, compute, err := p.mapper(ctx, example, p.featureTilers)
	if err != nil {
		return nil, err
	}
	return lcnb.ComputeImage(example.Image.Grid(), make([]string, p.Size.Width), key+id, compute)
}

func (p *predictor) mapper(ctx context.Context, example contract.Example, tilers []func() (*tiler.Tiler, error)) (
	_ member, id string, compute func(image.Rectangle) (*lcnb.Block[float32], error), err error,
) {
	chosen, err := p.choose(ctx, example)
	if branch := contract.Branch(example); err == nil && branch != nil {
		chosen.member, err = p.memberOfDate(example, *branch)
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

func (p *predictor) memberOfDate(example contract.Example, date string) (int, error) {
	for i, m := range p.Members {
		if _, trained := m.Dates[date]; trained && (!p.PerTile || m.Tile == example.Tile) {
			return i, nil
		}
	}
	return 0, fmt.Errorf("%s: the model has no network of the date %q", example.Image.Name(), date)
}

func (p *predictor) BranchDates() (dates []string) {
	for _, member := range p.Members {
		dates = slices.AppendSeq(dates, maps.Keys(member.Dates))
	}
	return dates
}

// A choice is a network, and the date whose statistics standardise its input.
type choice struct {
	member int
	date   string
	stats  chips.Stats
}

// choose picks the network for an example's tile and date.
func (p *predictor) choose(ctx context.Context, example contract.Example) (choice, error) {
	members, stats := map[string]int{}, map[string]chips.Stats{} // By date. No two networks of a tile share one.
	for i, m := range p.Members {
		if p.PerTile && m.Tile != example.Tile {
			continue
		}
		for date, own := range m.Dates {
			members[date], stats[date] = i, own
		}
	}
	if len(members) == 0 {
		return choice{}, fmt.Errorf("%s: the model has a network for each tile it was fitted on, such as %q, and none for the tile %q",
			example.Image.Name(), p.Members[0].Tile, example.Tile)
	}
	date, err := chips.ClosestDate(ctx, example, stats)
	return choice{members[date], date, stats[date]}, err
}
