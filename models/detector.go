package models

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"path/filepath"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/detect"
	"github.com/lcnb-go/landcover/models/internal/encoder"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// A Detector finds where the land changed between two images. It needs no labels and no fit, and does not say what
// the land became. Zero means the default.
type Detector struct {
	// Method is one of these:
	//
	//   - "auto", the default, compares the features of an [Encoder], and the spectra. It bears best with season and light.
	//   - "cva" is the length of the change vector of the standardised bands.
	//   - "irmad" is the iteratively reweighted multivariate alteration detection of Nielsen (2007).
	Method string
	// Encoder is a name or a folder, as in [Encoder], or "none" to compare edges and texture in its place. The default is
	// $LCNB_ENCODER, or else "facebook/dinov2-small". If that last cannot be had, it is "none", and a note says so.
	Encoder string
	// PixelsPerToken is as in [Encoder].
	PixelsPerToken int
	// Threshold is the strength above which land counts as changed. By default it is 1 for auto, 1.2 for cva and 3.5 for irmad.
	Threshold float64
}

// A Detection is on the grid of the earlier image. A pixel that either image lacks is nodata.
type Detection struct {
	// Strength is 0 for no difference, and has no upper limit. One method's strengths are comparable between pairs.
	Strength *lcnb.Image
	// Mask is in [lcnb.ChangeMask]. It has 1 where the strength is over the Threshold.
	Mask      *lcnb.Labels
	Threshold float64
	// Offset is how many pixels to the right and down the later image shows the ground, up to 27. It has been allowed for,
	// and a note tells of one over a pixel.
	Offset image.Point
}

func (d *Detection) String() string {
	return fmt.Sprintf("change where the strength is over %g; offset %d, %d px; %s", d.Threshold, d.Offset.X, d.Offset.Y, d.Mask.Grid())
}

// Detect compares two images of one place, which may be of different grids and sensors. The strength is remembered in the cache,
// so another threshold costs little.
func (d Detector) Detect(ctx context.Context, before, after *lcnb.Image) (*Detection, error) {
	if before == nil || after == nil {
		return nil, errors.New("detecting change needs an image of each date")
	}
	both := filepath.Base(before.Name()) + " to " + filepath.Base(after.Name())
	sources := lineage.SourcesOf(before, after)
	aligned, err := after.Align(before.Grid())
	if err != nil {
		return nil, fmt.Errorf("%w (the earlier image is %s)", err, before.Name())
	}
	first, second, err := commonBands(ctx, before, aligned)
	if err != nil {
		return nil, err
	}
	options, err := d.options(ctx, first, second)
	if err != nil {
		return nil, err
	}
	c, err := detect.Compare(ctx, first, second, options)
	if errors.Is(err, detect.ErrNoOverlap) {
		return nil, fmt.Errorf("%s and %s: %w; check their extents, masks and nodata", before.Name(), after.Name(), err)
	} else if err != nil {
		return nil, err
	}
	if !c.Matched {
		fitting.Note(ctx, "%s: has few edges in common with %s at any offset, so none is allowed for; if they do not line up, or one is hazy or cloudy, the result is unreliable",
			filepath.Base(after.Name()), filepath.Base(before.Name()))
	} else if !c.Offset.In(image.Rect(-1, -1, 2, 2)) {
		fitting.Note(ctx, "%s: is offset from %s by %s, which is allowed for", filepath.Base(after.Name()), filepath.Base(before.Name()), detect.DescribeOffset(c.Offset))
	}
	result := &Detection{Threshold: cmp.Or(d.Threshold, detect.Threshold(options.Method)), Offset: c.Offset}
	if result.Strength, err = c.Strength.Named("strength of change from "+both).Remember(ctx, "Comparing "+both); err != nil {
		return nil, err
	}
	lineage.Set(result.Strength, originOfStrength(options, c.Offset, first, second).From(sources))
	if result.Mask, err = maskAbove(result.Strength, result.Threshold); err != nil {
		return nil, err
	}
	result.Mask = result.Mask.Named("change from " + both)
	lineage.Set(result.Mask, lineage.Derive(fmt.Sprint("mark strengths over ", result.Threshold), lineage.Of(result.Strength)))
	return result, nil
}

func (d Detector) options(ctx context.Context, images ...*lcnb.Image) (o detect.Options, err error) {
	o = detect.Options{Method: cmp.Or(d.Method, detect.Auto), Tokens: encoder.Options{PixelsPerToken: d.PixelsPerToken}}
	switch {
	case !(d.Threshold >= 0 && d.Threshold <= math.MaxFloat32):
		return o, fmt.Errorf("the threshold is %v, but must be a positive number", d.Threshold)
	case o.Method != detect.Auto && o.Method != detect.CVA && o.Method != detect.IRMAD:
		return o, fmt.Errorf("unknown method of detection %q; choose auto, cva or irmad", d.Method)
	case o.Method != detect.Auto && (namesEncoder(d.Encoder) || d.PixelsPerToken != 0):
		return o, fmt.Errorf("%s takes no encoder; only auto does", d.Method)
	case o.Method != detect.Auto:
		return o, nil
	}
	name, err := encoder.Choose(ctx, d.Encoder, "detect")
	if err == nil && name == encoder.None && d.PixelsPerToken != 0 {
		fitting.Note(ctx, "there is no encoder, so the pixels per token have no effect")
	}
	if err != nil || name == encoder.None {
		return o, err
	}
	o.Encoder, err = encoder.Open(ctx, name)
	for date := 0; err == nil && date < len(images); date++ {
		o.Colors[date], err = encoder.ColorsOf(ctx, images[date])
	}
	return o, err
}

func namesEncoder(setting string) bool { return setting != "" && setting != encoder.None }

func originOfStrength(o detect.Options, offset image.Point, before, after *lcnb.Image) *lineage.Origin {
	step := fmt.Sprintf("detect change by %s, at an offset of %d, %d px", o.Method, offset.X, offset.Y)
	origins := []*lineage.Origin{lineage.Of(before).As("earlier image", false), lineage.Of(after).As("later image", false)}
	if o.Method != detect.CVA {
		origins = append(origins, lineage.Known(lcnb.Manifest{Citations: []string{detect.Citation}}))
	}
	if o.Encoder != nil {
		resolved, _ := o.Encoder.Resolve(o.Tokens) // The comparison has checked them.
		step, origins = fmt.Sprintf("%s, with %d px a token", step, resolved.PixelsPerToken), append(origins, o.Encoder.Origin())
	}
	return lineage.Derive(step, origins...)
}

func maskAbove(strength *lcnb.Image, threshold float64) (*lcnb.Labels, error) {
	id, err := strength.Fingerprint()
	if err != nil {
		return nil, err
	}
	return lcnb.ComputeLabels(strength.Grid(), lcnb.ChangeMask, fmt.Sprint(id, " over ", threshold), func(win image.Rectangle) (*lcnb.Block[uint8], error) {
		values, err := strength.Read(win)
		if err != nil {
			return nil, err
		}
		mask := lcnb.NewBlock[uint8](win, 1, lcnb.NoChange)
		for i, v := range values.Pix {
			if v != v {
				mask.Pix[i] = lcnb.NoData
			} else if float64(v) > threshold {
				mask.Pix[i] = 1
			}
		}
		return mask, nil
	})
}
