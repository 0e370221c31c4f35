package lcnb

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// commonBands say where to look for a band in an image that does not name it: at a
// wavelength, or at its place in Landsat 8, in Sentinel-2 or in aerial imagery.
var commonBands = map[string]struct {
	nanometres      float64
	landsat, aerial int
	sentinel        string
}{
	"red":   {650, 4, 1, "4"},
	"green": {555, 3, 2, "3"},
	"blue":  {470, 2, 3, "2"},
	"nir":   {845, 5, 4, "8"},
	"swir1": {1610, 6, 0, "11"},
}

// Band returns the position, from 0, of a band given by name, by number from 1, by a
// wavelength such as "860nm", or as "red", "green", "blue", "nir" or "swir1". Where
// neither names nor wavelengths tell, the number of bands decides which sensor it is.
func (im *Image) Band(band string) (position int, found bool) {
	position = im.findBand(strings.ToLower(strings.TrimSpace(band)))
	return position, position >= 0 && position < im.depth
}

func (im *Image) findBand(band string) int {
	named := func(name string) int {
		return slices.IndexFunc(im.bands, func(n string) bool { return n != "" && strings.EqualFold(n, name) })
	}
	if i := named(band); i >= 0 {
		return i
	}
	if number, err := strconv.Atoi(strings.TrimPrefix(band, "band ")); err == nil {
		return number - 1
	}
	if text, ok := strings.CutSuffix(band, "nm"); ok {
		if nm, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil {
			return im.nearestBand(nm)
		}
	}
	common, ok := commonBands[band]
	if !ok {
		return -1
	}
	if i := im.nearestBand(common.nanometres); i >= 0 {
		return i
	}
	sentinel := max(named("B"+common.sentinel), named(fmt.Sprintf("B%02s", common.sentinel)))
	switch {
	case im.depth >= 7 && im.depth <= 11:
		return common.landsat - 1
	case sentinel >= 0:
		return sentinel
	case im.depth >= 12 && im.depth <= 15:
		// B8A comes before B9, and Level 2A has no B10.
		return slices.Index(sentinelOrder(im.depth), common.sentinel)
	}
	return common.aerial - 1
}

func sentinelOrder(bands int) []string {
	if bands%2 == 0 {
		return strings.Fields("1 2 3 4 5 6 7 8 8A 9 11 12")
	}
	return strings.Fields("1 2 3 4 5 6 7 8 8A 9 10 11 12")
}

// nearestBand returns -1 if no band lies within 100 nm.
func (im *Image) nearestBand(nanometres float64) int {
	best, distance := -1, 100.0
	for i, nm := range im.wavelengths {
		if d := math.Abs(nm - nanometres); nm > 0 && d < distance {
			best, distance = i, d
		}
	}
	return best
}
