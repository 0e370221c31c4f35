package batch

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"sync"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/parts"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

// A work makes one tile's products. It computes what they share at most once, and only when one needs it.
type work struct {
	*run
	ctx    context.Context
	tile   *tile
	usable []lcnb.Scene

	digest    func() (string, error)
	model     func() (*models.Model, error)
	saveModel func() error
	history   func() (lcnb.History, error)
}

// A raster is a map or an image.
type raster interface {
	lineage.Traced
	Fingerprint() (string, error)
	Save(ctx context.Context, path string) error
}

func (r *run) workOn(ctx context.Context, t *tile) *work {
	w := &work{run: r, ctx: ctx, tile: t, usable: t.usable()}
	w.digest, w.model, w.saveModel, w.history = sync.OnceValues(w.digestTile), sync.OnceValues(w.fit), sync.OnceValue(w.saveOwnModel), sync.OnceValues(w.mapSeries)
	return w
}

func (w *work) fit() (*models.Model, error) {
	if w.Model != nil {
		return w.Model, nil
	}
	if err := w.checkFittable(); err != nil {
		return nil, err
	}
	return models.Fit(w.ctx, w.Method, w.usable...)
}

func (w *work) checkFittable() error {
	if len(w.usable) == 0 || len(w.tile.unopened) > 0 && !w.tile.isLong() {
		return fmt.Errorf("the tile %s is not fitted, as one of its scenes does not open", w.tile.name)
	}
	// Clusters would not match the classes of the other tiles' maps.
	if !slices.ContainsFunc(w.usable, func(s lcnb.Scene) bool { return s.Labels != nil }) {
		return fmt.Errorf("%s: has no labels to fit, nor has any other usable scene of its tile", w.usable[0].Image.Name())
	}
	return nil
}

// saveOwnModel puts a tile's own model beside the maps.
func (w *work) saveOwnModel() error {
	model, err := w.model()
	if err != nil || w.Model != nil {
		return err
	}
	path := w.modelPath(w.tile)
	atomicfile.Sweep(path)
	return model.Save(path)
}

func (w *work) mapSeries() (lcnb.History, error) {
	if err := checkLabels(w.usable...); err != nil {
		return lcnb.History{}, err
	}
	model, err := w.model()
	if err != nil {
		return lcnb.History{}, err
	}
	return model.PredictSeries(w.ctx, w.usable...)
}

func (w *work) write(p *product) error {
	stamp, err := w.stamp(p)
	if err != nil {
		return err
	}
	if err := checkLabels(p.scenes...); err != nil {
		return err
	}
	if err := w.saveModel(); err != nil {
		return err
	}
	made, err := w.render(p)
	if err != nil {
		return err
	}
	if len(w.tile.damaged) > 0 {
		lineage.Note(made, withoutDamaged)
	}
	return saveStamped(w.ctx, made, p.path, stamp)
}

// fromHistory reports whether a product comes from the tile's dates mapped together. A pair's change has its own method,
// and a pair on two grids is mapped apart, so that neither map is resampled.
func (w *work) fromHistory(p *product) bool {
	t := w.tile
	return t.isLong() || t.dates != nil && p.kind != wholeChange && t.scenes[0].Image.Grid().Equal(t.scenes[1].Image.Grid())
}

// render returns a raster that nothing else shares.
func (w *work) render(p *product) (raster, error) {
	model, err := w.model()
	switch {
	case err != nil:
		return nil, err
	case w.fromHistory(p):
		return w.partOfHistory(model, p)
	case p.kind == wholeChange:
		ctx := w.ctx
		if w.fromHistory(w.tile.products[0]) { // The dates' maps have had the notes.
			ctx = lcnb.WithReporter(ctx, progressOnly{lcnb.ReporterOf(ctx)})
		}
		return model.PredictChange(ctx, lcnb.Pair{Before: p.scenes[0], After: p.scenes[1]})
	}
	return w.alone(model, p)
}

type progressOnly struct{ lcnb.Reporter }

func (progressOnly) Note(string) {}

// alone maps a scene without regard to other dates.
func (w *work) alone(model *models.Model, p *product) (raster, error) {
	scene := p.scenes[0]
	if w.Confidence == "" {
		return model.Predict(w.ctx, scene)
	}
	probabilities, err := model.Stream(lcnb.WithReporter(w.ctx, nil), scene) // Predict gives the notes.
	if err == nil && parts.Side(len(probabilities.Scheme().Classes)) == parts.Side(1) {
		// The model then runs once for both files. With many classes, it takes less memory to run it twice.
		task := "Mapping " + filepath.Base(scene.Image.Name())
		if probabilities, err = probabilities.Remember(w.ctx, task); err == nil {
			_, err = probabilities.Labels().Remember(w.ctx, task)
		}
	}
	switch {
	case err != nil:
		return nil, err
	case p.kind == confidence:
		return probabilities.Confidence(), nil
	}
	return model.Predict(w.ctx, scene)
}

func (w *work) partOfHistory(model *models.Model, p *product) (raster, error) {
	history, err := w.history()
	switch {
	case err != nil:
		return nil, err
	case p.kind == dateOfChange:
		return history.DateOfChange()
	case p.kind == wholeChange || p.kind == stepChange:
		return history.Change(p.scenes[0].Date, p.scenes[1].Date)
	}
	i, grid := slices.Index(history.Dates, p.scenes[0].Date), p.scenes[0].Image.Grid()
	mapped, sure := history.Maps[i].Named(history.Maps[i].Name()), history.Probabilities[i].Confidence()
	switch onGrid := mapped.Grid().Equal(grid); {
	case onGrid && p.kind == confidence:
		return sure, nil
	case onGrid:
		return mapped, nil
	}
	// A map is on its own image's grid, and has the ground that the earliest image lacks too.
	own, err := w.alone(model, p)
	if err != nil {
		return nil, err
	}
	if p.kind == confidence {
		return overlay(sure, own.(*lcnb.Image), lcnb.Mosaic)
	}
	return overlay(mapped, own.(*lcnb.Labels), lcnb.MosaicLabels)
}

// overlay returns top where it has data and bottom elsewhere, on bottom's grid.
func overlay[R interface {
	Grid() lcnb.Grid
	Align(lcnb.Grid) (R, error)
}](top, bottom R, join func(...R) (R, error)) (R, error) {
	top, alignErr := top.Align(bottom.Grid())
	joined, err := join(top, bottom)
	if err = cmp.Or(alignErr, err); err != nil {
		return joined, err
	}
	return joined.Align(bottom.Grid())
}
