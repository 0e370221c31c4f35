// Package detect measures how much the land changed between two images, with no labels. docs/change.md has the method.
package detect

import (
	"cmp"
	"context"
	"embed"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/internal/parallel"
	"github.com/lcnb-go/landcover/internal/parts"
	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models/internal/encoder"
	"github.com/lcnb-go/landcover/models/internal/filters"
)

//go:embed *[^t].go *[^s]t.go
var source embed.FS

var codeVersion = version.Register("models/internal/detect", source)

// The methods.
const (
	Auto  = "auto"
	CVA   = "cva"
	IRMAD = "irmad"
)

// Options say how to compare two images.
type Options struct {
	// Method is [Auto], [CVA] or [IRMAD].
	Method string
	// Encoder may be nil. It sees each date in its Colors, under the options Tokens. The layer that those name is stored too, unless it is 0.
	Encoder *encoder.Encoder
	Colors  [2]encoder.Colors
	Tokens  encoder.Options
	// Sample lists the windows that stand for the images. By default they are spread over them.
	Sample []image.Rectangle
}

// A Comparison is two images, with what was learnt of how they differ where the land is the same.
type Comparison struct {
	// Offset is where the later image shows what the earlier one has at 0, 0. It is allowed for.
	Offset image.Point
	// Matched is false if the images' edges line up at no offset.
	Matched bool
	// Strength is lazy, and on the grid of the earlier image.
	Strength *lcnb.Image

	method        string
	before, after *lcnb.Image
	bands         [2]bandStats
	mad           madTransform
	// distances is nil if there is no encoder. Each of its pixels covers a square of step pixels.
	distances *lcnb.Image
	step      int
	// gradientEnergy is each date's mean squared gradient.
	gradientEnergy [2]float32
	// background is the fine difference that is usual in this pair.
	background float32
}

// ErrNoOverlap is the error for images that have no pixel with data at both dates.
var ErrNoOverlap = errors.New("no pixel has data at both dates")

// Compare takes images that have the same grid and bands.
func Compare(ctx context.Context, before, after *lcnb.Image, o Options) (*Comparison, error) {
	c := &Comparison{method: o.Method, before: before, after: after}
	windows, err := c.windowsWithData(ctx, o.Sample)
	if err != nil {
		return nil, err
	}
	if err := c.learnBands(ctx, windows); err != nil {
		return nil, err
	}
	if err := c.findOffset(ctx, windows); err != nil {
		return nil, err
	}
	var distancesID string
	steps := []func(context.Context, []image.Rectangle) error{c.learnGradients, c.learnMAD, c.learnBackground}
	switch {
	case o.Method == CVA:
		c.mad, steps = changeVectors(len(before.Bands())), nil
	case o.Method == IRMAD:
		steps = steps[:2]
	case o.Encoder != nil:
		if err = c.setDistances(ctx, o); err == nil {
			distancesID, err = c.distances.Fingerprint()
		}
	}
	for i := 0; err == nil && i < len(steps); i++ {
		err = steps[i](ctx, windows)
	}
	beforeID, beforeErr := before.Fingerprint()
	afterID, afterErr := after.Fingerprint()
	if err := cmp.Or(err, beforeErr, afterErr); err != nil {
		return nil, err
	}
	id := cache.Key("strength", codeVersion(), o.Method, beforeID, afterID, distancesID, fmt.Sprint(windows))
	c.Strength, err = lcnb.ComputeImage(before.Grid(), []string{"strength"}, id, func(win image.Rectangle) (*lcnb.Block[float32], error) { return c.read(ctx, win) })
	return c, err
}

func (c *Comparison) read(ctx context.Context, win image.Rectangle) (*lcnb.Block[float32], error) {
	out := lcnb.NewBlock(win, 1, float32(math.NaN()))
	return out, eachOf(ctx, slices.Collect(parts.Of(win, windowSide)), func(_ int, tile image.Rectangle) error {
		v, err := c.view(tile)
		if err != nil {
			return err
		}
		strength, err := c.strength(v)
		if err == nil {
			out.Paste(v.Block([]filters.Plane{strength}, tile))
		}
		return err
	})
}

// eachOf visits windows in parallel.
func eachOf(ctx context.Context, windows []image.Rectangle, visit func(i int, win image.Rectangle) error) error {
	errs := make([]error, len(windows))
	parallel.For(len(windows), func(i int) {
		if errs[i] = ctx.Err(); errs[i] == nil {
			errs[i] = visit(i, windows[i])
		}
	})
	return cmp.Or(errs...)
}

// Threshold returns the strength above which a method takes the land to have changed.
func Threshold(method string) float64 {
	switch method {
	case CVA:
		return cvaThreshold
	case IRMAD:
		return irmadThreshold
	}
	return 1
}
