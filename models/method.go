package models

import (
	"context"
	"io/fs"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/contract"
)

// A Method is a way to learn a map: a struct of settings that encodes as JSON. Users
// pass one to [Fit], which calls these functions and does the caching and saving.
//
// It may also have these methods:
//
//	Describe() Description // Its summary, citations, use of the engine and source.
//	WithDefaults() Method  // A copy in which each zero setting is replaced by its default.
//
// Package [github.com/lcnb-go/landcover/models/methodtest] checks that a method keeps this contract.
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

// A Predictor is a fitted [Method]. It has one method:
//
//	// Predict returns lazy probabilities on the image's grid, in the scheme of the
//	// training labels or its target, with nodata wherever the image has it.
//	Predict(ctx context.Context, example Example) (*lcnb.Probabilities, error)
type Predictor = contract.Predictor

// A ChangePredictor is a [Predictor] that does more than difference two maps.
type ChangePredictor interface {
	Predictor
	// PredictChange returns change in the target's [lcnb.ChangeScheme], on before's grid.
	PredictChange(ctx context.Context, before, after Example) (*lcnb.Labels, error)
}

// An Example is all that a method sees of a [lcnb.Scene]. It has no field for the truth. Its fields are:
//
//	Tile, Date string
//	Image      *lcnb.Image
//	Labels     *lcnb.Labels            // On the image's grid. In a prediction they may be nil.
//	Layers     map[string]*lcnb.Image  // The scene's own, on their own grids.
//	Products   map[string]*lcnb.Labels // Likewise.
//	LabelDate  string                  // The date that the labels describe, or empty if that is not known.
//
// Its method Scene returns it as a scene with no truth, for a method that is made of others.
type Example = contract.Example

// A Task is one fit. Its fields are:
//
//	Examples   []Example // They share their bands and their scheme.
//	Dir        string    // The folder that becomes the model.
//	Scratch    string    // A folder that is thrown away afterwards.
//	Unlabelled bool      // Whether no scene has labels. Only a method whose [Description] has Clusters is given such a task.
//
// If it is Unlabelled, the scheme has a class for each cluster to be found, and the examples' labels only stand in:
// they give every pixel the first class.
//
// Its field WithoutLabels holds the scenes whose labels are blank, if the method's [Description] has AcrossDates.
//
// After an interruption, the next attempt finds both folders as they were left. Both are empty in Fingerprint.
// Its method Scenes returns the examples as scenes with no truth, for a method that is made of others.
type Task = contract.Task

// A Summary says how a fit went. Its fields are:
//
//	Parameters int         // The trained values of one network, if the method has any.
//	Loss       [][]float64 // The loss at each step, for each network or other part that was fitted in steps.
type Summary = contract.Summary
