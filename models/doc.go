// Package models fits land-cover methods to coarse labels and makes maps with them.
//
// Core names:
//
//   - [Fit] trains a method on scenes, and returns a [Model]. [FitPredict] also maps the scene.
//   - [Auto] is the default method. [FCN], [UNet] and [Forest] are common alternatives.
//   - [Model.Predict] maps a scene, and [Model.PredictChange] the change between two dates.
//   - [Model.PredictSeries] maps many dates of one place together.
//   - [Model.TargetProbabilities] gives the probabilities behind a map.
//   - [Model.Save] and [Load] keep a model in a file.
//   - [Encoder.Features] gives a pretrained network's features of an image.
//
// For example:
//
//	model, err := models.Fit(ctx, models.Auto{}, scenes...)
//	labels, err := model.Predict(ctx, scene)
//
// A method is a struct of settings whose zero value works. [Fit] and [Model.Predict]
// remember their results on disk, by method, settings, the content of the input files
// and the library's version, so asking again costs a look-up. An interrupted fit
// resumes from its last checkpoint.
//
// To train your own network or loss, see [Network] and [Training]. To add a method
// that is not a network, implement [Method].
package models
