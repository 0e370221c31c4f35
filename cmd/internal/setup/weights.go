package setup

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/models"
)

// errNoWeights is no failure, since all but the encoder works without them.
var errNoWeights = errors.New(`its weights are not on this machine; "lcnb install" or their first use downloads them`)

// installWeights fails only if it is interrupted.
func installWeights(ctx context.Context, log io.Writer) error {
	found, err := models.Encoder{}.Fetch(ctx)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil:
		fmt.Fprintf(log, "Encoder: going on without it, so the default method will use colour alone: %v\n", err)
	default:
		fmt.Fprintln(log, "Encoder:", found)
	}
	return nil
}

// probeWeights downloads nothing.
func probeWeights(ctx context.Context) (string, error) {
	found, err := models.Encoder{}.Fetch(download.Forbid(ctx))
	if errors.Is(err, download.ErrForbidden) {
		return "", errNoWeights
	}
	return found, err
}
