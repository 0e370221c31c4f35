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
	Reading json.RawMessage `json:"reading,omitempty"`
	Scheme  *lcnb.Scheme    `json:"scheme"`
	// Unlabelled marks a fit with no labels. Its scheme is of clusters, and maps to the classes that they were given, if any.
	Unlabelled bool `json:"unlabelled,omitempty"`
	// FilesFormat is the first format in which the method wrote its files as it did, if that is not the first of all.
	FilesFormat int             `json:"files_format,omitempty"`
	Rule        lcnb.Rule       `json:"rule"`
	Branch      *string         `json:"branch,omitempty"`
	Summary     Summary         `json:"summary"`
	Manifest    json.RawMessage `json:"manifest,omitempty"`
}

// lowestFormat is the first that holds the header, and that an earlier release would misread: 3 or 4 for
// a method's later files, 3 for clusters, or 2 if the scheme or its target has source codes.
func (h header) lowestFormat() int {
	if h.FilesFormat == 3 || h.FilesFormat == 4 {
		return h.FilesFormat
	}
	if h.Unlabelled {
		return 3
	}
	if scheme := h.Scheme; scheme != nil && (len(scheme.SourceCodes) > 0 || scheme.Target() != nil && len(scheme.Target().SourceCodes) > 0) {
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
		Format: modelFormat, Method: method.Name(), Settings: settings, Scenes: len(task.Examples) + len(task.WithoutLabels),
		Bands: first.Image.Bands(), Scheme: first.Labels.Scheme(), Rule: cmp.Or(Describe(method).Rule, lcnb.Shares), Summary: summary,
		Unlabelled: task.Unlabelled,
	}
	if m, ok := method.(interface{ filesFormat() int }); ok {
		h.FilesFormat = m.filesFormat()
	}
	if h.Reading, err = readings.Record(imagesOf(allExamples(task))); err != nil {
		return header{}, err
	}
	h.Manifest, err = fitManifest(h, method, task)
	return h, err
}
