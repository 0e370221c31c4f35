package auto

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/encoder"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// An embedding says where the many features of each piece of ground come from: an encoder, or some of the image's own bands.
type embedding struct {
	// Source is the encoder's name or folder.
	Source  string          `json:"source,omitempty"`
	Weights encoder.Weights `json:"weights,omitzero"`
	Options encoder.Options `json:"options,omitzero"`
	// Bands are the positions of the bands, if there is no encoder.
	Bands []int `json:"bands,omitempty"`
}

// pixelsPerToken is the side of the square that one vector describes.
func (e *embedding) pixelsPerToken() int { return max(1, e.Options.PixelsPerToken) }

// open finds the encoder with the weights that the model was fitted with. They may have moved since.
func (e *embedding) open(ctx context.Context) (*encoder.Encoder, error) {
	var failure error
	for _, source := range slices.Compact([]string{e.Source, cmp.Or(os.Getenv(encoder.Variable), e.Source)}) {
		if !namesWeights(source) {
			continue
		}
		opened, err := encoder.Open(ctx, source)
		if err == nil && opened.Weights().SHA256 != e.Weights.SHA256 {
			err = fmt.Errorf("%s has other weights", source)
		}
		if err == nil {
			return opened, nil
		}
		failure = cmp.Or(failure, err)
	}
	return nil, fmt.Errorf("the model needs the encoder %s, with the SHA-256 %.12s: %w; if those weights are in another folder, name it in %s",
		e.Weights.Name, e.Weights.SHA256, failure, encoder.Variable)
}

// tokens returns the vectors of an image, lazily. The encoder sees it in the given colours.
func (e *embedding) tokens(ctx context.Context, im *lcnb.Image, colors encoder.Colors) (*lcnb.Image, error) {
	if e.Bands != nil {
		if last := slices.Max(e.Bands); last >= len(im.Bands()) {
			return nil, fmt.Errorf("%s: has %d bands, and the model needs band %d", im.Name(), len(im.Bands()), last+1)
		}
		return fitting.SelectAt(im, e.Bands...)
	}
	opened, err := e.open(ctx)
	if err != nil {
		return nil, err
	}
	rgb, err := colors.Apply(im)
	if err != nil {
		return nil, err
	}
	return opened.Tokens(ctx, rgb, e.Options)
}

func (e *embedding) validate() error {
	if e.Bands == nil && (!namesWeights(e.Source) || e.Options.PixelsPerToken < 1) ||
		e.Bands != nil && (len(e.Bands) == 0 || slices.Min(e.Bands) < 0 || e.Options.PixelsPerToken != 0) {
		return errors.New("it names no encoder and no bands")
	}
	return nil
}

// otherBands lists the bands that are not the embedding's.
func (e *embedding) otherBands(im *lcnb.Image) (others []int) {
	for band := range im.Bands() {
		if !slices.Contains(e.Bands, band) {
			others = append(others, band)
		}
	}
	return others
}
