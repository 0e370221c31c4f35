package batch

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"image"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"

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

// stamp digests all that a product depends on. It is kept in the map's manifest, so that a map and the
// record that it is finished appear together.
func (r *run) stamp(ctx context.Context, t *tile, p *product) (string, error) {
	parts, scenes := []string{r.recipe}, p.scenes
	if r.Model == nil {
		code, err := r.methodFingerprint(t)
		if err != nil {
			return "", err
		}
		parts, scenes = append(parts, code, filepath.Base(p.path)), t.scenes
	}
	if r.userCode {
		id, err := r.mapFingerprint(ctx, t, p)
		if err != nil {
			return "", err
		}
		parts = append(parts, id)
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

// mapFingerprint covers a user's own code, such as a rule, which can be told apart only by what it returns.
// It runs the model on the product's scenes, and so may repeat any work that the cache no longer holds.
func (r *run) mapFingerprint(ctx context.Context, t *tile, p *product) (string, error) {
	model, err := r.modelOf(ctx, t)
	if err != nil {
		return "", err
	}
	var mapped interface{ Fingerprint() (string, error) }
	if len(p.scenes) == 2 {
		mapped, err = model.PredictChange(ctx, lcnb.Pair{Before: p.scenes[0], After: p.scenes[1]})
	} else {
		mapped, err = model.Stream(ctx, p.scenes[0])
	}
	if err != nil {
		return "", err
	}
	return mapped.Fingerprint()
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
	return err == nil && slices.Contains(manifest.Steps, stamp) && endsWell(path, saved)
}

// endsWell reports whether a map has its last bytes. A Cloud Optimized GeoTIFF ends with its bottom right block,
// and then, if its first bytes say so, with that block's last four bytes again.
func endsWell(path string, saved *lcnb.Labels) bool {
	corner := saved.Grid().Bounds().Max
	if _, err := saved.Read(image.Rectangle{Min: corner.Sub(image.Pt(1, 1)), Max: corner}); err != nil {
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
