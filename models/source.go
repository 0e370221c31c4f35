package models

import (
	"embed"
	"fmt"

	"github.com/lcnb-go/landcover/internal/version"
)

// source is digested into cache keys. See package version for the form of the patterns. The methods below
// internal/methods embed their own.
//
//go:embed *[^t].go *[^s]t.go *[^t]est.go nets/*[^t].go nets/*[^s]t.go
//go:embed internal/*/*[^t].go internal/*/*[^s]t.go internal/*/*.[ch]
var source embed.FS

var (
	// libraryVersion digests this package and all that it imports.
	libraryVersion = version.Register("models", source)
	// frameworkVersion leaves out the built-in methods, so that a change to one keeps the others' fits.
	frameworkVersion = version.Of("models", "models/internal/methods")
)

// codeVersion digests the code that a method's fits and maps depend on. A method that declares no source
// may call any part of the library.
func codeVersion(d Description) (string, error) {
	if d.Source == nil {
		return libraryVersion(), nil
	}
	own, err := version.Digest(d.Source)
	if err != nil {
		return "", fmt.Errorf("the source of %s cannot be read: %w", d.Name, err)
	}
	return frameworkVersion() + own, nil
}
