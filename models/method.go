package models

import (
	"context"
	"fmt"
	"io/fs"

	"github.com/lcnb-go/landcover/lcnb"
)

// A Method is a way to learn a map: a struct of settings that encodes as JSON. Users
// pass one to [Fit], which calls these functions and does the caching and saving.
//
// One whose zero settings stand for defaults also has a method WithDefaults() Method.
type Method interface {
	// Name identifies the method in saved models and on the command line.
	Name() string

	// Fingerprint must change whenever anything but the settings and the examples would
	// change the fit, such as the method's own code. It also checks the settings.
	Fingerprint(task Task) (string, error)

	// Fit writes all that Open needs into task.Dir.
	Fit(ctx context.Context, task Task) (Summary, error)

	// Open reads back what Fit wrote, having been given labels in scheme.
	Open(files fs.FS, scheme *lcnb.Scheme) (Predictor, error)
}

// A Predictor is a fitted [Method].
type Predictor interface {
	// Predict returns lazy probabilities on the image's grid, in the scheme of the
	// training labels or its target, with nodata wherever the image has it.
	Predict(ctx context.Context, example Example) (*lcnb.Probabilities, error)
}

// A ChangePredictor is a [Predictor] that does more than difference two maps.
type ChangePredictor interface {
	Predictor
	// PredictChange returns change in the target's [lcnb.ChangeScheme], on before's grid.
	PredictChange(ctx context.Context, before, after Example) (*lcnb.Labels, error)
}

// An Example is all that a method sees of a [lcnb.Scene]. It has no field for the truth.
type Example struct {
	Tile, Date string
	Image      *lcnb.Image
	// Labels are on the image's grid. In a prediction they may be nil.
	Labels *lcnb.Labels
	// Layers and Products are the scene's own, on their own grids.
	Layers   map[string]*lcnb.Image
	Products map[string]*lcnb.Labels

	branch *string // See [Model.Branch].
}

// Scene returns the example as a scene with no truth, for a method that is made of others.
func (e Example) Scene() lcnb.Scene {
	return lcnb.Scene{Tile: e.Tile, Date: e.Date, Image: e.Image, Labels: e.Labels, Layers: e.Layers, Products: e.Products}
}

// A Task is one fit. Its examples share their bands and their scheme.
type Task struct {
	Examples []Example
	// Dir becomes the model and Scratch is thrown away. After an interruption, the
	// next attempt finds both as they were left. Both are empty in Fingerprint.
	Dir, Scratch string
}

func (t Task) scheme() *lcnb.Scheme { return t.Examples[0].Labels.Scheme() }

// Scenes returns the examples as scenes with no truth, for a method that is made of others.
func (t Task) Scenes() []lcnb.Scene {
	scenes := make([]lcnb.Scene, len(t.Examples))
	for i, example := range t.Examples {
		scenes[i] = example.Scene()
	}
	return scenes
}

// A Summary says how a fit went.
type Summary struct {
	// Parameters counts the trained values of one network, if the method has any.
	Parameters int `json:"parameters,omitempty"`
	// Loss holds the loss at each step, for each network or other part that was fitted in steps.
	Loss [][]float64 `json:"loss,omitempty"`
}

func exampleOf(scene lcnb.Scene) (Example, error) {
	if scene.Image == nil {
		return Example{}, fmt.Errorf("the scene %q has no image", scene.Tile)
	}
	example := Example{Tile: scene.Tile, Date: scene.Date, Image: scene.Image, Layers: scene.Layers, Products: scene.Products}
	if scene.Labels == nil {
		return example, nil
	}
	var err error
	if example.Labels, err = scene.Labels.Align(scene.Image.Grid()); err != nil {
		return Example{}, fmt.Errorf("%w (its image is %s)", err, scene.Image.Name())
	}
	return example, nil
}
