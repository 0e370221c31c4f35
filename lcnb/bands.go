package lcnb

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// commonBands say where to look for a band in an image that does not name it so: at a
// wavelength, or as a band of Landsat 8, of Sentinel-2 or of aerial imagery.
var commonBands = map[string]struct {
	nanometres, within float64
	landsat, aerial    int
	sentinel, letter   string
}{
	"red":     {650, 100, 4, 1, "4", "r"},
	"green":   {555, 100, 3, 2, "3", "g"},
	"blue":    {470, 100, 2, 3, "2", "b"},
	"nir":     {845, 100, 5, 4, "8", "n"},
	"swir1":   {1610, 100, 6, 0, "11", "swir16"},
	"swir2":   {2200, 100, 7, 0, "12", "swir22"},
	"rededge": {710, 20, 0, 0, "5", "rededge1"},
}

var (
	satelliteBand = regexp.MustCompile(`(?i)^(?:[a-z]+_)?b0?(\d+a?)$`)
	numberedBand  = regexp.MustCompile(`(?i)^((band|layer|b)?[ _]?\d*)$`)
)

// Band returns the position, from 0, of a band given by name, by number from 1, by a
// wavelength such as "860nm", or as "red", "green", "blue", "rededge", "nir", "swir1" or "swir2".
// Where bands have neither names nor wavelengths, their number decides which sensor it is.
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
			return im.nearestBand(nm, 100)
		}
	}
	common, ok := commonBands[band]
	if !ok {
		return -1
	}
	if i := im.nearestBand(common.nanometres, common.within); i >= 0 {
		return i
	}
	if i := named(common.letter); i >= 0 {
		return i
	}
	// Past B4, the names tell the two satellites apart.
	satellite := func(number string) int {
		return slices.IndexFunc(im.bands, func(name string) bool {
			parts := satelliteBand.FindStringSubmatch(name)
			return parts != nil && strings.EqualFold(parts[1], number)
		})
	}
	position := common.aerial - 1
	switch {
	case satellite("8A") >= 0 || satellite("12") >= 0 || satellite("8") >= 0 && satellite("5") < 0:
		return satellite(common.sentinel)
	case satellite("5") >= 0 && satellite("6") >= 0:
		return satellite(strconv.Itoa(common.landsat))
	case satellite("1") < 0 && satellite("4") >= 0 && common.landsat <= 4:
		return satellite(strconv.Itoa(common.landsat))
	case im.depth >= 7 && im.depth <= 11:
		position = common.landsat - 1
	case im.depth >= 12 && im.depth <= 15:
		// B8A comes before B9, and Level 2A has no B10.
		position = slices.Index(sentinelOrder(im.depth), common.sentinel)
	}
	if position < 0 || position >= im.depth || !numberedBand.MatchString(im.bands[position]) {
		return -1 // That band says that it is something else.
	}
	return position
}

func sentinelOrder(bands int) []string {
	if bands%2 == 0 {
		return strings.Fields("1 2 3 4 5 6 7 8 8A 9 11 12")
	}
	return strings.Fields("1 2 3 4 5 6 7 8 8A 9 10 11 12")
}

// nearestBand returns -1 if no band lies within a distance.
func (im *Image) nearestBand(nanometres, distance float64) int {
	best := -1
	for i, nm := range im.wavelengths {
		if d := math.Abs(nm - nanometres); nm > 0 && d < distance {
			best, distance = i, d
		}
	}
	return best
}
