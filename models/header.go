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
	Scheme   *lcnb.Scheme    `json:"scheme"`
	Rule     lcnb.Rule       `json:"rule"`
	Branch   *string         `json:"branch,omitempty"`
	Summary  Summary         `json:"summary"`
	Manifest json.RawMessage `json:"manifest,omitempty"`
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
	h.Manifest, err = fitManifest(h, method, task)
	return h, err
}
