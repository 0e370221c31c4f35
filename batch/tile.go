package batch

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"image"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

// A run is a job whose scenes have been listed.
type run struct {
	Job
	names    []string // Of the tiles, in order.
	listings map[string][]datasets.Listing
	recipe   string // Digests the model, or the method's settings.
	userCode bool   // The maps depend on code that recipe does not cover.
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
	if job.Model != nil && job.Scenes.List != "" {
		job.Scenes.forMapping(listings, job.Model, !job.NoScores)
	}
	for _, listing := range listings {
		if r.listings[listing.Tile] == nil {
			r.names = append(r.names, listing.Tile)
		}
		r.listings[listing.Tile] = append(r.listings[listing.Tile], listing)
	}
	return r, r.setRecipe()
}

// mapName is that of the scene's image or, if a list stacks several files, of the first.
func (r *run) mapName(scene lcnb.Scene) string {
	name := scene.Image.Name()
	if r.Scenes.List != "" && !paths.Exists(name) {
		name, _, _ = strings.Cut(name, " + ")
	}
	return paths.OfMap(name)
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
		t.products = append(t.products, &product{path: filepath.Join(r.Out, r.mapName(scene)), scenes: []lcnb.Scene{scene}})
	}
	if both := r.inTimeOrder(t); both != nil {
		t.products = append(t.products, &product{path: filepath.Join(r.Out, paths.OfChange(name)), scenes: both})
	}
	return t
}

func saveStamped(ctx context.Context, m *lcnb.Labels, path, stamp string) error {
	lineage.Note(m, stamp)
	atomicfile.Sweep(path)
	return m.Save(ctx, path)
}

// unfinished checksums a tile's inputs only if a map of it is there.
func (r *run) unfinished(ctx context.Context, t *tile) (left []*product) {
	for _, p := range t.products {
		if _, err := os.Stat(p.path); err == nil && !p.finished {
			stamp, err := r.stamp(ctx, t, p)
			p.finished = err == nil && hasStamp(p.path, stamp) && (p != t.products[0] || !r.modelIsCutShort(t))
		}
		if !p.finished {
			left = append(left, p)
		}
	}
	return left
}

func (r *run) modelPath(t *tile) string {
	return filepath.Join(r.Out, "models", url.PathEscape(t.name)+".lcnb")
}

// modelIsCutShort is false if the tile's model is missing, since it may have been removed to save room.
func (r *run) modelIsCutShort(t *tile) bool {
	if r.Model != nil {
		return false
	}
	archive, err := zip.OpenReader(r.modelPath(t))
	if err == nil {
		archive.Close()
	}
	return err != nil && !errors.Is(err, os.ErrNotExist)
}

// mapTile leaves each product finished, or with its error.
func (r *run) mapTile(ctx context.Context, t *tile) {
	model := sync.OnceValues(func() (*models.Model, error) { return r.savedModelOf(ctx, t) })
	for _, p := range r.unfinished(ctx, t) {
		p.err = r.make(ctx, model, t, p)
		p.finished = p.err == nil
	}
}

func (r *run) modelOf(ctx context.Context, t *tile) (*models.Model, error) {
	if r.Model != nil {
		return r.Model, nil
	}
	// Clusters would not match the classes of the other tiles' maps.
	if scene := t.scenes[0]; scene.Labels == nil {
		return nil, fmt.Errorf("%s: has no labels to fit", scene.Image.Name())
	}
	return models.Fit(ctx, r.Method, t.scenes...)
}

// savedModelOf also saves a tile's own model beside the maps.
func (r *run) savedModelOf(ctx context.Context, t *tile) (*models.Model, error) {
	model, err := r.modelOf(ctx, t)
	if err != nil || r.Model != nil {
		return model, err
	}
	path := r.modelPath(t)
	atomicfile.Sweep(path)
	return model, model.Save(path)
}

func (r *run) make(ctx context.Context, fitted func() (*models.Model, error), t *tile, p *product) error {
	stamp, err := r.stamp(ctx, t, p)
	if err != nil {
		return err
	}
	if err := checkLabels(p.scenes); err != nil {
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

// checkLabels reads a sample of the labels, so that a damaged file fails its scene whether or not the method reads it.
func checkLabels(scenes []lcnb.Scene) error {
	for _, scene := range scenes {
		if scene.Labels == nil {
			continue
		}
		grid := scene.Image.Grid()
		labels, err := scene.Labels.Align(grid)
		if err == nil {
			_, err = labels.ReadScaled(grid.Bounds(), image.Pt(min(grid.Width, 256), min(grid.Height, 256)))
		}
		if err != nil {
			return err
		}
	}
	return nil
}
