package lcnb

import (
	"context"
	"errors"
	"fmt"
	"image"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// NoData is the code of a pixel that has no label.
const NoData = 255

// A Map is a raster of class codes: [*Labels] or [*Truth]. Whatever only looks at
// classes, such as a figure or a score, takes either.
type Map interface {
	Name() string
	Grid() Grid
	Scheme() *Scheme
	Read(win image.Rectangle) (*Block[uint8], error)
	ReadScaled(win image.Rectangle, size image.Point) (*Block[uint8], error)
	Fingerprint() (string, error)
	Manifest() (Manifest, error)
	Save(ctx context.Context, path string) error

	classes() *classMap
}

// classMap is all that Labels and Truth share.
type classMap struct {
	raster[uint8]
	scheme *Scheme
}

// Scheme says what the codes mean.
func (m *classMap) Scheme() *Scheme { return m.scheme }

func (m *classMap) String() string {
	return fmt.Sprintf("%s: %s; scheme %s", m.name, m.grid, m.scheme.Name)
}

func (m *classMap) classes() *classMap { return m }

func (m *classMap) with(r raster[uint8], err error) (*classMap, error) {
	if err != nil {
		return nil, err
	}
	return &classMap{r, m.scheme}, nil
}

func (m *classMap) alignTo(grid Grid) (*classMap, error) {
	return m.with(m.align(grid, gdalio.Nearest, gdalio.Mode))
}

func (m *classMap) convertTo(target *Scheme) (*classMap, error) {
	mapping, err := m.scheme.MappingTo(target)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", m.name, err)
	}
	if m.scheme.Equal(target) {
		return m, nil
	}
	var codes [256]uint8
	for i := range codes {
		codes[i] = NoData
	}
	for i, class := range m.scheme.Classes {
		codes[class.Code] = mapping.Links[i].Code
	}
	step := fmt.Sprint("to ", target.Name, "\n", codes, target.key())
	return &classMap{mapPixels(&m.raster, step, 1, NoData, func(in, out []uint8) { out[0] = codes[in[0]] }), target}, nil
}

// Labels are a lazy raster of class codes: a coarse product, a prediction or a
// change map.
type Labels struct{ *classMap }

// OpenLabels opens the first band of a raster as codes of scheme. A nil scheme means
// the one that [Labels.Save] stored in the file. A code that the scheme lacks is an
// error when it is read. A picture in exactly the scheme's colours gives their codes.
// A pixel that is masked, or transparent in an alpha band, is [NoData].
func OpenLabels(path string, scheme *Scheme) (*Labels, error) {
	return Options{}.OpenLabels(path, scheme)
}

// OpenLabels is [OpenLabels] with corrections.
func (o Options) OpenLabels(path string, scheme *Scheme) (*Labels, error) {
	return asLabels(o.openClassMap(path, scheme))
}

// NewLabels makes labels from a copy of codes, given row by row.
func NewLabels(grid Grid, scheme *Scheme, codes []uint8) (*Labels, error) {
	return asLabels(newClassMap(grid, scheme, codes))
}

// Named returns the same labels under another name, which titles figures and scores.
func (l *Labels) Named(name string) *Labels {
	renamed := *l.classMap
	renamed.name = name
	lineage.Note(&renamed, lineage.Renamed)
	return &Labels{&renamed}
}

// WithScheme returns the same codes under another scheme, which must have them all: one with
// other names, colours or mappings. Contrast [Labels.To], which translates them.
func (l *Labels) WithScheme(scheme *Scheme) (*Labels, error) {
	if scheme == l.scheme {
		return l, nil
	}
	if err := scheme.Validate(); err != nil {
		return nil, err
	}
	if l.scheme.conflictsWith(scheme) {
		return nil, fmt.Errorf("%s: is in the scheme %s, not %s", l.name, l.scheme.Name, scheme.Name)
	}
	var recoded [256]int
	book := scheme.codeBook()
	for code := range recoded {
		if recoded[code] = book.decode(float64(l.scheme.SourceCode(uint8(code)))); recoded[code] == NoData {
			recoded[code] = unknownCode
		}
	}
	recoded[NoData] = NoData
	renamed := classMap{l.raster, scheme}
	renamed.identify = derivedFrom("read as "+scheme.Name+"\n"+scheme.key(), l)
	renamed.fetch = func(win image.Rectangle, size image.Point) ([]uint8, error) {
		codes, err := l.fetch(win, size)
		if err != nil {
			return nil, err
		}
		for i, code := range codes {
			if recoded[code] == unknownCode {
				return nil, fmt.Errorf("%s: the code %d is not in the scheme %s", l.name, l.scheme.SourceCode(code), scheme.Name)
			}
			codes[i] = uint8(recoded[code])
		}
		return codes, nil
	}
	return &Labels{&renamed}, nil
}

// Crop returns the part of the labels in a window.
func (l *Labels) Crop(win image.Rectangle) (*Labels, error) { return asLabels(l.with(l.crop(win))) }

// Align returns the labels on another grid: by nearest neighbour, or by the
// commonest class where the new pixels are larger. Ground that they do not cover is
// [NoData]; no overlap at all is an error.
func (l *Labels) Align(grid Grid) (*Labels, error) { return asLabels(l.alignTo(grid)) }

// To translates each class to one of target's by the [Hard] rule.
func (l *Labels) To(target *Scheme) (*Labels, error) { return asLabels(l.convertTo(target)) }

// AsTruth returns the labels as a reference to score against.
func (l *Labels) AsTruth() *Truth { return &Truth{&reference{l.classMap}} }

// Truth is a fine reference map. It has the methods of [Labels] but cannot stand in
// for them, which keeps it out of every weakly supervised fit.
type Truth struct{ *reference }

// reference differs from classMap only so that Go cannot convert Truth to Labels.
type reference struct{ *classMap }

// OpenTruth is [OpenLabels] for a reference map.
func OpenTruth(path string, scheme *Scheme) (*Truth, error) {
	return Options{}.OpenTruth(path, scheme)
}

// OpenTruth is [OpenTruth] with corrections.
func (o Options) OpenTruth(path string, scheme *Scheme) (*Truth, error) {
	return asTruth(o.openClassMap(path, scheme))
}

// NewTruth is [NewLabels] for a reference map.
func NewTruth(grid Grid, scheme *Scheme, codes []uint8) (*Truth, error) {
	return asTruth(newClassMap(grid, scheme, codes))
}

// Crop is as [Labels.Crop].
func (t *Truth) Crop(win image.Rectangle) (*Truth, error) { return asTruth(t.with(t.crop(win))) }

// Align is as [Labels.Align].
func (t *Truth) Align(grid Grid) (*Truth, error) { return asTruth(t.alignTo(grid)) }

// To is as [Labels.To].
func (t *Truth) To(target *Scheme) (*Truth, error) { return asTruth(t.convertTo(target)) }

func asLabels(m *classMap, err error) (*Labels, error) {
	if err != nil {
		return nil, err
	}
	return &Labels{m}, nil
}

func asTruth(m *classMap, err error) (*Truth, error) {
	if err != nil {
		return nil, err
	}
	return &Truth{&reference{m}}, nil
}

func newClassMap(grid Grid, scheme *Scheme, codes []uint8) (*classMap, error) {
	if scheme == nil {
		return nil, errors.New("labels need a scheme")
	}
	if err := scheme.Validate(); err != nil {
		return nil, err
	}
	if err := codesIn(scheme)(codes); err != nil {
		return nil, err
	}
	r, err := inMemory("labels in memory", grid, 1, NoData, codes)
	if err != nil {
		return nil, err
	}
	pixels := r
	r.identify = derivedFrom("\n"+scheme.key(), &pixels)
	return &classMap{r, scheme}, nil
}

// codesIn returns a check that every code is the scheme's or NoData.
func codesIn(scheme *Scheme) func(codes []uint8) error {
	index := scheme.Indexes()
	return func(codes []uint8) error {
		for _, code := range codes {
			if code != NoData && index[code] < 0 {
				return fmt.Errorf("the code %d is not in the scheme %s", code, scheme.Name)
			}
		}
		return nil
	}
}
