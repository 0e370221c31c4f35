// Package lineage records where results come from. The package lcnb gives its types their public names.
package lineage

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
)

// Format is the version of the manifests that this release writes.
const Format = 1

// A Manifest says where a result came from. It holds no time and no path.
type Manifest struct {
	Format int `json:"format"`
	// Fits are the models behind the result, the nearest first.
	Fits []Fit `json:"fits,omitempty"`
	// Inputs were mapped, scored or otherwise worked on. Those that a model learnt from are in its fit.
	Inputs []Input `json:"inputs,omitempty"`
	// Steps derived the result from the fits and the inputs.
	Steps []string `json:"steps,omitempty"`
	// Versions are those of the software that took the steps.
	Versions  map[string]string `json:"versions,omitempty"`
	Citations []string          `json:"citations,omitempty"`
}

// A Fit says how one model was made.
type Fit struct {
	Method   string          `json:"method"`
	Settings json.RawMessage `json:"settings"`
	// Seed is nil if the method has none.
	Seed *int64 `json:"seed,omitempty"`
	// Inputs and Versions are empty if the model's file does not record them.
	Inputs []Input `json:"inputs,omitempty"`
	// Steps prepared the inputs.
	Steps    []string          `json:"steps,omitempty"`
	Versions map[string]string `json:"versions,omitempty"`
}

// An Input is a file, or whatever stood in for one.
type Input struct {
	// Role is what it served as, such as "image", "labels" or "truth", or is "".
	Role string `json:"role,omitempty"`
	// Name is a file's base name, or a description.
	Name string `json:"name"`
	// Kind says what SHA256 digests: "file", "pixels", "definition", "remote", "model" or "many".
	Kind   string `json:"kind"`
	SHA256 string `json:"sha256"`
	// Count is how many inputs one of the kind "many" stands for.
	Count int `json:"count,omitempty"`
}

// The kinds of input.
const (
	File       = "file"
	Pixels     = "pixels"
	Definition = "definition"
	Remote     = "remote"
	Model      = "model"
	Many       = "many"
)

// maxValues bounds the memory that decoding a manifest takes.
const maxValues = 1_000_000

// Decode reads a stored manifest. Its errors follow the name of the file that held it.
func Decode(encoded []byte) (Manifest, error) {
	var m Manifest
	if bytes.Count(encoded, []byte(",")) > maxValues {
		return Manifest{}, fmt.Errorf("its manifest is damaged: it has more than the limit of %d values", maxValues)
	}
	var compact bytes.Buffer // So that equal settings are equal bytes.
	err := json.Compact(&compact, encoded)
	if err == nil {
		// A later format may not fit these types, so its number is checked first.
		if err = json.Unmarshal(compact.Bytes(), &m); m.Format > Format {
			return Manifest{}, fmt.Errorf("its manifest is in format %d, and this release reads up to %d; update lcnb", m.Format, Format)
		}
	}
	if err == nil {
		err = validate(m)
	}
	if err != nil {
		return Manifest{}, fmt.Errorf("its manifest is damaged: %w", err)
	}
	return m, nil
}

var hexSum = regexp.MustCompile(`^[0-9a-f]{64}$`)

func validate(m Manifest) error {
	if m.Format < 1 {
		return errors.New("it names no format")
	}
	inputs := slices.Clone(m.Inputs)
	for _, fit := range m.Fits {
		if inputs = append(inputs, fit.Inputs...); fit.Method == "" {
			return errors.New("a fit names no method")
		}
	}
	for _, input := range inputs {
		if !hexSum.MatchString(input.SHA256) {
			return fmt.Errorf("the input %q has no SHA-256", input.Name)
		}
	}
	return nil
}

// clone lets a caller edit a manifest that other results share.
func clone(m Manifest) Manifest {
	m.Fits, m.Inputs, m.Steps = slices.Clone(m.Fits), slices.Clone(m.Inputs), slices.Clone(m.Steps)
	m.Versions, m.Citations = maps.Clone(m.Versions), slices.Clone(m.Citations)
	for i := range m.Fits {
		f := &m.Fits[i]
		f.Settings, f.Inputs, f.Steps, f.Versions = slices.Clone(f.Settings), slices.Clone(f.Inputs), slices.Clone(f.Steps), maps.Clone(f.Versions)
		if f.Seed != nil {
			f.Seed = new(*f.Seed)
		}
	}
	return m
}
