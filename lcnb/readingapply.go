package lcnb

import (
	"math"
	"slices"
	"strconv"

	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/lcnb/internal/sensors"
)

// readAs returns the image with the bands of a reading, in its order: matched by name, or by role between sensors of
// one kind, or else by position. It applies the reading's sensor, offset, nodata value and masks where the image
// was opened with none, and says so in a note. It also warns if the values lie far outside the reading's range.
func (im *Image) readAs(r imageReading) (*Image, error) {
	r.Bands = withoutPlaceholders(r.Bands)
	match := im.withSensorOf(r).matchBands
	if r.Sensor == sensors.None.Name && im.files != nil {
		match = im.files.matchPlainly
	}
	matched, err := match(r)
	if err != nil {
		return nil, err
	}
	if matched.files != nil {
		if matched, err = matched.correctedAs(r); err != nil {
			return nil, err
		}
	}
	matched.noteRange(r)
	matched.noteClouds()
	return im.reread(matched, nil)
}

// matchPlainly is matchBands for a reading with no sensor. It reads the files with none too, unless only the
// sensor can tell which bands are meant. Either way, no offset is added but one that was declared.
func (f imageFiles) matchPlainly(r imageReading) (*Image, error) {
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

// withSensorOf reads the image's files as those of the sensor that a reading names, unless they have one already
// or cannot be that sensor's.
func (im *Image) withSensorOf(r imageReading) *Image {
	given, err := sensors.Find(r.Sensor)
	if err != nil || im.files == nil || im.files.given != nil || im.files.renamed || im.sensor() != nil {
		return im
	}
	f := *im.files
	if f.given = given; given == sensors.None || f.identify() != nil {
		return im
	}
	if f.chooseOffsets(); f.selected {
		f.shown = im.files.shown
	}
	if identified, err := f.image(); err == nil {
		return identified
	}
	return im
}

// correctedAs applies a reading's nodata value, masks and offset to an image that has files.
func (im *Image) correctedAs(r imageReading) (*Image, error) {
	f, changed := *im.files, false
	if noData, err := strconv.ParseFloat(r.NoData, 64); err == nil && f.options.NoData == nil {
		f.options.NoData, changed = &noData, true
		notes.Say(f.name, "it is read with the nodata value %s, as the model's training images were; --nodata or Options.NoData gives another", r.NoData)
	}
	for _, mask := range r.Masks {
		if position, found := f.findMask(mask); found && !slices.Contains(f.masks, position) {
			f.masks, changed = append(slices.Clip(f.masks), position), true
		} else if !found && !f.maskedByFile {
			notes.Say(f.name, "the model's training images were masked by their %s band, but this has none, so any cloud is mapped as land; --mask or Image.Mask takes a mask's file", mask)
		}
	}
	if bands := im.withOffsetsOf(r); bands != nil {
		f.bands, changed = bands, true
	}
	if !changed {
		return im, nil
	}
	return f.image()
}

// withOffsetsOf returns the files' bands with a reading's offsets, if those bring the image's darkest values nearer
// to the reading's, or else nil. They replace an offset that was inferred only if the user gave them.
func (im *Image) withOffsetsOf(r imageReading) []fileBand {
	f, bands := im.files, slices.Clone(im.files.bands)
	var differing []int
	for i, position := range f.shown {
		b := &bands[position]
		inferred := f.options.Offset == nil && b.declared == 0 && b.offset != 0
		if r.Bands[i].Offset != b.offset && (!b.offsetKnown || inferred && r.Offset != "") {
			differing = append(differing, i)
		}
	}
	if differing == nil {
		return nil
	}
	var with, without float64
	sample := im.sample()
	for _, i := range differing {
		b, want := &bands[f.shown[i]], r.Bands[i]
		if sample != nil && want.Low < want.High {
			gap := sample.quantile(i, 0.01) - want.Low
			with, without = with+math.Abs(gap+want.Offset-b.offset), without+math.Abs(gap)
		}
		b.offset, b.offsetKnown = want.Offset, true
	}
	offset := r.Bands[differing[0]].Offset
	if with > without {
		notes.Say(f.name, "%.6g was added to the model's training images, but is not added here, since its values match theirs without it; --offset or Options.Offset adds it", offset)
		return nil
	}
	notes.Say(f.name, "it is read with the offset %.6g, as the model's training images were; --offset or Options.Offset gives another number", offset)
	return bands
}

// noteRange warns if, in half of the bands, the image's median lies outside the range of a reading.
func (im *Image) noteRange(r imageReading) {
	if !slices.ContainsFunc(r.Bands, func(b bandReading) bool { return b.Low < b.High }) {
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
	masked, err := im.maskBy(byQuality)
	if all := im.sample(); err == nil && all != nil {
		if clear := masked.sample(); clear == nil || 100*len(clear[0]) < 99*len(all[0]) {
			notes.Say(im.name, `its %s band flags cloud or shadow, which is treated as land; --mask quality or Image.Mask("quality") leaves it out`, im.files.bands[quality].name)
		}
	}
}
