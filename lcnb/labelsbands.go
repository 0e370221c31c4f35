package lcnb

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

const bandCure = "name it with --labels-band or --truth-band (in Go, Options.Band)"

// noteFirstBand says that one of several bands was taken for the labels.
func noteFirstBand(file *gdalio.File) {
	notes.Say(file.Name, "has %s, and the first is read as the labels; to read another, %s", describeBands(file), bandCure)
}

// describeBands gives a text such as "2 bands (1 cover_2010, 2 cover_2011)".
func describeBands(file *gdalio.File) string {
	if len(file.Bands) == 1 {
		return "1 band"
	}
	const mostListed = 60
	var listed []string
	for i, name := range labelBandNames(file) {
		if name != "" {
			listed = append(listed, fmt.Sprint(i+1, " ", name))
		}
	}
	if len(listed) > mostListed {
		listed = slices.Replace(listed, mostListed-1, len(listed)-1, "...")
	}
	if len(listed) == 0 {
		return fmt.Sprintf("%d bands (1 to %[1]d, without names)", len(file.Bands))
	}
	return fmt.Sprintf("%d bands (%s)", len(file.Bands), strings.Join(listed, ", "))
}

var yearInName = regexp.MustCompile(`(?:19|20)\d\d`)

// bandsAreDates reports whether the first bands are named for years, and so are no picture's colours.
func bandsAreDates(file *gdalio.File) bool {
	names := labelBandNames(file)
	return yearInName.MatchString(names[0]) && yearInName.MatchString(names[1]) && names[0] != names[1]
}

// labelBandNames gives each band's description, or else its place along a netCDF file's one extra dimension.
func labelBandNames(file *gdalio.File) []string {
	dimension := strings.Trim(file.Metadata["NETCDF_DIM_EXTRA"], "{}")
	places := strings.Split(strings.Trim(file.Metadata["NETCDF_DIM_"+dimension+"_VALUES"], "{}"), ",")
	names := make([]string, len(file.Bands))
	for i, band := range file.Bands {
		if names[i] = band.Description; names[i] == "" && len(places) == len(names) && places[i] != "" {
			names[i] = placeAlong(dimension, places[i], file.Metadata)
		}
	}
	return names
}

var timeUnits = regexp.MustCompile(`^(day|hour|minute|second)s? since (\d{4}-\d\d?-\d\d?)`)

// placeAlong gives a date where the CF conventions define one in the ordinary calendar.
func placeAlong(dimension, place string, metadata map[string]string) string {
	units := timeUnits.FindStringSubmatch(metadata[dimension+"#units"])
	ordinary := slices.Contains([]string{"", "standard", "gregorian", "proleptic_gregorian"}, metadata[dimension+"#calendar"])
	if count, err := strconv.ParseFloat(place, 64); err == nil && units != nil && ordinary {
		if start, err := time.Parse("2006-1-2", units[2]); err == nil {
			seconds := map[string]float64{"day": 86400, "hour": 3600, "minute": 60, "second": 1}[units[1]]
			return time.Unix(start.Unix()+int64(count*seconds), 0).UTC().Format(time.DateOnly)
		}
	}
	return dimension + "=" + place
}
