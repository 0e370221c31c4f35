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
func (f *imageFiles) identify() error {
	f.bands, f.shown = nil, nil
	for i, file := range f.files {
		f.bands = append(f.bands, f.bandsOf(i, file)...)
	}
	if f.given != sensors.None {
		if err := f.giveRoles(f.groups()); err != nil {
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

// groups returns the positions of each acquisition's bands: those of a file of several bands, or those of files of
// one band whose names differ only in the band.
func (f *imageFiles) groups() (groups [][]int) {
	for i, band := range f.bands {
		at := slices.IndexFunc(groups, func(group []int) bool { return f.bands[group[0]].group == band.group })
		if at < 0 {
			at, groups = len(groups), append(groups, nil)
		}
		groups[at] = append(groups[at], i)
	}
	return groups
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
		// GDAL tags any three bytes as colours, so a satellite that the user names comes first.
		if label == "" && (f.given == nil || f.given.Family == sensors.RGB.Family || f.given == sensors.None) && slices.Contains([]string{"Red", "Green", "Blue"}, band.Color) {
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
	// A lone file's name, such as plot_B1.tif, may only look like a band's.
	isOfProduct := f.isProduct || sensors.OfPath(file.Name) != nil
	isBandFile = isBandFile && (len(f.files) > 1 || isOfProduct || sensors.IsAuxiliary(named.Band))
	_, saved := file.Metadata[manifestKey] // Every band of an image that lcnb saved was in use.
	for i, name := range sensors.WithoutPlaceholders(labels) {
		b := &bands[i]
		switch b.name, b.group = name, fmt.Sprint("file ", number); {
		case isUDM2 && i == 0:
			b.name = named.Band
		case len(bands) == 1 && isBandFile && (name == "" || isOfProduct):
			b.name, b.group = named.Band, named.Scene
		case len(bands) == 1:
			b.name, b.group = cmp.Or(name, sensors.WithoutPlaceholders([]string{file.Bands[0].Variable})[0]), ""
			b.label = cmp.Or(b.label, file.Bands[0].Variable)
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
	bounds, counts, seen := Grid(file.Frame).Bounds(), map[float32]int{}, 0
	for across := 3; across <= 48 && seen < enough; across *= 4 {
		for _, win := range windowsOver(bounds, across, side) {
			values, err := gdalio.Read[float32](file, index, 1, win, win.Size())
			if err != nil {
				return false // Reading the image will report it.
			}
			for _, v := range values {
				if counts[v]++; v != 0 {
					seen++
				}
			}
			if len(counts) > 32 && 2*(counts[255]+counts[65535]) < seen && seen > enough/4 {
				return false
			}
		}
		if across*side >= max(bounds.Dx(), bounds.Dy()) {
			break
		}
	}
	opaque := max(counts[255], counts[65535])
	if counts[0] > 0 { // Beside transparent pixels, the greatest value of fewer bits means opaque too.
		opaque = max(opaque, counts[1], counts[1023], counts[4095], counts[16383], counts[32767])
	}
	return 10*opaque > 9*seen || seen == 0 && isOneColour(file)
}

// isOneColour reports whether the first band is constant, as in a tile that lies wholly outside a mosaic.
func isOneColour(file *gdalio.File) bool {
	bounds := Grid(file.Frame).Bounds()
	values, err := gdalio.Read[float32](file, 0, 1, bounds, image.Pt(min(bounds.Dx(), 64), min(bounds.Dy(), 64)))
	return err == nil && slices.Min(values) == slices.Max(values)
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
