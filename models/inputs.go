package models

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/readings"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models/internal/contract"
)

func taskOf(method Method, scenes []lcnb.Scene) (Task, error) {
	if len(scenes) == 0 {
		return Task{}, errors.New("there are no scenes to fit")
	}
	task := Task{Unlabelled: !slices.ContainsFunc(scenes, func(s lcnb.Scene) bool { return s.Labels != nil })}
	acrossDates := Describe(method).AcrossDates
	for _, scene := range scenes {
		example, err := contract.ExampleOf(scene)
		if err != nil {
			return Task{}, err
		}
		if example.Labels == nil && !task.Unlabelled {
			if acrossDates {
				task.WithoutLabels = append(task.WithoutLabels, example)
			}
			continue
		}
		if task.Examples = append(task.Examples, example); task.Unlabelled {
			continue
		}
		first := task.Examples[0]
		if a, b := first.Labels.Scheme(), example.Labels.Scheme(); !a.Equal(b) {
			return Task{}, fmt.Errorf("%s: is in the scheme %s, but %s is in %s", example.Labels.Name(), b.Name, first.Labels.Name(), a.Name)
		}
	}
	if task.Unlabelled {
		if err := addStandIns(&task, method); err != nil {
			return Task{}, err
		}
	}
	all, labelled := allExamples(task), len(task.Examples)
	err := matchBands(all)
	copy(task.Examples, all[:labelled])
	copy(task.WithoutLabels, all[labelled:])
	return task, err
}

// allExamples has those with labels first.
func allExamples(task Task) []Example { return slices.Concat(task.Examples, task.WithoutLabels) }

// matchBands gives every example the same bands in the same order.
func matchBands(examples []Example) error {
	if len(examples) == 1 {
		return nil
	}
	matched, err := readings.MatchBands(imagesOf(examples))
	for i, im := range matched {
		examples[i].Image = im.(*lcnb.Image)
	}
	return err
}

func imagesOf(examples []Example) (images []lineage.Traced) {
	for _, example := range examples {
		images = append(images, example.Image)
	}
	return images
}

// input checks a scene, and returns a key for the model and its image.
func (m *Model) input(scene lcnb.Scene) (example Example, key string, err error) {
	if m.header.Unlabelled {
		scene.Labels = nil
	}
	if example, err = contract.ExampleOf(scene); err != nil {
		return Example{}, "", err
	}
	if m.Members() == nil { // Each member of an average reads the image in its own way.
		im, err := readings.Apply(example.Image, m.header.Reading, m.header.Bands)
		if err != nil {
			return Example{}, "", err
		}
		example.Image = im.(*lcnb.Image)
	}
	if m.header.Branch != nil && len(m.Dates()) == 0 {
		return Example{}, "", fmt.Errorf("a model of %s has no branches; a network or an average of them has", m.header.Method)
	}
	imageID, err := example.Image.Fingerprint()
	return contract.WithBranch(example, m.header.Branch), cache.Key(m.code, m.header.Method, string(m.header.Settings), m.digest, imageID), err
}
