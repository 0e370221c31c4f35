package lcnb

import (
	"cmp"
	"fmt"
	"image"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
	"github.com/lcnb-go/landcover/lcnb/internal/sensors"
)

// identify lists the files' bands, sets aside those that hold no measurement, and gives the others their roles.
// Each file of several bands is identified by itself, and all the files of one band together.
func (f *imageFiles) identify() error {
	var groups [][]int
	var singles []int
	for i, file := range f.files {
		var group []int
		for _, band := range f.bandsOf(i, file) {
			group, f.bands = append(group, len(f.bands)), append(f.bands, band)
		}
		if len(group) == 1 {
			singles = append(singles, group...)
		} else {
			groups = append(groups, group)
		}
	}
	if singles != nil {
		groups = append(groups, singles)
	}
	if f.given != sensors.None {
		if err := f.giveRoles(groups); err != nil {
			return err
		}
	}
	for i, band := range f.bands {
		if !band.hidden {
			f.shown = append(f.shown, i)
		}
	}
	if f.shown == nil { // A quality band that is opened alone is shown.
		f.shown = f.all()
	}
	return nil
}

func (f *imageFiles) all() (positions []int) {
	for i := range f.bands {
		positions = append(positions, i)
	}
	return positions
}

func (f *imageFiles) bandsOf(number int, file *gdalio.File) (bands []fileBand) {
	var labels []string
	for i, band := range file.Bands {
		label := band.Description
		if label == "" && slices.Contains([]string{"Red", "Green", "Blue"}, band.Color) {
			label = strings.ToLower(band.Color)
		}
		labels = append(labels, label)
		bands = append(bands, fileBand{file: number, index: i, label: label, name: label, wavelength: band.Wavelength, offset: band.Offset, declared: band.Offset})
	}
	if f.given == sensors.None {
		return bands
	}
	named, isBandFile := sensors.ParseBandFile(file.Name)
	isUDM2 := isBandFile && sensors.Key(named.Band) == "udm2"
	_, saved := file.Metadata[manifestKey] // Every band of an image that lcnb saved was in use.
	for i, name := range sensors.WithoutPlaceholders(labels) {
		b := &bands[i]
		if b.name = name; isUDM2 && i == 0 || len(bands) == 1 && isBandFile && (name == "" || f.isProduct || sensors.OfPath(file.Name) != nil) {
			b.name = named.Band
		} else if len(bands) == 1 {
			b.name = cmp.Or(name, sensors.WithoutPlaceholders([]string{file.Bands[0].Variable})[0])
		}
		if b.alpha = !saved && f.isAlpha(file, i); b.alpha {
			b.name = sensors.Alpha
		}
		b.auxiliary = !saved && (b.alpha || isUDM2 || sensors.IsAuxiliary(b.name))
		b.hidden = b.auxiliary
	}
	return bands
}

// isAlpha tells a mask from NAIP's near-infrared, which is tagged alpha too, by its values.
func (f *imageFiles) isAlpha(file *gdalio.File, index int) bool {
	band, count := file.Bands[index], len(file.Bands)
	switch {
	case count == 1 || f.given == sensors.NAIP && index == 3:
		return false
	case f.given == sensors.RGB && index == 3, strings.EqualFold(band.Description, sensors.Alpha):
		return true
	case band.Color != "Alpha" || sensors.RoleOfWord(band.Description) != "":
		return false
	}
	return isOnlyOpaque(file, index)
}

// isOnlyOpaque reports whether a band is fully opaque wherever it is not 0, but for a few pixels along the edges.
// It reads small windows, spread ever more densely, until it has seen enough pixels that are not 0.
func isOnlyOpaque(file *gdalio.File, index int) bool {
	const side, enough = 64, 8192
	bounds, opaque, partial := Grid(file.Frame).Bounds(), 0, 0
	for across := 3; across <= 48 && opaque+partial < enough; across *= 4 {
		windows := windowsOver(bounds, across, side)
		for _, win := range windows {
			values, err := gdalio.Read[float32](file, index, 1, win, win.Size())
			if err != nil {
				return false // Reading the image will report it.
			}
			for _, v := range values {
				if v == 255 || v == 32767 || v == 65535 {
					opaque++
				} else if v != 0 {
					partial++
				}
			}
			if partial > enough/4 && partial > 10*opaque {
				return false
			}
		}
		if across*side >= max(bounds.Dx(), bounds.Dy()) {
			break
		}
	}
	return opaque > 10*partial
}

// windowsOver returns up to across x across windows that are evenly spread over a rectangle.
func windowsOver(bounds image.Rectangle, across, side int) (windows []image.Rectangle) {
	columns, rows := min(across, (bounds.Dx()+side-1)/side), min(across, (bounds.Dy()+side-1)/side)
	for i := range columns * rows {
		corner := image.Pt((2*(i%columns)+1)*bounds.Dx()/(2*columns)-side/2, (2*(i/columns)+1)*bounds.Dy()/(2*rows)-side/2)
		windows = append(windows, image.Rect(0, 0, side, side).Add(corner).Intersect(bounds))
	}
	return windows
}

func (f *imageFiles) giveRoles(groups [][]int) error {
	var failure error
	identified := false
	for _, group := range groups {
		measured := slices.DeleteFunc(slices.Clone(group), func(i int) bool { return f.bands[i].auxiliary })
		if len(measured) == 0 {
			continue
		}
		file := f.files[f.bands[measured[0]].file]
		clues := sensors.Clues{Type: file.Bands[0].Type, Path: file.Location(), Metadata: file.Metadata, Given: f.given}
		for _, i := range measured {
			clues.Names = append(clues.Names, f.bands[i].name)
		}
		for _, band := range f.bands {
			if band.auxiliary {
				clues.Quality = append(clues.Quality, band.name)
			}
		}
		id, err := sensors.Identify(clues)
		if err != nil { // In a stack, the sensor that was named need not be that of every file.
			failure = cmp.Or(failure, fmt.Errorf("%s: %w", file.Name, err))
			continue
		}
		identified = true
		for n, i := range measured {
			b := &f.bands[i]
			b.name, b.role = id.Names[n], bandRole{id.Roles[n], id.Sensor, id.Guess}
			// Landsat's thermal bands have gaps of their own, and its panchromatic band would halve the pixels.
			b.hidden = f.isProduct && (strings.HasPrefix(b.role.name, "thermal") || b.role.name == "pan" || strings.Contains(b.name, "VCID"))
		}
	}
	if identified {
		return nil
	}
	return failure
}
