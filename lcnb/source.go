package lcnb

import (
	"embed"

	"github.com/lcnb-go/landcover/internal/version"
)

// source is digested into cache keys. See package version for the form of the patterns.
//
//go:embed *[^t].go *[^s]t.go *[^t]est.go cache/*[^t].go cache/*[^s]t.go internal/*/*[^t].go internal/*/*[^s]t.go
var source embed.FS

var sourceVersion = version.Register("lcnb", source)
