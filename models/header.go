package models

import (
	"cmp"
	"encoding/json"

	"github.com/lcnb-go/landcover/lcnb"
)

// A header is what a model file says of itself, beside the files that its method wrote.
type header struct {
	Format   int             `json:"format"`
	Method   string          `json:"method"`
	Settings json.RawMessage `json:"settings"`
	Scenes   int             `json:"scenes"`
	Bands    []string        `json:"bands"`
	// Reading is nil in a file from before sensors were recognised, and in an average, whose members have their own.
	Reading  *lcnb.Reading   `json:"reading,omitempty"`
	Scheme   *lcnb.Scheme    `json:"scheme"`
	Rule     lcnb.Rule       `json:"rule"`
	Branch   *string         `json:"branch,omitempty"`
	Summary  Summary         `json:"summary"`
	Manifest json.RawMessage `json:"manifest,omitempty"`
}

// formatFor is 2 if a scheme or its target has source codes, which a release that knows only format 1 would misread.
func formatFor(scheme *lcnb.Scheme) int {
	if scheme != nil && (len(scheme.SourceCodes) > 0 || scheme.Target() != nil && len(scheme.Target().SourceCodes) > 0) {
		return 2
	}
	return modelFormat
}

func newHeader(method Method, task Task, summary Summary) (header, error) {
	settings, err := json.Marshal(method)
	if err != nil {
		return header{}, err
	}
	first := task.Examples[0]
	h := header{
		Format: modelFormat, Method: method.Name(), Settings: settings, Scenes: len(task.Examples),
		Bands: first.Image.Bands(), Scheme: first.Labels.Scheme(), Rule: cmp.Or(Describe(method).Rule, lcnb.Shares), Summary: summary,
	}
	var others []*lcnb.Image
	for _, example := range task.Examples[1:] {
		others = append(others, example.Image)
	}
	h.Reading = new(lcnb.ReadingOf(first.Image, others...))
	h.Manifest, err = fitManifest(h, method, task)
	return h, err
}

// reading says how the model's images are to be read. A file that does not say was fitted on images that were
// read with no sensor, and gives the same maps only if they still are.
func (h header) reading() lcnb.Reading {
	if h.Reading != nil {
		return *h.Reading
	}
	reading := lcnb.Reading{Sensor: "none"}
	for _, name := range h.Bands {
		reading.Bands = append(reading.Bands, lcnb.BandReading{Name: name})
	}
	return reading
}
