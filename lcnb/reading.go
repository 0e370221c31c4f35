package lcnb

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/lcnb/internal/sensors"
)

// A Reading records how some images were read: their bands, the corrections that were made, and the range of their
// values. A model stores that of its training images, and [Image.ReadAs] reads another image in the same way.
type Reading struct {
	Bands []BandReading `json:"bands"`
	// FileBands is how many bands the files had, if only some were selected.
	FileBands int `json:"file_bands,omitempty"`
	// NoData is the value of [Options.NoData] as text, or "".
	NoData string `json:"nodata,omitempty"`
	// Masked is true if the images were masked by their quality band.
	Masked bool `json:"masked,omitempty"`
	// Plain is true if no sensor was recognised, as with the sensor "none".
	Plain bool `json:"plain,omitempty"`
}

// A BandReading is the part of a [Reading] that concerns one band.
type BandReading struct {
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

// ReadingOf returns the reading of the first of some images that have the same bands, with the range of them all.
// It reads a small sample of each of up to 32 of them.
func ReadingOf(first *Image, others ...*Image) Reading {
	const most = 32
	reading, images, ranged := first.reading(), append([]*Image{first}, others...), false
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

func (im *Image) reading() (r Reading) {
	for i, role := range im.bandRoles() {
		r.Bands = append(r.Bands, bandReadingOf(im.bands[i], role, im.roles == nil))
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
	quality, found := f.findMask(byQuality)
	r.Masked, r.Plain = found && slices.Contains(f.masks, quality), f.given == sensors.None
	return r
}

// bandReadingOf takes the role of an unnamed band to be a guess if the band is computed, and so may be anything.
func bandReadingOf(name string, role bandRole, computed bool) BandReading {
	b := BandReading{Name: name, Role: role.name, Guessed: role.guess != "" || computed && sensors.RoleOfWord(name) == ""}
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

// ReadAs returns the image with the bands of a reading, in its order: matched by name, or by role between sensors of
// one kind, or else by position. It applies the reading's offset, nodata value and quality mask where the image
// was opened with none, and says so in a note. It also warns if the values lie far outside the reading's range.
func (im *Image) ReadAs(r Reading) (*Image, error) {
	match := im.matchBands
	if r.Plain && im.files != nil {
		match = im.files.matchPlainly
	}
	matched, err := match(r)
	if err != nil {
		return nil, err
	}
	if matched.files != nil {
		if matched, err = matched.files.correctedAs(r, matched.sample()); err != nil {
			return nil, err
		}
	}
	matched.noteRange(r)
	matched.noteClouds()
	return matched, nil
}

// matchPlainly is matchBands for a reading with no sensor. It reads the files with none too, unless only the
// sensor can tell which bands are meant. Either way, no offset is added but one that was declared.
func (f imageFiles) matchPlainly(r Reading) (*Image, error) {
	f.bands = slices.Clone(f.bands)
	for i, b := range f.bands {
		f.bands[i].offset, f.bands[i].offsetKnown = b.declared, b.declared != 0 || f.options.Offset != nil
	}
	plain := f
	plain.given, plain.bands = sensors.None, slices.Clone(f.bands)
	if !f.selected && !f.isProduct {
		plain.shown = f.all()
	}
	for i, b := range f.bands {
		if !slices.Contains(f.masks, i) {
			p := &plain.bands[i]
			p.name, p.role, p.alpha, p.auxiliary = b.label, bandRole{}, false, false
		}
	}
	if im, err := plain.image(); err == nil && !f.isProduct && r.agreesByPosition(im.reading().Bands, false) {
		return im, nil
	}
	im, err := f.image()
	if err != nil {
		return nil, err
	}
	return im.matchBands(r)
}

// correctedAs applies a reading's corrections. The sample is of the bands that are shown.
func (f imageFiles) correctedAs(r Reading, sample valueSample) (*Image, error) {
	if noData, err := strconv.ParseFloat(r.NoData, 64); err == nil && f.options.NoData == nil {
		f.options.NoData = &noData
		notes.Say(f.name, "it is read with the nodata value %s, as the model's training images were; --nodata or Options.NoData gives another", r.NoData)
	}
	if quality, found := f.findMask(byQuality); r.Masked && found && !slices.Contains(f.masks, quality) {
		f.masks = append(slices.Clip(f.masks), quality)
	} else if r.Masked && !found && len(f.steps) == 0 {
		notes.Say(f.name, "the model's training images were masked by their quality band, but this has none, so any cloud is mapped as land; --mask or Image.Mask takes a mask's file")
	}
	// The reading's offset is added if that brings the darkest values nearer to the reading's.
	var with, without, offset float64
	bands := slices.Clone(f.bands)
	for i, position := range f.shown {
		if want := r.Bands[i]; want.Offset != 0 && !bands[position].offsetKnown {
			bands[position].offset, bands[position].offsetKnown, offset = want.Offset, true, cmp.Or(offset, want.Offset)
			if sample != nil && want.Low < want.High {
				low := sample.quantile(i, 0.01)
				with, without = with+math.Abs(low+want.Offset-want.Low), without+math.Abs(low-want.Low)
			}
		}
	}
	if offset != 0 && with <= without {
		f.bands = bands
		notes.Say(f.name, "%.6g is added to its values, as it was to the model's training images; --offset or Options.Offset gives another number", offset)
	} else if offset != 0 {
		notes.Say(f.name, "%.6g was added to the model's training images, but is not added here, since its values match theirs without it; --offset or Options.Offset adds it", offset)
	}
	return f.image()
}

// noteRange warns if, in half of the bands, the image's median lies outside the range of a reading.
func (im *Image) noteRange(r Reading) {
	if !slices.ContainsFunc(r.Bands, func(b BandReading) bool { return b.Low < b.High }) {
		return
	}
	sample, outside := im.sample(), 0
	for band := range sample {
		b := r.Bands[band]
		if median, margin := sample.quantile(band, 0.5), (b.High-b.Low)/10; b.Low < b.High && (median < b.Low-margin || median > b.High+margin) {
			outside++
		}
	}
	if 2*outside >= im.depth {
		notes.Say(im.name, "its values lie far outside those of the model's training images (whose first band ran from %.4g to %.4g), so its map is unreliable; "+
			"check its offset, units and sensor, or fit on images like it", r.Bands[0].Low, r.Bands[0].High)
	}
}

// noteClouds warns of an image whose quality band flags more than 1 % of its pixels, if it has no mask.
func (im *Image) noteClouds() {
	quality, found := im.files.findMask(byQuality)
	if !found || len(im.files.masks) > 0 {
		return
	}
	masked, err := im.Mask(byQuality)
	if all := im.sample(); err == nil && all != nil {
		if clear := masked.sample(); clear == nil || 100*len(clear[0]) < 99*len(all[0]) {
			notes.Say(im.name, `its %s band flags cloud or shadow, which is treated as land; --mask quality or Image.Mask("quality") leaves it out`, im.files.bands[quality].name)
		}
	}
}
