package lcnb

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/lcnb/internal/sensors"
)

// Select returns some of the image's bands, in the order given. They are named as for [Image.Band]. On an image
// that was opened from files, it can also name a quality or an alpha band, and only the bands that it selects
// decide which pixels are nodata.
func (im *Image) Select(bands ...string) (*Image, error) {
	if len(bands) == 0 {
		return nil, fmt.Errorf("%s: no band was selected", im.name)
	}
	var positions []int
	f := im.files
	for _, band := range bands {
		i, found := im.Band(band)
		if found && f != nil {
			i = f.shown[i]
		} else if f != nil && !f.selected {
			i = f.find(strings.ToLower(strings.TrimSpace(band)))
			found = i >= 0
		}
		if !found {
			return nil, fmt.Errorf("%s: has no band %q; its %d bands are named %q", im.name, band, im.depth, im.bands)
		}
		positions = append(positions, i)
	}
	if f == nil {
		return im.selectAt(positions)
	}
	if !slices.ContainsFunc(bands, func(band string) bool { return sensors.RoleOfWord(band) != "" }) {
		f = f.withoutWeakGuesses()
	}
	return im.reread(f.showing(positions))
}

// withoutWeakGuesses forgets the roles that were guessed from the number of bands, unless that number is Sentinel-2's.
// A user who picks three such bands by number has most likely picked red, green and blue.
func (f imageFiles) withoutWeakGuesses() *imageFiles {
	f.bands = slices.Clone(f.bands)
	for i, b := range f.bands {
		if b.name == "" && b.role.sensor != sensors.Sentinel2 && (b.role.guess != "" || b.label == "" && len(f.bands) <= 4 && f.bands[0].name == "") {
			f.bands[i].role = bandRole{}
		}
	}
	return &f
}

// selectAt takes positions among the image's own bands.
func (im *Image) selectAt(positions []int) (*Image, error) {
	if f := im.files; f != nil {
		return f.showing(pick(f.shown, positions))
	}
	selected := &Image{raster: selectBands(&im.raster, positions), bands: pick(im.bands, positions), wavelengths: pick(im.wavelengths, positions), storedAs: im.storedAs, stored: im.stored}
	if im.roles != nil {
		selected.roles = pick(im.bandRoles(), positions)
	}
	return selected, nil
}

func pick[T any](values []T, positions []int) (picked []T) {
	for _, i := range positions {
		picked = append(picked, values[i])
	}
	return picked
}

func selectBands(r *raster[float32], positions []int) raster[float32] {
	return mapPixels(r, fmt.Sprint("select ", positions), len(positions), nan, func(in, out []float32) {
		for i, position := range positions {
			out[i] = in[position]
		}
	})
}

// WithBands returns the image with a name for each band and, unless nanometres is nil, a wavelength.
// Given a name for every band of its files, it includes the quality and alpha bands too.
func (im *Image) WithBands(names []string, nanometres []float64) (_ *Image, err error) {
	if f := im.files; f != nil && !f.selected && len(names) > im.depth && len(names) == len(f.bands) {
		if im, err = im.reread(f.showing(f.all())); err != nil {
			return nil, err
		}
	}
	if len(names) != im.depth {
		return nil, fmt.Errorf("%s: has %d bands, not the %d expected (%.200s)", im.name, im.depth, len(names), strings.Join(names, ", "))
	}
	if nanometres == nil {
		nanometres = im.wavelengths
	}
	if len(nanometres) != im.depth {
		return nil, fmt.Errorf("%s: has %d bands, but was given %d wavelengths", im.name, im.depth, len(nanometres))
	}
	var roles []bandRole // A band keeps its role for as long as it keeps its name.
	for i, role := range im.roles {
		if roles = append(roles, role); names[i] != im.bands[i] {
			roles[i] = bandRole{}
		}
	}
	renamed := im.relabelled(slices.Clone(names), slices.Clone(nanometres), roles)
	if f := renamed.files; f != nil {
		for i, position := range f.shown {
			f.bands[position].label = names[i]
		}
	}
	return renamed, nil
}

// relabelled changes no pixel. The result has its own copy of the files' bands.
func (im *Image) relabelled(names []string, nanometres []float64, roles []bandRole) *Image {
	out := *im
	out.bands, out.wavelengths, out.roles = names, nanometres, roles
	if im.files == nil {
		return &out
	}
	f := *im.files
	f.renamed = true
	f.bands, f.shown, out.files = slices.Clone(f.bands), slices.Clone(f.shown), &f
	for i, position := range f.shown {
		if slices.Index(f.shown, position) < i { // A band that was selected twice can take two names.
			f.shown[i], f.bands = len(f.bands), append(f.bands, f.bands[position])
		}
		b := &f.bands[f.shown[i]]
		b.name, b.wavelength, b.role = names[i], nanometres[i], roles[i]
	}
	return &out
}
