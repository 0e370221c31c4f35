package models

import (
	"cmp"
	"encoding/json"

	"github.com/lcnb-go/landcover/internal/readings"
	"github.com/lcnb-go/landcover/lcnb"
)

// A header is what a model file says of itself, beside the files that its method wrote.
type header struct {
	Format   int             `json:"format"`
	Method   string          `json:"method"`
	Settings json.RawMessage `json:"settings"`
	Scenes   int             `json:"scenes"`
	Bands    []string        `json:"bands"`
	// Reading records how the training images were read. It is nil in an average, whose members have their own,
	// and in a file from before sensors were recognised, which gives the same maps only if none is.
	Reading  json.RawMessage `json:"reading,omitempty"`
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
	if h.Reading, err = readings.Record(imagesOf(task.Examples)); err != nil {
		return header{}, err
	}
	h.Manifest, err = fitManifest(h, method, task)
	return h, err
}
