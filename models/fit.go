package models

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/lcnb-go/landcover/internal/inuse"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/unlabelled"
)

const cachedModel = "model.lcnb"

// Fit learns from the scenes' images and coarse labels, or recalls having done so.
// It never reads their truth. A nil method means the default, [Auto].
//
// Scenes whose labels are left blank go to a method that compares dates, as [Auto] does. Any other leaves them out, with a note.
// If no scene has labels, [Auto] and [KMeans] find clusters instead. See [Model.NameClusters].
func Fit(ctx context.Context, method Method, scenes ...lcnb.Scene) (*Model, error) {
	if method == nil {
		method = defaultMethod
	}
	// Spelled-out defaults share a cache entry with implicit ones, and are saved as they were.
	method = WithDefaults(method)
	task, err := taskOf(method, scenes)
	if err != nil {
		return nil, err
	}
	if method, err = prepared(ctx, method, task); err != nil {
		return nil, err
	}
	key, err := fitKey(ctx, method, task)
	if err != nil {
		return nil, err
	}
	about := fmt.Sprintf("fit of %s on %s", method.Name(), task.Examples[0].Image.Name())
	if more := len(task.Examples) + len(task.WithoutLabels) - 1; more > 0 {
		about += fmt.Sprintf(" and %d more", more)
	}
	if ctx.Value(stepKey{}) == nil && !task.Unlabelled && !Describe(method).AcrossDates {
		noteBlankLabels(ctx, method, scenes)
		noteOldLabels(ctx, method, scenes)
	}
	asked, recalled := time.Now(), true
	scope, loaded := inuse.Scope(ctx)
	defer loaded()
	dir, err := cache.Remember(scope, key, about, func(dir string) error {
		recalled = false
		return timeFit(ctx, dir, func(ctx context.Context) error {
			return fitting.KeepNotes(ctx, dir, func(ctx context.Context) error { return fitInto(asStep(ctx), dir, method, task) })
		})
	})
	if err != nil {
		return nil, err
	}
	model, err := Load(filepath.Join(dir, cachedModel), method)
	if err != nil {
		return model, err
	}
	if recalled {
		fitting.RepeatNotes(ctx, dir)
	}
	model.took = timeTaken(ctx, dir, asked)
	model.setSources(nil, sourcesOfFit(method, scenes, contract.Scheme(task)))
	if task.Unlabelled && ctx.Value(stepKey{}) == nil {
		lcnb.ReporterOf(ctx).Note(unlabelled.Note(len(model.Scheme().Classes)))
	}
	return model, nil
}

// prepared lets a built-in method fill in the settings that depend on the scenes or on this machine, so that
// the cache's key and the model record what was used.
func prepared(ctx context.Context, method Method, task Task) (Method, error) {
	m, ok := method.(interface {
		prepare(context.Context, Task) (Method, error)
	})
	if !ok {
		return method, nil
	}
	filled, err := m.prepare(ctx, task)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", method.Name(), err)
	}
	if baseType(filled) != baseType(method) { // A type that only embeds such a method must not be replaced by it.
		return method, nil
	}
	return filled, nil
}

// Engine loads the XLA engine, and says where its plugin is and what it runs on. Its error says
// how to install one.
func Engine() (string, error) { return engine.Describe() }

func fitKey(ctx context.Context, method Method, task Task) (string, error) {
	code, err := method.Fingerprint(task)
	if err != nil {
		return "", fmt.Errorf("%s: %w", method.Name(), err)
	}
	settings, err := json.Marshal(method)
	if err != nil {
		return "", fmt.Errorf("%s: its settings cannot be saved: %w", method.Name(), err)
	}
	methodVersion, err := codeVersion(Describe(method))
	if err != nil {
		return "", err
	}
	parts := []string{"fit", methodVersion, method.Name(), string(settings), code}
	// The first time, this reads every file of a data set.
	progress := lcnb.Progress{Task: "Checksumming the inputs", Total: len(task.Examples) + len(task.WithoutLabels)}
	defer func() {
		progress.Ended = true
		lcnb.ReporterOf(ctx).Progress(progress)
	}()
	for _, example := range allExamples(task) {
		if err := ctx.Err(); err != nil {
			return "", err
		}
		lcnb.ReporterOf(ctx).Progress(progress)
		progress.Done++
		image, err := example.Image.Fingerprint()
		if err != nil {
			return "", err
		}
		labels := "no labels"
		if example.Labels != nil {
			if labels, err = example.Labels.Fingerprint(); err != nil {
				return "", err
			}
		}
		parts = append(parts, example.Tile, example.Date, example.LabelDate, image, labels, fitting.BandList(example.Image.Bands()), fmt.Sprint(example.Image.Wavelengths()))
	}
	return cache.Key(parts...), nil
}

func fitInto(ctx context.Context, dir string, method Method, task Task) error {
	task.Dir, task.Scratch = filepath.Join(dir, "fitted"), filepath.Join(dir, "scratch")
	if err := errors.Join(os.MkdirAll(task.Dir, 0o777), os.MkdirAll(task.Scratch, 0o777)); err != nil {
		return err
	}
	summary, err := method.Fit(ctx, task)
	if err != nil {
		os.Remove(task.Dir) // Only if empty: then there is nothing to resume.
		os.Remove(task.Scratch)
		return err
	}
	h, err := newHeader(method, task, summary)
	if err != nil {
		return err
	}
	if err := writeModel(filepath.Join(dir, cachedModel), h, os.DirFS(task.Dir)); err != nil {
		return err
	}
	return errors.Join(os.RemoveAll(task.Dir), os.RemoveAll(task.Scratch))
}
