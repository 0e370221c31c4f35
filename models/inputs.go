package models

import (
	"errors"
	"fmt"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models/internal/contract"
)

func taskOf(scenes []lcnb.Scene) (Task, error) {
	if len(scenes) == 0 {
		return Task{}, errors.New("there are no scenes to fit")
	}
	var task Task
	for _, scene := range scenes {
		example, err := contract.ExampleOf(scene)
		if err != nil {
			return Task{}, err
		}
		if example.Labels == nil {
			return Task{}, fmt.Errorf("%s: has no labels to fit", example.Image.Name())
		}
		task.Examples = append(task.Examples, example)
		first := task.Examples[0]
		if a, b := first.Labels.Scheme(), example.Labels.Scheme(); !a.Equal(b) {
			return Task{}, fmt.Errorf("%s: is in the scheme %s, but %s is in %s", example.Labels.Name(), b.Name, first.Labels.Name(), a.Name)
		}
	}
	return task, matchBands(task.Examples)
}

// matchBands gives every example the bands of one, in its order, and corrects nothing else. That one is the first
// whose image has data, since the bands of an empty tile can be mistaken.
func matchBands(examples []Example) (err error) {
	if len(examples) == 1 {
		return nil
	}
	const mostTried = 8
	reference := examples[0].Image
	bands := lcnb.ReadingOf(reference).Bands
	for _, example := range examples[1:min(len(examples), mostTried)] {
		if bands[0].Low != 0 || bands[0].High != 0 {
			break
		}
		if other := lcnb.ReadingOf(example.Image).Bands; other[0].Low != 0 || other[0].High != 0 {
			reference, bands = example.Image, other
		}
	}
	for i, b := range bands {
		bands[i] = lcnb.BandReading{Name: b.Name, Role: b.Role, Sensor: b.Sensor, Guessed: b.Guessed}
	}
	for i := range examples {
		if examples[i].Image, err = examples[i].Image.ReadAs(lcnb.Reading{Bands: bands}); err != nil {
			return fmt.Errorf("%w, as %s has", err, reference.Name())
		}
	}
	return nil
}

// input checks a scene, and returns a key for the model and its image.
func (m *Model) input(scene lcnb.Scene) (example Example, key string, err error) {
	if example, err = contract.ExampleOf(scene); err != nil {
		return Example{}, "", err
	}
	if m.Members() == nil { // Each member of an average reads the image in its own way.
		if example.Image, err = example.Image.ReadAs(m.header.reading()); err != nil {
			return Example{}, "", err
		}
	}
	if m.header.Branch != nil && len(m.Dates()) == 0 {
		return Example{}, "", fmt.Errorf("a model of %s has no branches; a network or an average of them has", m.header.Method)
	}
	imageID, err := example.Image.Fingerprint()
	return contract.WithBranch(example, m.header.Branch), cache.Key(m.code, m.header.Method, string(m.header.Settings), m.digest, imageID), err
}
