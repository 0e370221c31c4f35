package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models"
)

func detect(flags *flag.FlagSet) action {
	before := flags.String("before", "", "the earlier image, whose grid the result takes; several files, separated by commas, are stacked")
	after := flags.String("after", "", "the later image")
	var detector models.Detector
	flags.StringVar(&detector.Method, "method", "auto", "auto, cva (change vectors) or irmad")
	flags.StringVar(&detector.Encoder, "encoder", "", `for auto, a DINOv2 model's name or folder, or "none"; by default $LCNB_ENCODER or facebook/dinov2-small`)
	flags.IntVar(&detector.PixelsPerToken, "pixels-per-token", 0, "the side of the encoder's tokens; by default 8")
	flags.Float64Var(&detector.Threshold, "threshold", 0, "the strength above which land counts as changed; by default 1 for auto, 1.2 for cva and 3.5 for irmad")
	var reader datasets.Reader
	declareImageOptions(flags, &reader.Image)
	declareNarrowing(flags, &reader)
	masks := []*string{
		flags.String("before-mask", "", "as --mask, for the earlier image alone"),
		flags.String("after-mask", "", "as --mask, for the later image alone"),
	}
	strength := flags.String("strength", "", "also write the strength of change to this GeoTIFF")
	output := flags.String("out", "", "the mask to write: 0 for the same, 1 for changed and 255 for nodata")
	return func(ctx context.Context, _ []string, out io.Writer) error {
		if err := require(flags, "before", "after", "out"); err != nil {
			return err
		}
		if *strength != "" && samePlace(*output, *strength) {
			return misuse("--strength and --out both name %s", *strength)
		}
		var images [2]*lcnb.Image
		for date, files := range []string{*before, *after} {
			own := reader
			own.Image.Mask = strings.Trim(reader.Image.Mask+","+*masks[date], ",")
			if date == 1 {
				own.Bounds = nil // It takes the grid of the first.
			}
			scene, err := own.Open(splitFiles(files), "", nil)
			if images[date] = scene.Image; err != nil {
				return err
			}
		}
		for _, path := range slices.Compact([]string{*output, cmp.Or(*strength, *output)}) {
			if err := cmp.Or(checkOutput(path, slices.Concat(splitFiles(*before), splitFiles(*after)), images[0], images[1]), paths.CheckTIFF(path)); err != nil {
				return err
			}
		}
		found, err := detector.Detect(ctx, images[0], images[1])
		if err != nil {
			return err
		}
		return saveDetection(ctx, found, *output, *strength, out)
	}
}

func saveDetection(ctx context.Context, found *models.Detection, maskPath, strengthPath string, out io.Writer) error {
	share, err := refine.ChangedShare(ctx, found.Mask)
	if err == nil && strengthPath != "" {
		err = found.Strength.Save(ctx, strengthPath)
	}
	if err != nil {
		return err
	}
	if err := found.Mask.Save(ctx, maskPath); err != nil {
		_ = os.Remove(paths.Expand(strengthPath)) // Half of the output is worse than none.
		return err
	}
	fmt.Fprintf(out, "Changed: %.1f %% of the pixels, with a strength over %g\nOffset of the later image: %d px right, %d px down\n", 100*share, found.Threshold, found.Offset.X, found.Offset.Y)
	if strengthPath == "" {
		return wrote(out, maskPath, nil)
	}
	return cmp.Or(wrote(out, maskPath, nil), wrote(out, strengthPath, nil))
}
