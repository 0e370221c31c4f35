package models

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/internal/inuse"
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models/internal/contract"
)

// Average returns an ensemble: a model whose probabilities are the mean of the
// members', in their target's classes. It predicts and saves like any other. To load an
// average of your own networks, pass [Load] one method for each member, in order.
func Average(ctx context.Context, members ...*Model) (*Model, error) {
	if len(members) == 0 || slices.Contains(members, nil) {
		return nil, errors.New("a model to average is missing")
	}
	first := members[0].header
	h := header{Format: modelFormat, Method: ensemble{}.Name(), Settings: []byte("{}"), Scenes: first.Scenes, Bands: first.Bands, Scheme: first.Scheme, Rule: lcnb.Shares}
	key := []string{"ensemble", frameworkVersion()}
	var own []Method
	for _, m := range members {
		if len(m.header.Bands) != len(h.Bands) || !m.Scheme().Target().Equal(h.Scheme.Target()) {
			return nil, fmt.Errorf("cannot average models of different bands or classes: %v, and %v", members[0], m)
		}
		if m.header.Unlabelled && len(m.Scheme().Mappings) == 0 {
			return nil, fmt.Errorf("cannot average clusters, whose numbers mean something else in each model; name them first: %v", m)
		}
		h.Summary.Loss, own = append(h.Summary.Loss, m.Losses()...), append(own, m.method)
		encoded, err := json.Marshal(m.header)
		if err != nil {
			return nil, err
		}
		key = append(key, m.digest, string(encoded))
	}
	scope, loaded := inuse.Scope(ctx)
	defer loaded()
	dir, err := cache.Remember(scope, cache.Key(key...), fmt.Sprintf("average of %d models", len(members)), func(dir string) (err error) {
		if h.Manifest, err = averageManifest(members); err != nil {
			return err
		}
		parts := filepath.Join(dir, filesFolder)
		defer os.RemoveAll(parts)
		for i, m := range members {
			if err := m.Save(filepath.Join(parts, memberFile(i))); err != nil {
				return err
			}
		}
		return writeModel(filepath.Join(dir, cachedModel), h, os.DirFS(parts))
	})
	if err != nil {
		return nil, err
	}
	// The members are at hand, each with its own code if it has any.
	averaged, err := Load(filepath.Join(dir, cachedModel), ensemble{own})
	if err == nil {
		averaged.predictor = ensemblePredictor(slices.Clone(members))
		var sources []*lineage.Sources
		for _, member := range members {
			sources = append(sources, member.sources())
		}
		averaged.setSources(nil, lineage.SourcesOf(sources))
	}
	return averaged, err
}

// Members returns the models that [Average] was given, or nil for any other model.
func (m *Model) Members() []*Model {
	members, _ := m.predictor.(ensemblePredictor)
	return slices.Clone(members)
}

func memberFile(i int) string { return fmt.Sprintf("member%d.lcnb", i) }

// ensemble only opens what Average saved.
type ensemble struct{ own []Method }

func (ensemble) Name() string { return "ensemble" }

func (ensemble) Describe() Description {
	return Description{Summary: "the mean of other models' probabilities", Source: source}
}

// withOwn is given the methods that were passed to [Load], which its members may need.
func (e ensemble) withOwn(own []Method) Method {
	if len(own) > 0 && own[0] != nil && own[0].Name() == e.Name() {
		return own[0] // It has its members' methods already.
	}
	return ensemble{own}
}

var errEnsembleFit = errors.New("an ensemble is made by Average, not fitted")

func (ensemble) Fingerprint(Task) (string, error)           { return "", errEnsembleFit }
func (ensemble) Fit(context.Context, Task) (Summary, error) { return Summary{}, errEnsembleFit }

func (e ensemble) Open(files fs.FS, _ *lcnb.Scheme) (Predictor, error) {
	var members ensemblePredictor
	for i := 0; ; i++ {
		if _, err := fs.Stat(files, memberFile(i)); err != nil && i > 0 {
			return members, nil
		}
		// Own networks all have one name, so the i-th member tries the i-th first.
		member, err := LoadFS(files, memberFile(i), slices.Concat(e.own[min(i, len(e.own)):], e.own)...)
		if err != nil {
			return nil, err
		}
		members = append(members, member)
	}
}

type ensemblePredictor []*Model

func (members ensemblePredictor) BranchDates() []string { return members[0].Dates() }

func (members ensemblePredictor) DependencyDigest() (digests string) {
	for _, member := range members {
		digests += member.Fingerprint()
	}
	return digests
}

func (members ensemblePredictor) Predict(ctx context.Context, example Example) (*lcnb.Probabilities, error) {
	votes := make([]*lcnb.Probabilities, len(members))
	for i, member := range members {
		if branch := contract.Branch(example); branch != nil {
			member = member.Branch(*branch)
		}
		var err error
		if votes[i], err = member.Stream(ctx, example.Scene()); err != nil {
			return nil, err
		}
	}
	return refine.Mean(votes...)
}
