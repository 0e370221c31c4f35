package dfc2018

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

var sourceVersion = version.Register("models/dfc2018", source)

func init() {
	models.Register(FusionFCN{})
	models.Register(HSFCN{})
	models.Register(LidarFCN{})
	models.Register(First{})
	models.Register(Second{})
}

// Describe says what the method is. See [models.Description].
func (f FusionFCN) Describe() models.Description {
	return describe(f, "DFC2018's three-branch network on a cube, LiDAR and a photograph")
}

// Describe says what the method is. See [models.Description].
func (h HSFCN) Describe() models.Description {
	return describe(h, "DFC2018's network on the hyperspectral cube alone")
}

// Describe says what the method is. See [models.Description].
func (l LidarFCN) Describe() models.Description {
	return describe(l, "DFC2018's network on LiDAR alone")
}

// Describe says what the method is. See [models.Description].
func (f First) Describe() models.Description {
	description := describe(f, "DFC2018's first place: Fusion-FCN and seven rules")
	description.UserCode = len(f.Own) > 0
	return description
}

// Describe says what the method is. See [models.Description].
func (m Second) Describe() models.Description {
	description := describe(m, "DFC2018's second place: topics, two networks, and a detector for each hard class")
	description.UserCode = len(m.Own) > 0
	return description
}

func describe(method models.Method, summary string) models.Description {
	return models.Description{Name: method.Name(), Summary: summary, Citations: []string{papers.DFC2018Outcome}, Engine: true, Source: source}
}
