package auto

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/models/internal/contract"
	"github.com/lcnb-go/landcover/models/internal/encoder"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/hub"
)

// ownBands is the value of the setting Encoder for embeddings among the image's bands.
const ownBands = "bands"

func namesWeights(setting string) bool {
	return setting != "" && setting != encoder.None && setting != ownBands
}

// ChooseEncoder fills in the setting Encoder if it is empty, and makes sure that the weights are at hand. Only the
// default falls back on colour alone: an encoder that the user named must be there.
func (m Method) ChooseEncoder(ctx context.Context, task contract.Task) (Method, error) {
	if im := task.Examples[0].Image; m.Encoder == "" && len(im.Bands()) >= fewestEmbeddingBands {
		bands, likely, err := embeddingBands(im)
		if err != nil {
			return m, err
		}
		if likely {
			fitting.Note(ctx, "%s: %d of its bands look like embeddings, and are used in place of the encoder's; if they are not, set encoder to %s or %s",
				filepath.Base(im.Name()), len(bands), encoder.Default, encoder.None)
			m.Encoder = ownBands
		}
	}
	if cmp.Or(m.Encoder, os.Getenv(encoder.Variable)) == ownBands {
		m.Encoder = ownBands
		return m, nil
	}
	var err error
	m.Encoder, err = encoder.Choose(ctx, m.Encoder, Name)
	return m, err
}

// OpenEncoder returns nil unless the setting Encoder names weights. [Method.ChooseEncoder] has fetched them.
func (m Method) OpenEncoder() (*encoder.Encoder, error) {
	if !namesWeights(m.Encoder) {
		return nil, nil
	}
	return encoder.Open(context.Background(), m.Encoder)
}

// embeddingFor returns nil for colour alone. The setting Encoder has been chosen.
func (m Method) embeddingFor(ctx context.Context, task contract.Task, pixelsPerToken int) (*embedding, error) {
	switch im := task.Examples[0].Image; m.Encoder {
	case encoder.None:
		return nil, nil
	case ownBands:
		if bands, _, err := embeddingBands(im); len(bands) > 0 || err != nil {
			return &embedding{Bands: bands}, err
		}
		return nil, fmt.Errorf("%s: has only bands of known colours, and encoder=%s needs embeddings; stack them on it", im.Name(), ownBands)
	}
	opened, err := encoder.Open(ctx, m.Encoder)
	if err != nil {
		return nil, err
	}
	e := &embedding{Source: m.Encoder, Weights: opened.Weights()}
	if !hub.IsName(e.Source) {
		if e.Source, err = filepath.Abs(paths.Expand(e.Source)); err != nil {
			return nil, err
		}
	}
	e.Options, err = opened.Resolve(encoder.Options{PixelsPerToken: cmp.Or(m.PixelsPerToken, pixelsPerToken)})
	return e, err
}
