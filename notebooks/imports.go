// Package notebooks keeps in go.mod what only the notebooks import, so that they compile offline.
package notebooks

import (
	_ "github.com/gomlx/gomlx/ml/layers" // For a reader's own networks.
	_ "github.com/janpfeifer/must"       // Stops a cell at its first error.
)
