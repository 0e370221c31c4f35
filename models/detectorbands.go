package models

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/readings"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// commonBands gives two images the same bands in the same order. If they differ, those are the colours that both have.
func commonBands(ctx context.Context, before, after *lcnb.Image) (first, second *lcnb.Image, err error) {
	if matched, err := readings.MatchBands([]lineage.Traced{before, after}); err == nil && len(before.Bands()) == len(after.Bands()) {
		return matched[0].(*lcnb.Image), matched[1].(*lcnb.Image), nil
	}
	var common []string
	var positions [2][]int
	wanted := before.Bands()
	if hasColours(before) && hasColours(after) { // Radar's bands, for one, stand in for some colours.
		wanted = append([]string{"red", "green", "blue", "nir", "swir1", "swir2"}, wanted...)
	}
	for _, band := range wanted {
		i, inFirst := before.Band(band)
		j, inSecond := after.Band(band)
		if band != "" && inFirst && inSecond && !slices.Contains(positions[0], i) && !slices.Contains(positions[1], j) {
			common, positions[0], positions[1] = append(common, band), append(positions[0], i), append(positions[1], j)
		}
	}
	if common == nil {
		return nil, nil, fmt.Errorf("%s: has the bands %s, and none is known to match those of %s, %s; name their sensors, or select the bands",
			after.Name(), fitting.BandList(after.Bands()), before.Name(), fitting.BandList(before.Bands()))
	}
	fitting.Note(ctx, "%s and %s have different bands, so only %s are compared", filepath.Base(before.Name()), filepath.Base(after.Name()), strings.Join(common, ", "))
	first, firstErr := fitting.SelectAt(before, positions[0]...)
	second, secondErr := fitting.SelectAt(after, positions[1]...)
	return first, second, cmp.Or(firstErr, secondErr)
}

func hasColours(im *lcnb.Image) bool {
	red, hasRed := im.Band("red")
	green, hasGreen := im.Band("green")
	blue, hasBlue := im.Band("blue")
	return hasRed && hasGreen && hasBlue && red != green && green != blue && blue != red
}
