package datasets

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
)

// Info declares a data set.
type Info struct {
	// Name is the one that [OpenDataset] takes.
	Name, Title string
	Sensors     []Sensor
	// Scheme is that of the labels to learn from, and TruthScheme that of the reference.
	// They hold the classes and their colours.
	Scheme, TruthScheme *lcnb.Scheme
	// Citation is the paper to cite, Terms what may be done with the data, and Source where it is to be had.
	Citation, Terms, Source string
}

// A Sensor is one kind of imagery in a data set.
type Sensor struct {
	Name, About string
	Bands       []string
	// Nanometres holds each band's wavelength, or is nil.
	Nanometres []float64
}

func (i Info) String() string {
	lines := []string{i.Name + ": " + i.Title}
	for _, sensor := range i.Sensors {
		bands := strings.Join(sensor.Bands, " ")
		if n := len(sensor.Bands); n > 16 {
			bands = fmt.Sprintf("%d bands, %s to %s", n, sensor.Bands[0], sensor.Bands[n-1])
		}
		lines = append(lines, fmt.Sprintf("  %-8s %s (%s)", sensor.Name, sensor.About, bands))
	}
	return strings.Join(append(lines,
		fmt.Sprintf("  Classes: labels in %s, scored in %s", i.Scheme.Name, i.TruthScheme.Name),
		"  Cite:    "+i.Citation, "  Terms:   "+i.Terms, "  Source:  "+i.Source), "\n")
}

// A layout is all that is particular to one data set.
type layout struct {
	Info
	// parse recognises a file by its name alone.
	parse func(name string) (tile, layer string, ok bool)
	// isHome reports whether the contest keeps a layer in a folder of that name.
	isHome func(folder, layer string) bool
	// isResult reports whether a file that is named as a layer is one of this library's maps. It may be nil.
	isResult func(path, layer string) bool
	// example is what a layer's file is called, for errors.
	example func(tile, layer string) string
	dates   []date
	// mainSensors can make up a scene's image; the first usual ones of them do unless others are chosen.
	mainSensors []string
	usual       int
	// layersOf lists the layers that a sensor takes at a date.
	layersOf func(sensor string, date date) []string
	// open fills in a scene's image and its other layers.
	open func(d *Dataset, t *tile, date date, scene *lcnb.Scene) error
	// image opens one layer.
	image func(t *tile, layer string) (*lcnb.Image, error)
	// inSplit reports whether a tile belongs to a named split. It may be nil.
	inSplit      func(tile, split string) bool
	splits       string // Describes those names.
	labelOptions lcnb.Options
	// submission is nil if the contest took none that this library writes.
	submission *submissionRules
}

// A date names the layers of one acquisition.
type date struct{ name, labels, truth string }

var layouts = []*layout{dfc2018, dfc2020, sen12ms, dfc2021}

// Catalogue declares the data sets that [OpenDataset] reads.
func Catalogue() []Info {
	infos := make([]Info, len(layouts))
	for i, l := range layouts {
		infos[i] = l.Info
	}
	return infos
}

func findLayout(name string) (*layout, error) {
	i := slices.IndexFunc(layouts, func(l *layout) bool { return strings.EqualFold(l.Name, name) })
	if i < 0 {
		return nil, fmt.Errorf("unknown data set %q; choose dfc2018, dfc2020, sen12ms or dfc2021", name)
	}
	return layouts[i], nil
}

// read opens a file whose bands must be the sensor's.
func (s Sensor) read(path string) (*lcnb.Image, error) {
	im, err := lcnb.OpenImage(path)
	if err != nil {
		return nil, err
	}
	return im.WithBands(s.Bands, s.Nanometres)
}

// isSavedMap reports whether a file stores a scheme, as no imagery does.
func isSavedMap(path string) bool {
	_, err := lcnb.OpenLabels(path, nil)
	return err == nil
}

// tiffStem returns a TIFF's name without its extension.
func tiffStem(name string) (string, bool) {
	dot := strings.LastIndexByte(name, '.')
	if dot < 0 || !strings.EqualFold(name[dot:], ".tif") && !strings.EqualFold(name[dot:], ".tiff") {
		return name, false
	}
	return name[:dot], true
}
