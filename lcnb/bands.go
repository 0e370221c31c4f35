package lcnb

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/lcnb/internal/sensors"
)

// A bandRole says what a band measures.
type bandRole struct {
	name   string          // Such as "red" or "swir1", or "".
	sensor *sensors.Sensor // Nil if it is not known.
	guess  string          // What was guessed in order to name it, or "".
}

func (r bandRole) String() string {
	if r.sensor == nil {
		return r.name
	}
	return r.name + " of " + r.sensor.Name
}

func (r bandRole) noteGuess(file string) {
	if r.guess != "" {
		notes.Say(file, "%s; if that is wrong, name the sensor with --sensor or Options.Sensor", r.guess)
	}
}

// centres gives the wavelength of the common roles, and how far from it a band may lie, in nanometres.
var centres = map[string]struct{ nanometres, within float64 }{
	"red": {650, 100}, "green": {555, 100}, "blue": {470, 100}, "nir": {845, 100},
	"swir1": {1610, 100}, "swir2": {2200, 100}, "rededge": {710, 20},
}

// Band returns the position, from 0, of a band given by name, by number from 1, by a wavelength such as "860nm", or
// by its role: "red", "green", "blue", "rededge", "nir", "swir1" or "swir2". B4, B04 and SR_B4 are one name.
// Roles come from the wavelengths, or else from the sensor. If that had to be guessed, a note says so once.
func (im *Image) Band(band string) (position int, found bool) {
	position = im.findBand(strings.ToLower(strings.TrimSpace(band)))
	return position, position >= 0 && position < im.depth
}

func (im *Image) findBand(band string) int {
	if i := indexOfName(im.bands, band); i >= 0 {
		return i
	}
	if im.files != nil && !im.files.selected { // Numbers count a file's bands, even those that are not shown.
		if i := im.files.find(band); i >= 0 {
			return slices.Index(im.files.shown, i)
		}
	}
	if number, err := strconv.Atoi(strings.TrimPrefix(band, "band ")); err == nil {
		return number - 1
	}
	if text, ok := strings.CutSuffix(band, "nm"); ok {
		if nm, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil {
			return im.nearestBand(nm, 100)
		}
	}
	if centre, ok := centres[band]; ok {
		if i := im.nearestBand(centre.nanometres, centre.within); i >= 0 {
			return i
		}
	}
	return im.findRole(band)
}

// indexOfName prefers a name as it is spelt to another spelling of it.
func indexOfName(names []string, name string) int {
	if i := slices.IndexFunc(names, func(n string) bool { return n != "" && strings.EqualFold(n, name) }); i >= 0 {
		return i
	}
	return slices.IndexFunc(names, func(n string) bool { return !sensors.IsPlaceholder(n) && sensors.Key(n) == sensors.Key(name) })
}

// find returns the position among all the files' bands of one that is given by its name or its number, or -1.
func (f *imageFiles) find(band string) int {
	var names, labels []string
	for _, b := range f.bands {
		names, labels = append(names, b.name), append(labels, b.label)
	}
	for _, list := range [][]string{names, labels} {
		if i := indexOfName(list, band); i >= 0 {
			return i
		}
	}
	if number, err := strconv.Atoi(strings.TrimPrefix(band, "band ")); err == nil && number >= 1 && number <= len(f.bands) {
		return number - 1
	}
	return -1
}

func (im *Image) findRole(role string) int {
	roles := im.bandRoles()
	i := slices.IndexFunc(roles, func(r bandRole) bool { return r.name == role })
	if i < 0 && role == "nir" { // Sentinel-2's narrow near-infrared stands in for its wide one.
		i = slices.IndexFunc(roles, func(r bandRole) bool { return r.name == "nir08" })
	}
	if role == "" || i < 0 {
		return -1
	}
	roles[i].noteGuess(im.name)
	return i
}

// bandRoles returns the roles that the bands were given when their files were opened. An image that has none,
// such as a computed one, takes them from its bands' names or number.
func (im *Image) bandRoles() []bandRole {
	roles := make([]bandRole, im.depth)
	copy(roles, im.roles)
	assigned := slices.ContainsFunc(roles, func(r bandRole) bool { return r.name != "" })
	names := sensors.WithoutPlaceholders(im.bands)
	if assigned && !slices.ContainsFunc(names, func(name string) bool { return name != "" }) {
		return roles
	}
	id, _ := sensors.Identify(sensors.Clues{Names: names}) // It fails only for a sensor that is given.
	for i, role := range id.Roles {
		if roles[i].name == "" && (!assigned || roles[i].sensor == nil) {
			roles[i] = bandRole{name: role, sensor: id.Sensor}
		}
	}
	return roles
}

// sensor returns that of the first band that has one, unless it was guessed.
func (im *Image) sensor() *sensors.Sensor {
	for _, role := range im.roles {
		if role.sensor != nil && role.guess == "" {
			return role.sensor
		}
	}
	return nil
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
