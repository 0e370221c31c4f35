package score

import (
	"embed"

	"github.com/lcnb-go/landcover/internal/version"
)

// source is digested into cache keys. See package version for the form of the patterns.
//
//go:embed *[^t].go *[^s]t.go
var source embed.FS

func init() { version.Register("lcnb/score", source) }
