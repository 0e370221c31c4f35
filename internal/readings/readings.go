// Package readings lets a model record how its training images were read (their bands, corrections and range of
// values), and read other images in the same way. Package lcnb sets these functions, so that they need not be
// public. Each image is a *lcnb.Image.
package readings

import (
	"encoding/json"

	"github.com/lcnb-go/landcover/internal/lineage"
)

var (
	// Record returns the reading of some images that have the same bands, for a model's header.
	Record func(images []lineage.Traced) (json.RawMessage, error)

	// Apply reads an image as a record says. With no record, it reads the named bands and recognises no sensor.
	Apply func(image lineage.Traced, record json.RawMessage, bands []string) (lineage.Traced, error)

	// MatchBands gives some images the same bands in the same order, and corrects nothing else.
	MatchBands func(images []lineage.Traced) ([]lineage.Traced, error)

	// CloseIdle frees the buffers of all but the last two files that were read. A loop over dates calls it to keep its memory flat.
	CloseIdle func()
)
