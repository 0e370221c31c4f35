package lcnb

import (
	"math"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/lcnb/internal/sensors"
)

// chooseOffsets settles what is added to each band's stored values. Providers remove a product's offset without
// changing its name or always its metadata, so the values are checked too: an offset that would make much of the
// image negative has been removed already.
func (f *imageFiles) chooseOffsets() {
	for _, group := range f.groups() {
		f.chooseOffset(group)
	}
}

func (f *imageFiles) chooseOffset(acquisition []int) {
	var reflective []int
	for _, i := range acquisition {
		b := &f.bands[i]
		_, saved := f.files[b.file].Metadata[manifestKey]
		if b.offsetKnown = f.options.Offset != nil || b.declared != 0 || saved; b.auxiliary {
			b.offset = 0
		} else if !saved && !b.hidden && sensors.IsReflective(b.role.name) {
			reflective = append(reflective, i)
		}
	}
	if reflective == nil {
		return
	}
	first := f.bands[reflective[0]]
	offset, guess := first.declared, ""
	if !first.offsetKnown {
		offset, guess = f.offsetOfProduct(first)
	}
	isSentinel2Offset := math.Abs(offset-sensors.Sentinel2.Offset()) < 1
	if offset == 0 || first.offsetKnown && !isSentinel2Offset {
		return
	}
	switch removed := f.lacksOffset(reflective, offset); {
	case removed && first.offsetKnown && first.role.sensor != sensors.Sentinel2:
		notes.Say(f.name, "an offset of %.0f makes much of it negative; if its provider has removed the offset, give none", offset)
		return
	case removed && first.offsetKnown:
		notes.Say(f.name, "its values show that the offset of %.0f has been removed already, so it is not removed again; with --sensor none it would be", offset)
		offset = 0
	case removed:
		offset = 0
	case first.offsetKnown:
		return
	case guess != "":
		notes.Say(f.name, "%s, so %.0f is added to its values; --offset or Options.Offset gives another number", guess, offset)
	}
	for _, i := range reflective {
		f.bands[i].offset, f.bands[i].offsetKnown = offset, true
	}
}

// offsetOfProduct returns the offset that a band's product has when it is delivered, and the reason if that is a guess.
func (f *imageFiles) offsetOfProduct(b fileBand) (offset float64, guess string) {
	file, sensor := f.files[b.file], b.role.sensor
	if sensor == nil || file.Bands[0].IsByte {
		return 0, ""
	}
	if sensor == sensors.Sentinel2 {
		switch has, certain := sensors.Sentinel2Offset(f.product + " PROCESSING_BASELINE=" + file.Metadata["PROCESSING_BASELINE"] + " " + file.Location()); {
		case has && certain:
			return math.Round(sensor.Offset()), ""
		case has:
			return math.Round(sensor.Offset()), "its date and its values suggest the offset that Sentinel-2 has had since 2022"
		}
	}
	if sensor.Family != sensors.LandsatOLI.Family {
		return 0, ""
	}
	switch level, collection := sensors.LandsatProduct(file.Location()); {
	case strings.Contains(b.name, "_band"): // Collection 1's surface reflectance, which has none.
	case level == 1 && sensor == sensors.LandsatOLI:
		return math.Round(sensors.LandsatLevel1Offset), ""
	case level == 2 && collection == 2, level == 0 && strings.HasPrefix(b.name, "SR_B"):
		return sensor.Offset(), ""
	case level == 0 && f.given != nil:
		return sensor.Offset(), "its values suggest Landsat's Collection 2, Level 2"
	}
	return 0, ""
}

// lacksOffset reports whether a tenth of some band's stored values lie well below what an offset makes 0. Real
// reflectances go only a little below 0, over water and in shadow. It looks at the visible and near-infrared bands,
// since the last band of an unnamed stack may be a quality band, and it passes over stored zeros, which are fill.
func (f *imageFiles) lacksOffset(positions []int, offset float64) bool {
	if first := slices.DeleteFunc(slices.Clone(positions), func(i int) bool {
		return !slices.Contains([]string{"blue", "green", "red", "nir"}, f.bands[i].role.name)
	}); len(first) > 0 {
		positions = first
	}
	raw := *f
	raw.bands = slices.Clone(f.bands)
	for i := range raw.bands {
		raw.bands[i].offset = 0
	}
	r, err := raw.read(positions)
	if err != nil {
		return false
	}
	return slices.ContainsFunc(sampleOf(&r, f), func(values []float32) bool {
		values = slices.DeleteFunc(values, func(v float32) bool { return v == 0 })
		return len(values) > 0 && float64(values[(len(values)-1)/10]) < -0.7*offset
	})
}
