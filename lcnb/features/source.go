package features

import (
	"embed"

	"github.com/lcnb-go/landcover/internal/version"
)

// source is digested into cache keys. See package version for the form of the patterns.
//
//go:embed *[^t].go
var source embed.FS

var sourceVersion = version.Register("lcnb/features", source)
