package models

import (
	"context"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/encoder"
)

// An Encoder is DINOv2, a vision transformer that was pretrained on photographs with no labels. It describes
// each small square of an image by a token: some hundreds of numbers that are alike for ground that looks alike.
type Encoder struct {
	// Name is a DINOv2 model on Hugging Face, or a folder that holds its config.json and model.safetensors.
	// The default is "facebook/dinov2-small".
	Name string `json:"name"`
	// PixelsPerToken is the side of a token's square, by default 8. Half the side takes four times the work.
	PixelsPerToken int `json:"pixels_per_token"`
	// Layer is the layer whose tokens are taken, counted from 1. The default is the last.
	Layer int `json:"layer"`
}

// Features returns an image with a pixel for each token, and a band for each of a token's values. The encoder sees the
// red, green and blue bands, which are stretched between percentiles unless they are of 8 bits. If the image names no
// such bands, it takes the first three, and says so in a note. A token with no data under it is nodata.
//
// The result is lazy: a part is encoded when it is first read, under ctx, and is then remembered in the cache.
// Weights that this machine lacks are downloaded at once.
func (e Encoder) Features(ctx context.Context, im *lcnb.Image) (*lcnb.Image, error) {
	opened, err := encoder.Open(ctx, e.Name)
	if err != nil {
		return nil, err
	}
	colors, err := encoder.ColorsOf(ctx, im)
	if err != nil {
		return nil, err
	}
	rgb, err := colors.Apply(im)
	if err != nil {
		return nil, err
	}
	return opened.Tokens(ctx, rgb, encoder.Options{PixelsPerToken: e.PixelsPerToken, Layer: e.Layer})
}

// Fetch downloads the weights unless this machine has them, and says where they are and what their checksum is.
// Call it where there is a network, before working where there is none.
func (e Encoder) Fetch(ctx context.Context) (string, error) { return encoder.Fetch(ctx, e.Name) }
