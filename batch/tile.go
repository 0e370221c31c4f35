package batch

import (
	"archive/zip"
	"context"
	"errors"
	"image"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/internal/parts"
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

	// dates are those that are mapped together, in time order. It is nil if each scene is mapped alone.
	dates []string
	// noChange says why the change from the first date to the last is not mapped, if it was asked for.
	noChange string
	// damaged has the scenes that opened but cannot be mapped, by date. It is nil until they have been looked for.
	damaged map[string]error
}

func newRun(ctx context.Context, job Job) (*run, error) {
	r := &run{Job: job, listings: map[string][]datasets.Listing{}}
	r.Out, r.Change = paths.Expand(job.Out), job.Change || strings.EqualFold(job.Scenes.Dataset, "dfc2021")
	r.Confidence = paths.Expand(job.Confidence)
	if r.Model != nil && r.Method != nil {
		return nil, errors.New("a job takes a Model or a Method, but not both")
	}
	if r.Model == nil && r.Method == nil {
		r.Method = models.Auto{}
	}
	listings, err := job.Scenes.list(ctx, job.Model)
	if err == nil && job.Model != nil && job.Scenes.List != "" {
		err = job.Scenes.forMapping(listings, job.Model, !job.NoScores)
	}
	if err != nil {
		return nil, err
	}
	for _, listing := range listings {
		if r.listings[listing.Tile] == nil {
			r.names = append(r.names, listing.Tile)
		}
		r.listings[listing.Tile] = append(r.listings[listing.Tile], listing)
	}
	return r, r.setRecipe()
}

func (r *run) open(name string) *tile {
	t := &tile{name: name}
	var listed []lcnb.Scene
	for _, listing := range r.listings[name] {
		scene, err := listing.Open()
		if err != nil {
			t.unopened, listed = append(t.unopened, err), append(listed, lcnb.Scene{Tile: name, Date: listing.Date})
			continue
		}
		t.scenes, listed, t.products = append(t.scenes, scene), append(listed, scene), append(t.products, r.productsOf(scene)...)
	}
	if r.Change {
		r.addChange(t, listed)
	}
	return t
}

// isLong reports whether a tile is a series of more than a pair of dates.
func (t *tile) isLong() bool { return len(t.dates) > 2 }

// usable leaves out the scenes that are known to be damaged.
func (t *tile) usable() []lcnb.Scene {
	return slices.DeleteFunc(slices.Clone(t.scenes), func(s lcnb.Scene) bool { return t.damaged[s.Date] != nil })
}

// findDamaged reads every scene of a series, once, and reports whether that found any to be damaged.
// A pair that is fitted is no pair without both.
func (r *run) findDamaged(ctx context.Context, t *tile) bool {
	if t.damaged != nil || t.dates == nil || r.Model == nil && !t.isLong() {
		return false
	}
	damaged := map[string]error{}
	for _, scene := range t.scenes {
		err := readWhole(ctx, scene)
		if err == nil && r.Model != nil { // It may have other bands than the model's.
			_, err = r.Model.Stream(lcnb.WithReporter(ctx, nil), scene)
		}
		if err != nil {
			damaged[scene.Date] = err
		}
	}
	if ctx.Err() == nil {
		t.damaged = damaged
	}
	return len(t.damaged) > 0
}

func readWhole(ctx context.Context, scene lcnb.Scene) error {
	if _, err := sceneDigest(scene); err != nil {
		return err
	}
	for win := range scene.Image.Grid().Tiles(parts.Side(len(scene.Image.Bands()))) {
		if _, err := scene.Image.Read(win); err != nil || ctx.Err() != nil {
			return err
		}
	}
	return checkLabels(scene)
}

// checkLabels reads a sample of the labels, so that a damaged file fails its scene whether or not the method reads it.
func checkLabels(scenes ...lcnb.Scene) error {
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

// unfinished checksums a tile's inputs only if a map of it is there.
func (r *run) unfinished(ctx context.Context, t *tile) (left []*product) {
	work := r.workOn(ctx, t)
	for _, p := range t.products {
		if _, err := os.Stat(p.path); err == nil && !p.finished {
			steps := savedSteps(p.path)
			if slices.Contains(steps, withoutDamaged) && r.findDamaged(ctx, t) {
				work = r.workOn(ctx, t)
			}
			stamp, err := work.stamp(p)
			p.finished = err == nil && slices.Contains(steps, stamp) && (p != t.products[0] || !r.modelIsCutShort(t))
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
	left := r.unfinished(ctx, t)
	work, failed := r.workOn(ctx, t), false
	for _, p := range left {
		p.err = work.write(p)
		p.finished, failed = p.err == nil, failed || p.err != nil
	}
	if failed && r.findDamaged(ctx, t) { // The other dates are mapped without those.
		for _, p := range t.products {
			p.finished, p.err = false, nil
		}
		r.mapTile(ctx, t)
	}
}
