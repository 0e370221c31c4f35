package models

import (
	"context"
	"image"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// A class holds real area if it has this share of the labelled pixels.
const realShare = 0.01

type stepKey struct{}

// asStep returns a context whose maps are only steps towards another result, and so are not checked.
func asStep(ctx context.Context) context.Context { return context.WithValue(ctx, stepKey{}, true) }

// noteMissingClasses tells of the classes that hold real area in a scene's labels, and none in its map. The map
// is good without the check, so labels that cannot be read or compared with it give no note.
func noteMissingClasses(ctx context.Context, mapped *lcnb.Labels, scene lcnb.Scene) {
	if scene.Labels == nil || ctx.Value(stepKey{}) != nil {
		return
	}
	missing := labelledButUnseen(mapped, scene.Labels)
	for tile := range mapped.Grid().Tiles(512) {
		if len(missing) == 0 {
			return
		}
		block, err := mapped.Read(tile)
		if err != nil || ctx.Err() != nil {
			return
		}
		missing = without(missing, block.Pix)
	}
	if len(missing) > 0 {
		fitting.Note(ctx, "%s: its map has no %s, though its labels do; check the image's bands and offset, "+
			"or fit on more ground like it, for longer, or by another method", filepath.Base(scene.Image.Name()), listOf(missing))
	}
}

// labelledButUnseen goes by a sample of the pixels that were mapped. A mixed label stands for no class.
func labelledButUnseen(mapped, labels *lcnb.Labels) []lcnb.Class {
	grid := mapped.Grid()
	size := image.Pt(min(grid.Width, 256), min(grid.Height, 256))
	seen, err := mapped.ReadScaled(grid.Bounds(), size)
	if err != nil {
		return nil
	}
	unseen := without(slices.Clone(mapped.Scheme().Classes), seen.Pix)
	mapping, err := labels.Scheme().MappingTo(mapped.Scheme())
	if err != nil || len(unseen) == 0 {
		return nil
	}
	if labels, err = labels.Align(grid); err != nil {
		return nil
	}
	codes, err := labels.ReadScaled(grid.Bounds(), size)
	if err != nil {
		return nil
	}
	var counts [256]float64
	index, total := labels.Scheme().Indexes(), 0.0
	for i, code := range codes.Pix {
		if index[code] < 0 || seen.Pix[i] == lcnb.NoData {
			continue
		}
		if total++; !mapping.Links[index[code]].Mixed {
			counts[mapping.Links[index[code]].Code]++
		}
	}
	return slices.DeleteFunc(unseen, func(c lcnb.Class) bool { return counts[c.Code] < max(1, realShare*total) })
}

func without(classes []lcnb.Class, codes []uint8) []lcnb.Class {
	var present [256]bool
	for _, code := range codes {
		present[code] = true
	}
	return slices.DeleteFunc(classes, func(c lcnb.Class) bool { return present[c.Code] })
}

func listOf(classes []lcnb.Class) string {
	const mostNamed = 5
	var names []string
	for _, class := range classes[:min(len(classes), mostNamed)] {
		names = append(names, class.Name)
	}
	if more := len(classes) - len(names); more > 0 {
		names = append(names, strconv.Itoa(more)+" more")
	}
	last := len(names) - 1
	if last == 0 {
		return names[0]
	}
	return strings.Join(names[:last], ", ") + " or " + names[last]
}
