package batch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models"
)

// A run is a job whose scenes have been listed.
type run struct {
	Job
	names    []string // Of the tiles, in order.
	listings map[string][]datasets.Listing
	recipe   string // Digests the model, or the method's settings.
}

// A tile is the unit of work: one place, at all its dates.
type tile struct {
	name     string
	scenes   []lcnb.Scene
	unopened []error
	products []*product
}

// A product is one map: of a scene, or of the change between two.
type product struct {
	path     string
	scenes   []lcnb.Scene
	finished bool
	err      error
}

func newRun(ctx context.Context, job Job) (*run, error) {
	r := &run{Job: job, listings: map[string][]datasets.Listing{}}
	r.Out, r.Change = paths.Expand(job.Out), job.Change || strings.EqualFold(job.Scenes.Dataset, "dfc2021")
	if r.Model != nil && r.Method != nil {
		return nil, errors.New("a job takes a Model or a Method, but not both")
	}
	if r.Model == nil && r.Method == nil {
		r.Method = models.Auto{}
	}
	listings, err := job.Scenes.list(ctx, job.Model)
	if err != nil {
		return nil, err
	}
	for _, listing := range listings {
		if r.listings[listing.Tile] == nil {
			r.names = append(r.names, listing.Tile)
		}
		r.listings[listing.Tile] = append(r.listings[listing.Tile], listing)
	}
	if r.Model != nil {
		r.recipe = r.Model.Fingerprint()
		return r, nil
	}
	settings, err := json.Marshal(models.WithDefaults(r.Method))
	r.recipe = cache.Key(version.Named("models"), r.Method.Name(), string(settings))
	return r, err
}

func (r *run) open(name string) *tile {
	t := &tile{name: name}
	for _, listing := range r.listings[name] {
		scene, err := listing.Open()
		if err != nil {
			t.unopened = append(t.unopened, err)
			continue
		}
		t.scenes = append(t.scenes, scene)
		t.products = append(t.products, &product{path: filepath.Join(r.Out, paths.OfMap(scene.Image.Name())), scenes: []lcnb.Scene{scene}})
	}
	if pairs := lcnb.Pairs(t.scenes); r.Change && len(pairs) == 1 && len(t.unopened) == 0 {
		t.products = append(t.products, &product{path: filepath.Join(r.Out, paths.OfChange(name)), scenes: pairs[0].Scenes()})
	}
	return t
}

// plan opens every tile, and refuses a job that would lose a file.
func (r *run) plan(ctx context.Context) (tiles []*tile, err error) {
	report := progressOf(ctx, "Opening the scenes", len(r.names))
	defer func() { report(len(tiles), true) }()
	inputs, sources, twoDates := []string{r.Scenes.List}, map[string]string{}, false
	for i, name := range r.names {
		if report(i, false); ctx.Err() != nil {
			return nil, ctx.Err()
		}
		t := r.open(name)
		for _, listing := range r.listings[name] {
			inputs = append(inputs, listing.Files...)
		}
		for _, p := range t.products {
			if other, taken := sources[p.path]; taken {
				return nil, fmt.Errorf("the maps of %s and %s would both be named %s; map them in separate runs", other, p.scenes[0].Image.Name(), filepath.Base(p.path))
			}
			sources[p.path], twoDates = p.scenes[0].Image.Name(), twoDates || len(p.scenes) == 2
		}
		tiles, twoDates = append(tiles, t), twoDates || len(t.unopened) > 0
	}
	if r.Change && r.Scenes.List != "" && !twoDates {
		return nil, fmt.Errorf("%s: change needs a tile at two dates; a list's columns tile and group say which rows those are", r.Scenes.List)
	}
	return tiles, paths.CheckOutputs(inputs, slices.Collect(maps.Keys(sources))...)
}

// stamp digests all that a product depends on. It is kept in the map's manifest, so that a map and the
// record that it is finished appear together.
func (r *run) stamp(t *tile, p *product) (string, error) {
	parts, scenes := []string{r.recipe}, p.scenes
	if r.Model == nil {
		code, err := r.methodFingerprint(t)
		if err != nil {
			return "", err
		}
		parts, scenes = append(parts, code, filepath.Base(p.path)), t.scenes
	}
	for _, scene := range scenes {
		parts = append(parts, scene.Tile, scene.Date)
		rasters := []interface{ Fingerprint() (string, error) }{scene.Image}
		if scene.Labels != nil {
			rasters = append(rasters, scene.Labels)
		}
		for _, name := range slices.Sorted(maps.Keys(scene.Layers)) {
			rasters = append(rasters, scene.Layers[name])
		}
		for _, name := range slices.Sorted(maps.Keys(scene.Products)) {
			rasters = append(rasters, scene.Products[name])
		}
		for _, raster := range rasters {
			id, err := raster.Fingerprint()
			if err != nil {
				return "", err
			}
			parts = append(parts, id)
		}
	}
	return stampOf(parts...), nil
}

// methodFingerprint covers what settings do not, such as a user's own network.
func (r *run) methodFingerprint(t *tile) (string, error) {
	if len(t.unopened) > 0 {
		return "", fmt.Errorf("the tile %s is not fitted, as one of its scenes does not open", t.name)
	}
	var task models.Task
	for _, s := range t.scenes {
		if s.Labels == nil {
			return "", fmt.Errorf("%s: has no labels to fit", s.Image.Name())
		}
		labels, err := s.Labels.Align(s.Image.Grid())
		if err != nil {
			return "", err
		}
		task.Examples = append(task.Examples, models.Example{Tile: s.Tile, Date: s.Date, Image: s.Image, Labels: labels, Layers: s.Layers, Products: s.Products})
	}
	return models.WithDefaults(r.Method).Fingerprint(task)
}

func stampOf(parts ...string) string { return fmt.Sprintf("batch %.16s", cache.Key(parts...)) }

func hasStamp(path, stamp string) bool {
	saved, err := lcnb.OpenLabels(path, nil)
	if err != nil {
		return false
	}
	manifest, err := saved.Manifest()
	return err == nil && slices.Contains(manifest.Steps, stamp)
}

func saveStamped(ctx context.Context, m *lcnb.Labels, path, stamp string) error {
	lineage.Note(m, stamp)
	atomicfile.Sweep(path)
	return m.Save(ctx, path)
}

// unfinished checksums a tile's inputs only if a map of it is there.
func (r *run) unfinished(t *tile) (left []*product) {
	for _, p := range t.products {
		if _, err := os.Stat(p.path); err == nil && !p.finished {
			stamp, err := r.stamp(t, p)
			p.finished = err == nil && hasStamp(p.path, stamp)
		}
		if !p.finished {
			left = append(left, p)
		}
	}
	return left
}

// mapTile leaves each product finished, or with its error.
func (r *run) mapTile(ctx context.Context, t *tile) {
	model := sync.OnceValues(func() (*models.Model, error) { return r.modelOf(ctx, t) })
	for _, p := range r.unfinished(t) {
		p.err = r.make(ctx, model, t, p)
		p.finished = p.err == nil
	}
}

func (r *run) modelOf(ctx context.Context, t *tile) (*models.Model, error) {
	if r.Model != nil {
		return r.Model, nil
	}
	model, err := models.Fit(ctx, r.Method, t.scenes...)
	if err != nil {
		return nil, err
	}
	path := filepath.Join(r.Out, "models", url.PathEscape(t.name)+".lcnb")
	atomicfile.Sweep(path)
	return model, model.Save(path)
}

func (r *run) make(ctx context.Context, fitted func() (*models.Model, error), t *tile, p *product) error {
	stamp, err := r.stamp(t, p)
	if err != nil {
		return err
	}
	model, err := fitted()
	if err != nil {
		return err
	}
	var mapped *lcnb.Labels
	if len(p.scenes) == 2 {
		mapped, err = model.PredictChange(ctx, lcnb.Pair{Before: p.scenes[0], After: p.scenes[1]})
	} else {
		mapped, err = model.Predict(ctx, p.scenes[0])
	}
	if err != nil {
		return err
	}
	return saveStamped(ctx, mapped, p.path, stamp)
}
