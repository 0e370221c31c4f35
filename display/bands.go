package display

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
)

// colorBands say where to look for a colour in an image that does not name it: at a
// wavelength, in Sentinel-2's band, or at a position.
var colorBands = map[string]struct {
	nanometres                float64
	sentinel, aerial, landsat int
}{
	"red":   {650, 4, 1, 4},
	"green": {555, 3, 2, 3},
	"blue":  {470, 2, 3, 2},
	"nir":   {845, 8, 4, 5},
}

// bandNames gives every band a name.
func bandNames(im *lcnb.Image) []string {
	names := im.Bands()
	given := slices.Clone(names)
	for i, nm := range im.Wavelengths() {
		repeated := slices.Index(given, given[i]) != i || slices.Contains(given[i+1:], given[i])
		switch {
		case given[i] != "" && !repeated:
		case nm > 0:
			names[i] = fmt.Sprintf("%.0f nm", nm)
		default:
			names[i] = fmt.Sprintf("band %d", i+1)
		}
	}
	return names
}

func findBands(im *lcnb.Image, wanted []string) ([]int, error) {
	indexes := make([]int, len(wanted))
	for i, band := range wanted {
		if indexes[i] = findBand(im, strings.ToLower(strings.TrimSpace(band))); indexes[i] < 0 || indexes[i] >= len(im.Bands()) {
			return nil, fmt.Errorf("%s: has no band %q; it has %s", im.Name(), band, strings.Join(bandNames(im), ", "))
		}
	}
	return indexes, nil
}

func findBand(im *lcnb.Image, band string) int {
	named := func(name string) int {
		return slices.IndexFunc(bandNames(im), func(n string) bool { return strings.EqualFold(n, name) })
	}
	if i := named(band); i >= 0 {
		return i
	}
	if number, err := strconv.Atoi(band); err == nil {
		return number - 1
	}
	if text, ok := strings.CutSuffix(band, "nm"); ok {
		if nm, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil {
			return nearestBand(im, nm)
		}
	}
	color, ok := colorBands[band]
	if !ok {
		return -1
	}
	if i := nearestBand(im, color.nanometres); i >= 0 {
		return i
	}
	switch count := len(im.Bands()); {
	case count >= 7 && count <= 11:
		return color.landsat - 1
	case max(named(fmt.Sprint("B", color.sentinel)), named(fmt.Sprint("B0", color.sentinel))) >= 0:
		return max(named(fmt.Sprint("B", color.sentinel)), named(fmt.Sprint("B0", color.sentinel)))
	case count >= 12 && count <= 15:
		return color.sentinel - 1
	}
	return color.aerial - 1
}

// nearestBand returns -1 if no band lies within 100 nm.
func nearestBand(im *lcnb.Image, nanometres float64) int {
	best, distance := -1, 100.0
	for i, nm := range im.Wavelengths() {
		if d := math.Abs(nm - nanometres); nm > 0 && d < distance {
			best, distance = i, d
		}
	}
	return best
}
