package dfc2020

import (
	"embed"

	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/papers"
)

// source is digested into cache keys. See package version for the form of the patterns.
//
//go:embed *[^t].go
var source embed.FS

var sourceVersion = version.Register("models/dfc2020", source)

func init() {
	models.Register(Track1{})
	models.Register(Track2{})
	models.Register(DeepLabRefine{})
}

// Describe says what the method is. See [models.Description].
func (t Track1) Describe() models.Description {
	description := describe(t, "DFC2020's first place in Track 1: clusters, an epitome and a smoothing network")
	description.Fine = t.Fine
	return description
}

// Describe says what the method is. See [models.Description].
func (t Track2) Describe() models.Description {
	description := describe(t, "DFC2020's first place in Track 2: corrected labels, 36 features, forty forests")
	description.Fine = t.Fine
	return description
}

// Describe says what the method is. See [models.Description].
func (d DeepLabRefine) Describe() models.Description {
	description := describe(d, "DeepLabv3+ with filtered radar and label refinement")
	description.Citations = nil // It follows no one paper.
	return description
}

func describe(method models.Method, summary string) models.Description {
	return models.Description{Name: method.Name(), Summary: summary, Citations: []string{papers.DFC2020Outcome}, Engine: true, Source: source}
}
