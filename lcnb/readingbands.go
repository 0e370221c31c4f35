package lcnb

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/lcnb/internal/sensors"
)

// matchBands returns the image with the bands of a reading, under its names and roles.
func (im *Image) matchBands(r imageReading) (matched *Image, err error) {
	// The candidates are the image's bands or, until the user selects some, all those of its files.
	shown, f := im.reading().Bands, im.files
	candidates, choose := shown, im.selectAt
	if f != nil && !f.selected {
		candidates, choose = nil, f.showing
		for _, b := range f.bands {
			candidates = append(candidates, bandReadingOf(b.name, b.role, false))
		}
	}
	numbered, named := r.byNumber(candidates), r.byName(candidates)
	switch {
	case numbered != nil && f != nil && !f.selected:
		matched, err = choose(numbered)
	case r.agreesByPosition(shown, true):
		matched = im
	case named != nil:
		if matched, err = choose(named); len(named) < len(shown) && r.FileBands == 0 {
			notes.Say(im.name, "only the bands that match the model's, %s, are used", listOfBands(r.Bands))
		}
	case r.agreesByPosition(shown, false):
		matched = im
	case len(candidates) > len(shown) && im.sample() == nil && r.agreesByPosition(withoutAlphaNames(candidates), false):
		matched, err = choose(f.all()) // In an empty tile, near-infrared that is tagged alpha cannot be told from a mask.
	case listOfBands(shown) == listOfBands(r.Bands):
		return nil, fmt.Errorf("%s: has the bands %s of %s, but needs those of the training images, which are of %s; --sensor corrects either",
			im.name, listOfBands(shown), shown[0].Sensor, r.Bands[0].Sensor)
	default:
		return nil, fmt.Errorf("%s: has the bands %s, but needs those of the training images, %s", im.name, listOfBands(shown), listOfBands(r.Bands))
	}
	if err != nil {
		return nil, err
	}
	for i, b := range matched.reading().Bands {
		if want := r.Bands[i]; b.key() != "" && b.key() == want.key() && b.Role != "" && want.Role != "" && b.Role != want.Role {
			notes.Say(im.name, "its bands are matched to the model's by name, though it seems to be of %s and the model of %s, which number their bands differently; "+
				"if they do differ, name the sensor with --sensor in both the fit and the prediction", b.Sensor, want.Sensor)
		}
	}
	return matched.labelledAs(r), nil
}

func withoutPlaceholders(bands []bandReading) []bandReading {
	bands, names := slices.Clone(bands), make([]string, len(bands))
	for i, b := range bands {
		names[i] = b.Name
	}
	for i, name := range sensors.WithoutPlaceholders(names) {
		bands[i].Name = name
	}
	return bands
}

func withoutAlphaNames(bands []bandReading) []bandReading {
	bands = slices.Clone(bands)
	for i, b := range bands {
		if b.Name == sensors.Alpha {
			bands[i].Name = ""
		}
	}
	return bands
}

// agreesByPosition reports whether no band's name, nor with roles its role, says that it is another than the reading's.
func (r imageReading) agreesByPosition(bands []bandReading, roles bool) bool {
	return slices.EqualFunc(r.Bands, bands, func(a, b bandReading) bool {
		if a.key() != "" && b.key() != "" {
			return a.hasNameOf(b) || a.hasRoleOf(b)
		}
		return !roles || a.Guessed || b.Guessed || a.Role == "" || b.Role == "" || a.Role == b.Role
	})
}

// byNumber repeats the selection of a reading, on files that have as many bands.
func (r imageReading) byNumber(candidates []bandReading) (positions []int) {
	var chosen []bandReading
	for _, b := range r.Bands {
		if r.FileBands != len(candidates) || b.Number < 1 || b.Number > len(candidates) {
			return nil
		}
		positions, chosen = append(positions, b.Number-1), append(chosen, candidates[b.Number-1])
	}
	if !r.agreesByPosition(chosen, false) {
		return nil
	}
	return positions
}

// byName returns nil unless each band of the reading matches exactly one candidate, and no two the same.
func (r imageReading) byName(candidates []bandReading) (positions []int) {
	for _, want := range r.Bands {
		var found []int
		for _, matches := range []func(bandReading) bool{want.hasNameOf, want.hasRoleOf} {
			for i, candidate := range candidates {
				if matches(candidate) {
					found = append(found, i)
				}
			}
			if found != nil {
				break
			}
		}
		if len(found) != 1 || slices.Contains(positions, found[0]) {
			return nil
		}
		positions = append(positions, found[0])
	}
	return positions
}

func (b bandReading) key() string { return sensors.Key(b.Name) }

func (b bandReading) family() string {
	if s, err := sensors.Find(b.Sensor); err == nil {
		return s.Family
	}
	return sensors.RGB.Family
}

// hasNameOf is false for one name that two sensors give to different bands, as Landsat 7 and 8 do with B4,
// unless either sensor is a guess.
func (b bandReading) hasNameOf(other bandReading) bool {
	conflict := b.Role != "" && other.Role != "" && b.Role != other.Role
	return b.key() != "" && b.key() == other.key() && (!conflict || b.Guessed || other.Guessed)
}

// hasRoleOf is false for a band whose role was only guessed from its position, unless the guess was Sentinel-2's layout.
func (b bandReading) hasRoleOf(other bandReading) bool {
	unknown := func(b bandReading) bool { return b.Guessed && b.Name == "" && b.Sensor != sensors.Sentinel2.Name }
	return b.Role != "" && b.Role == other.Role && b.family() == other.family() && !unknown(b) && !unknown(other)
}

// labelledAs gives the bands the reading's names and roles, where it has them.
func (im *Image) labelledAs(r imageReading) *Image {
	names, roles := im.Bands(), im.bandRoles()
	changed := false
	for i, b := range r.Bands {
		if b.key() != "" && b.Name != names[i] {
			names[i], changed = b.Name, true
		}
		if b.Role != "" && !b.Guessed && (roles[i].name != b.Role || roles[i].guess != "") {
			sensor, _ := sensors.Find(b.Sensor) // Nil if it has none.
			roles[i], changed = bandRole{name: b.Role, sensor: sensor}, true
		}
	}
	if !changed {
		return im
	}
	return im.relabelled(names, im.wavelengths, roles)
}

// listOfBands names unnamed bands by number.
func listOfBands(bands []bandReading) string {
	names := make([]string, len(bands))
	for i, b := range bands {
		names[i] = cmp.Or(b.Name, fmt.Sprintf("band %d", i+1))
	}
	return "[" + strings.Join(names, ", ") + "]"
}
