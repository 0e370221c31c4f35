package sensors

import (
	"fmt"
	"slices"
	"strings"
)

// Clues are what is known of the bands of one file, or of some files that have one band each.
type Clues struct {
	// Names has "" for a band that has none. Quality and alpha bands are not among them.
	Names []string
	// Quality names the quality bands beside them.
	Quality []string
	// Type is that of the stored values, such as "uint8", or "" for an image that is not a file's.
	Type     string
	Path     string
	Metadata map[string]string
	// Given is the sensor that the user named, or nil.
	Given *Sensor
}

// An Identity says what some bands are.
type Identity struct {
	Sensor *Sensor // Nil if it is not known.
	// Names are those of the clues, completed from the usual layout if the sensor is certain.
	Names []string
	// Roles has "" for a band that has none.
	Roles []string
	// Guess says what was guessed, or is "".
	Guess string
}

// Identify tries the user's word, the metadata, the file's name, the bands' names and the number of bands, in that order.
func Identify(c Clues) (Identity, error) {
	id := Identity{Sensor: c.Given, Names: slices.Clone(c.Names), Roles: make([]string, len(c.Names))}
	for _, stated := range []*Sensor{ofMetadata(c.Metadata), OfPath(c.Path)} {
		if id.Sensor == nil && stated != nil && c.suit(stated) {
			id.Sensor = stated
		}
	}
	names := id.Names
	switch unnamed := !slices.ContainsFunc(names, func(name string) bool { return !IsPlaceholder(name) }); {
	case id.Sensor != nil && unnamed:
		if names = id.Sensor.Layout(len(names)); names == nil {
			return id, fmt.Errorf("has %d bands with no names, and %s has no usual layout of so many; it has %s",
				len(c.Names), id.Sensor.Name, strings.Join(id.Sensor.layouts, "; "))
		}
		switch {
		case c.Given == nil && id.Sensor.roles != nil: // The user stacked a satellite's bands, and may have chosen others.
			id.Guess = guessOfLayout(id.Sensor, names)
		case c.Given != nil || id.Sensor != NAIP: // A NAIP file keeps its bands unnamed, like one that is not recognised.
			id.Names = names
		}
	case id.Sensor != nil:
	case unnamed:
		id.Sensor, names, id.Guess = c.byCount()
	default:
		id.Sensor, id.Guess = c.byNames()
	}
	for i, name := range names {
		if id.Roles[i] = RoleOfWord(name); id.Sensor != nil {
			id.Roles[i] = id.Sensor.Role(name)
		}
	}
	// GDAL's colour tags name only the first three bands of an aerial image.
	if len(names) >= 4 && slices.Equal(id.Roles[:3], []string{"red", "green", "blue"}) && names[3] == "" && !slices.Contains(id.Roles, "nir") {
		id.Roles[3] = "nir"
	}
	return id, nil
}

// suit reports whether the bands could be a sensor's own. A rendering or an index of a product often keeps its name.
func (c Clues) suit(s *Sensor) bool {
	if slices.ContainsFunc(c.Names, func(name string) bool { return !IsPlaceholder(name) }) {
		return true
	}
	return len(c.Names) > 1 && s.Layout(len(c.Names)) != nil && (len(c.Names) > 4 || s.roles == nil)
}

func ofMetadata(metadata map[string]string) *Sensor {
	for _, key := range []string{MetadataKey, "SPACECRAFT_ID", "SPACECRAFT_NAME", "DATATAKE_1_SPACECRAFT_NAME", "platform", "PLATFORM", "sensor_type"} {
		s, err := Find(metadata[key])
		if err != nil || s == None {
			continue
		}
		if _, harmonised := metadata["HLS_PROCESSING_TIME"]; harmonised && s == Sentinel2 {
			return HLSSentinel
		}
		return s
	}
	return nil
}

// MetadataKey holds the sensor's name in an image that lcnb saves.
const MetadataKey = "LCNB_SENSOR"

// byNames tells the satellites apart by which numbered bands there are, and by how the numbers are spelt.
func (c Clues) byNames() (s *Sensor, guess string) {
	var keys []string
	var prefixed, padded bool // As in SR_B4, and as in B04.
	for _, name := range c.Names {
		if bandNumber.MatchString(name) {
			upper := strings.ToUpper(name)
			keys = append(keys, Key(name))
			prefixed = prefixed || strings.HasPrefix(upper, "SR_") || strings.HasPrefix(upper, "ST_")
			padded = padded || strings.Contains(upper, "B0") || strings.Contains(name, "central wavelength")
		}
	}
	has := func(key string) bool { return slices.Contains(keys, key) }
	beside := func(quality string) bool {
		return slices.ContainsFunc(c.Quality, func(name string) bool { return Key(name) == quality })
	}
	thermal6 := slices.ContainsFunc(c.Names, func(name string) bool {
		return strings.EqualFold(name, "ST_B6") || strings.Contains(strings.ToUpper(name), "VCID")
	})
	onlyMSI := has("b8a") || has("b12") || has("b11") && !has("b10")
	landsat := prefixed || beside("qa_pixel")
	switch {
	case len(keys) == 0 || slices.ContainsFunc(keys, func(key string) bool { return msiRoles[key] == "" }):
		return nil, ""
	case beside("fmask") && (onlyMSI || has("b8")):
		return HLSSentinel, ""
	case beside("fmask"):
		return HLSLandsat, ""
	case !landsat && (onlyMSI || beside("scl") || padded && (has("b8") || !has("b5"))):
		return Sentinel2, ""
	case thermal6 || has("b1") && has("b5") && has("b7") && !has("b6") && !has("b8"):
		return LandsatTM, ""
	case has("b10") || prefixed && has("b6"):
		return LandsatOLI, ""
	case c.Type == "uint8" && (has("b1") || has("b7")), has("b1") && !has("b6") && !has("b8"):
		s = LandsatTM
	case !landsat && (has("b8") || padded && !has("b7")):
		s = Sentinel2
	case padded:
		s = HLSLandsat
	default:
		s = LandsatOLI
	}
	return s, fmt.Sprintf("its bands' names fit more than one sensor, and are taken to be those of %s", s.Name)
}

// byCount guesses the layout of bands that have no names. Three or four bands of 8 bits are taken to be red, green,
// blue and near-infrared with no doubt.
func (c Clues) byCount() (s *Sensor, names []string, guess string) {
	count, isFile := len(c.Names), c.Type != ""
	switch {
	case count == 6 && isFile, count == 7 && c.Type == "uint8":
		s = LandsatTM
	case count == 10 && isFile, count == 12, count == 13:
		s = Sentinel2
	case count == 14, count == 15: // With the two bands of Sentinel-1.
		s, names = Sentinel2, Sentinel2.Layout(count-2)
	case count >= 7 && count <= 11:
		s, names = LandsatOLI, LandsatOLI.Layout(7)
	case count < 3 && isFile:
		return nil, make([]string, count), ""
	}
	if s == nil {
		names = NAIP.Layout(4)[:min(count, 4)]
	} else if names == nil {
		names = s.Layout(count)
	}
	switch {
	case s != nil:
		guess = guessOfLayout(s, names)
	case count > 4 || count == 4 && c.Type != "uint8":
		guess = "its bands have no names, and the first four are taken to be red, green, blue and near-infrared"
	}
	return s, append(names, make([]string, count-len(names))...), guess
}

func guessOfLayout(s *Sensor, names []string) string {
	return fmt.Sprintf("its bands have no names, and are taken to be those of %s: %s", s.Name, strings.Join(names, ", "))
}
