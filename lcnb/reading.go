package lcnb

import (
	"cmp"
	"fmt"

	"github.com/lcnb-go/landcover/lcnb/internal/sensors"
)

// An imageReading records how some images were read: their bands, the corrections that were made, and the range of their
// values. A model stores that of its training images, and [Image.readAs] reads another image in the same way.
type imageReading struct {
	Bands []bandReading `json:"bands"`
	// FileBands is how many bands the files had, if only some were selected.
	FileBands int `json:"file_bands,omitempty"`
	// Sensor, NoData and Offset are those of the [Options], as text, or "" if they were not set.
	Sensor string `json:"sensor,omitempty"`
	NoData string `json:"nodata,omitempty"`
	Offset string `json:"offset,omitempty"`
	// Masks names the bands of the files that masked the images, with "quality" for a quality band.
	Masks []string `json:"masks,omitempty"`
}

// A bandReading is the part of an [imageReading] that concerns one band.
type bandReading struct {
	Name string `json:"name"`
	// Role is what the band measures, as for [Image.Band], and Sensor is whose band it is. Either may be "".
	Role   string `json:"role,omitempty"`
	Sensor string `json:"sensor,omitempty"`
	// Guessed is true if those two are a guess.
	Guessed bool `json:"guessed,omitempty"`
	// Number is the band's place in the files, from 1, if the bands were selected.
	Number int `json:"number,omitempty"`
	// Offset is what was added to the stored values.
	Offset float64 `json:"offset,omitempty"`
	// Low and High are the 1st and 99th percentiles of a sample, after the offset. They are 0 for a computed image.
	Low  float64 `json:"low,omitempty"`
	High float64 `json:"high,omitempty"`
}

// readingOf returns the reading of the first of some images that have the same bands, with the range of them all.
// It reads a small sample of each of up to 32 of them.
func readingOf(first *Image, others ...*Image) imageReading {
	const most = 32
	reading, images, ranged := first.reading(), append([]*Image{first}, others...), false
	for _, role := range first.roles {
		role.noteGuess(first.name)
	}
	for i := range min(most, len(images)) {
		im := images[i*len(images)/min(most, len(images))]
		sample := im.sample()
		if len(sample) != len(reading.Bands) {
			continue
		}
		for band := range sample {
			b, low, high := &reading.Bands[band], sample.quantile(band, 0.01), sample.quantile(band, 0.99)
			if ranged {
				low, high = min(low, b.Low), max(high, b.High)
			}
			b.Low, b.High = low, high
		}
		ranged = true
		im.noteClouds()
	}
	return reading
}

func (im *Image) reading() (r imageReading) {
	names := sensors.WithoutPlaceholders(im.bands)
	for i, role := range im.bandRoles() {
		r.Bands = append(r.Bands, bandReadingOf(names[i], role, im.roles == nil))
	}
	f := im.files
	if f == nil {
		return r
	}
	for i, position := range f.shown {
		if r.Bands[i].Offset = f.bands[position].offset; f.selected {
			r.Bands[i].Number, r.FileBands = position+1, len(f.bands)
		}
	}
	if f.options.NoData != nil {
		r.NoData = fmt.Sprint(*f.options.NoData)
	}
	if f.options.Offset != nil {
		r.Offset = fmt.Sprint(*f.options.Offset)
	}
	if f.given != nil {
		r.Sensor = f.given.Name
	}
	for _, position := range f.masks {
		if name := cmp.Or(f.bands[position].name, sensors.Alpha); sensors.Flagged(name) != nil {
			r.Masks = append(r.Masks, byQuality)
		} else {
			r.Masks = append(r.Masks, name)
		}
	}
	return r
}

// bandReadingOf takes the role of an unnamed band to be a guess if the band is computed, and so may be anything.
func bandReadingOf(name string, role bandRole, computed bool) bandReading {
	if name != "" && sensors.IsPlaceholder(name) { // Such as "Band 4", whose role was only guessed from its position.
		return bandReading{Name: name}
	}
	b := bandReading{Name: name, Role: role.name, Guessed: role.guess != "" || computed && sensors.RoleOfWord(name) == ""}
	if role.sensor != nil {
		b.Sensor = role.sensor.Name
	}
	return b
}

// sample is nil for a computed image, where sampling could cost as much as mapping.
func (im *Image) sample() valueSample {
	if !im.stored {
		return nil
	}
	return sampleOf(&im.raster, im.files)
}
