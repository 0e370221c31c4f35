package display

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
)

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
		var found bool
		if indexes[i], found = im.Band(band); !found {
			return nil, fmt.Errorf("%s: has no band %q; it has %s", im.Name(), band, strings.Join(bandNames(im), ", "))
		}
	}
	return indexes, nil
}
