package batch

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models"
)

// setRecipe digests what all of a run's maps have in common: the model, or the method's code and settings.
func (r *run) setRecipe() error {
	if r.Model != nil {
		r.recipe, r.userCode = r.Model.Fingerprint(), r.Model.Describe().UserCode
		return nil
	}
	settings, err := json.Marshal(models.WithDefaults(r.Method))
	description, code := models.Describe(r.Method), ""
	if err == nil && description.Source != nil {
		code, err = version.Digest(description.Source)
	}
	r.recipe, r.userCode = cache.Key(modelsVersion(), code, r.Method.Name(), string(settings)), description.UserCode
	return err
}

var modelsVersion = version.Of("models")

// withoutDamaged is a step in the manifest of a map that was made without some of its tile's dates.
const withoutDamaged = "damaged dates left out"

// stamp digests all that a product depends on. It is kept in the map's manifest, so that a map and the
// record that it is finished appear together.
func (w *work) stamp(p *product) (string, error) {
	parts := []string{w.recipe, string(p.kind), filepath.Base(p.path)}
	digests := []func() (string, error){w.digest}
	if w.Model != nil && w.tile.dates == nil {
		digests[0] = func() (string, error) { return sceneDigest(p.scenes[0]) }
	}
	if w.userCode {
		digests = append(digests, func() (string, error) { return w.mapFingerprint(p) })
	}
	for _, scene := range p.scenes {
		if err := w.tile.damaged[scene.Date]; err != nil {
			return "", err
		}
		parts = append(parts, scene.Date)
	}
	for _, digest := range digests {
		id, err := digest()
		if err != nil {
			return "", err
		}
		parts = append(parts, id)
	}
	return stampOf(parts...), nil
}

// digestTile covers all the scenes that a tile is fitted on, or that are mapped together.
func (w *work) digestTile() (string, error) {
	parts := []string{fmt.Sprintf("%q", w.tile.dates)}
	if w.Model == nil {
		code, err := w.methodFingerprint()
		if err != nil {
			return "", err
		}
		parts = append(parts, code)
	}
	for _, scene := range w.usable {
		id, err := sceneDigest(scene)
		if err != nil {
			return "", err
		}
		parts = append(parts, id)
	}
	return cache.Key(parts...), nil
}

func sceneDigest(scene lcnb.Scene) (string, error) {
	parts, rasters := []string{scene.Tile, scene.Date, scene.LabelDate}, []raster{scene.Image}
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
	return cache.Key(parts...), nil
}

// mapFingerprint covers a user's own code, such as a rule, which can be told apart only by what it returns.
// It runs the model on the product's scenes, and so may repeat any work that the cache no longer holds.
func (w *work) mapFingerprint(p *product) (string, error) {
	model, err := w.model()
	if err != nil {
		return "", err
	}
	var mapped raster
	if w.tile.dates == nil {
		mapped, err = model.Stream(w.ctx, p.scenes[0])
	} else {
		mapped, err = w.render(p)
	}
	if err != nil {
		return "", err
	}
	return mapped.Fingerprint()
}

// methodFingerprint covers what settings do not, such as a user's own network.
func (w *work) methodFingerprint() (string, error) {
	if err := w.checkFittable(); err != nil {
		return "", err
	}
	var task models.Task
	acrossDates := models.Describe(w.Method).AcrossDates
	for _, s := range w.usable {
		example := models.Example{Tile: s.Tile, Date: s.Date, Image: s.Image, Layers: s.Layers, Products: s.Products, LabelDate: s.LabelDate}
		if s.Labels != nil {
			var err error
			if example.Labels, err = s.Labels.Align(s.Image.Grid()); err != nil {
				return "", err
			}
			task.Examples = append(task.Examples, example)
		} else if acrossDates {
			task.WithoutLabels = append(task.WithoutLabels, example)
		}
	}
	return models.WithDefaults(w.Method).Fingerprint(task)
}

func stampOf(parts ...string) string { return fmt.Sprintf("batch %.16s", cache.Key(parts...)) }

func saveStamped(ctx context.Context, r raster, path, stamp string) error {
	lineage.Note(r, stamp)
	atomicfile.Sweep(path)
	return r.Save(ctx, path)
}

// savedSteps returns the steps in a file's manifest, among which is its stamp, or nil unless the file is whole.
func savedSteps(path string) []string {
	var manifest lcnb.Manifest
	if saved, err := lcnb.OpenLabels(path, nil); err == nil && endsWell(path, saved.Grid(), saved.Read) {
		manifest, _ = saved.Manifest() // A damaged one has no steps.
	} else if errors.Is(err, lcnb.ErrNoScheme) {
		if saved, err := lcnb.OpenImage(path); err == nil && endsWell(path, saved.Grid(), saved.Read) {
			manifest, _ = saved.Manifest()
		}
	}
	return manifest.Steps
}

// endsWell reports whether a map has its last bytes. A Cloud Optimized GeoTIFF ends with its bottom right block,
// and then, if its first bytes say so, with that block's last four bytes again.
func endsWell[Block any](path string, grid lcnb.Grid, read func(image.Rectangle) (Block, error)) bool {
	corner := grid.Bounds().Max
	if _, err := read(image.Rectangle{Min: corner.Sub(image.Pt(1, 1)), Max: corner}); err != nil {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, 512))
	if !bytes.Contains(head, []byte("BLOCK_TRAILER=LAST_4_BYTES_REPEATED")) {
		return true
	}
	var tail [8]byte
	if _, err = file.Seek(-8, io.SeekEnd); err == nil {
		_, err = io.ReadFull(file, tail[:])
	}
	return err == nil && bytes.Equal(tail[:4], tail[4:])
}
