package viewer

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"image"
	"image/jpeg"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/display/internal/canvas"
)

// An Asset is a raster that covers its panel's window, at any resolution.
type Asset struct {
	Kind   string `json:"kind"`
	Width  int    `json:"width"`
	Height int    `json:"height"`
	Depth  int    `json:"depth,omitempty"`
	// Type is a picture's MIME type, or how values are stored.
	Type string `json:"type,omitempty"`
	Data []byte `json:"data"`
	// Mask is 1 for each pixel that has no data, if any has none and Data cannot say so.
	Mask []byte `json:"mask,omitempty"`
}

// Bytes is the asset's size in the page.
func (a Asset) Bytes() int {
	return base64.StdEncoding.EncodedLen(len(a.Data)) + base64.StdEncoding.EncodedLen(len(a.Mask))
}

// Classes packs positions in a legend, without loss.
func Classes(size image.Point, entries []uint8) Asset {
	return Asset{Kind: "classes", Width: size.X, Height: size.Y, Data: deflate(entries)}
}

// Picture packs continuous tones: as JPEG, unless there are so few pixels that each
// will be seen large and there are bytes to spare.
func Picture(pixels *image.NRGBA, scarce bool) Asset {
	a := Asset{Kind: "picture", Width: pixels.Rect.Dx(), Height: pixels.Rect.Dy()}
	if a.Width*a.Height <= 128*128 && !scarce {
		a.Type, a.Data = "image/png", canvas.PNG(pixels)
		return a
	}
	mask := make([]byte, a.Width*a.Height)
	filled := &image.RGBA{Pix: slices.Clone(pixels.Pix), Stride: pixels.Stride, Rect: pixels.Rect}
	for i := range mask {
		if filled.Pix[4*i+3] == 0 {
			mask[i] = 1
			copy(filled.Pix[4*i:], []byte{128, 128, 128, 255}) // Black would bleed into its neighbours.
		}
	}
	quality := 70
	if len(mask) <= 400*400 {
		quality = 90
	}
	if scarce {
		quality = min(quality, 80)
	}
	var encoded bytes.Buffer
	_ = jpeg.Encode(&encoded, filled, &jpeg.Options{Quality: quality}) // It fails only beyond 65,535 px.
	a.Type, a.Data, a.Mask = "image/jpeg", encoded.Bytes(), maskOf(mask)
	return a
}

// Values packs interleaved numbers without loss, in the narrowest type that holds them.
// Each byte of each band is a plane of its own, which deflates far better.
func Values(size image.Point, depth int, values []float32) Asset {
	a := Asset{Kind: "values", Width: size.X, Height: size.Y, Depth: depth, Type: "uint8"}
	width, bits := 1, func(v float32) uint32 { return uint32(v) }
	for _, v := range values {
		if v == v && (v < 0 || v > math.MaxUint16 || v != float32(uint16(v))) {
			a.Type, width, bits = "float32", 4, math.Float32bits
			break
		}
		if v > math.MaxUint8 {
			a.Type, width = "uint16", 2
		}
	}
	pixels := size.X * size.Y
	planes, mask := make([]byte, pixels*depth*width), make([]byte, pixels)
	for i, v := range values {
		if v != v {
			mask[i/depth] = 1
			continue
		}
		for b := range width {
			planes[(i%depth*width+b)*pixels+i/depth] = byte(bits(v) >> (8 * b))
		}
	}
	a.Data, a.Mask = deflate(planes), maskOf(mask)
	return a
}

func maskOf(mask []byte) []byte {
	if !slices.Contains(mask, 1) {
		return nil
	}
	return deflate(mask)
}

// deflate is used in place of PNG because browsers may add noise to pixels read back from a canvas.
func deflate(raw []byte) []byte {
	var packed bytes.Buffer
	w := zlib.NewWriter(&packed)
	_, _ = w.Write(raw) // A buffer does not fail.
	w.Close()
	return packed.Bytes()
}
