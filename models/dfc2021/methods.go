package dfc2021

import (
	"embed"

	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/papers"
)

// source is digested into cache keys. See package version for the form of the patterns.
//
//go:embed *[^t].go *[^e]st.go
var source embed.FS

var sourceVersion = version.Register("models/dfc2021", source)

func init() {
	models.Register(First{})
	models.Register(Second{})
}

// Describe says what the method is. See [models.Description].
func (f First) Describe() models.Description {
	return describe(f, "DFC2021's first place: improved labels, three fused networks, cross-detection")
}

// Describe says what the method is. See [models.Description].
func (s Second) Describe() models.Description {
	return describe(s, "DFC2021's second place: refined labels, pseudolabels, five FCNs, four clean-ups")
}

func describe(method models.Method, summary string) models.Description {
	return models.Description{Name: method.Name(), Summary: summary, Citations: []string{papers.DFC2021Outcome}, Engine: true, Source: source}
}
