package lcnb

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"
	"strconv"

	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// A saved raster names its format's version and its scheme in GeoTIFF metadata.
const (
	formatKey    = "LCNB_FORMAT"
	schemeKey    = "LCNB_SCHEME"
	rasterFormat = 1
)

// ErrNoScheme reports a file that was opened without a scheme and stores none.
var ErrNoScheme = errors.New("the file does not say what its codes mean")

// Save writes a uint8 Cloud Optimized GeoTIFF with the scheme, its palette and class
// names, and nodata 255.
func (m *classMap) Save(ctx context.Context, path string) error {
	metadata, err := schemeMetadata(m.scheme)
	if err != nil {
		return err
	}
	palette := make([]color.RGBA, 256)
	for _, class := range m.scheme.Classes {
		palette[class.Code] = class.Color.opaque()
		metadata[fmt.Sprintf("CLASS_%03d", class.Code)] = class.Name
	}
	cog := gdalio.COG{Bands: []string{m.scheme.Name}, NoData: new(float64(NoData)), Palette: palette, Metadata: metadata}
	return writeCOG(ctx, &m.raster, paths.Expand(path), cog, unchanged)
}

func schemeMetadata(scheme *Scheme) (map[string]string, error) {
	encoded, err := json.Marshal(scheme)
	return map[string]string{formatKey: strconv.Itoa(rasterFormat), schemeKey: string(encoded)}, err
}

func storedScheme(file *gdalio.File) (*Scheme, error) {
	encoded, ok := file.Metadata[schemeKey]
	if !ok {
		return nil, fmt.Errorf("%s: %w; name its scheme", file.Name, ErrNoScheme)
	}
	if format := file.Metadata[formatKey]; format != strconv.Itoa(rasterFormat) {
		return nil, fmt.Errorf("%s: is in map format %q, and this release reads up to %d; update lcnb", file.Name, format, rasterFormat)
	}
	scheme := new(Scheme)
	err := json.Unmarshal([]byte(encoded), scheme)
	if err == nil {
		err = scheme.Validate()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: its stored scheme is damaged: %w", file.Name, err)
	}
	return scheme, nil
}

func openClassMap(path string, scheme *Scheme) (*classMap, error) {
	file, err := gdalio.Open(path)
	if err != nil {
		return nil, err
	}
	grid, err := gridOf(file)
	if err != nil {
		return nil, err
	}
	if scheme, err = schemeFor(file, scheme); err != nil {
		return nil, err
	}
	decoder := newCodeDecoder(file, scheme)
	return &classMap{scheme: scheme, raster: raster[uint8]{
		name: file.Name, grid: grid, depth: 1, noData: NoData,
		identify: identifyFile(file, scheme.key()),
		fetch:    decoder.read,
	}}, nil
}

// schemeFor checks that the file can hold labels of the given scheme, or finds its own.
func schemeFor(file *gdalio.File, scheme *Scheme) (*Scheme, error) {
	if file.Metadata[contentKey] == probabilityContent {
		return nil, fmt.Errorf("%s: holds probabilities, not class codes", file.Name)
	}
	stored, err := storedScheme(file)
	if scheme == nil {
		return stored, err
	}
	if err == nil && stored.conflictsWith(scheme) {
		return nil, fmt.Errorf("%s: was saved in the scheme %s, not %s", file.Name, stored.Name, scheme.Name)
	}
	return scheme, scheme.Validate()
}

// codeDecoder turns a file's values into a scheme's codes.
type codeDecoder struct {
	file   *gdalio.File
	scheme *Scheme
	bytes  [256]int // The code for each small whole value, or -1.
}

func newCodeDecoder(file *gdalio.File, scheme *Scheme) *codeDecoder {
	d := &codeDecoder{file: file, scheme: scheme}
	for v := range d.bytes {
		d.bytes[v] = d.decode(float32(v))
	}
	return d
}

// decode returns -1 for a value that means nothing in the scheme.
func (d *codeDecoder) decode(v float32) int {
	band := d.file.Bands[0]
	// The DFC2021 baseline's change maps inherit nodata 0, which there means no change.
	tagged := band.HasNoData && v == float32(band.NoData) && (v != 0 || d.scheme.ChangeOf == nil)
	switch {
	case tagged || v == NoData || !(math.Abs(float64(v)) < 3e38):
		return NoData
	case v != float32(int(v)):
		return -1
	case slices.Contains(d.scheme.Unlabelled, int(v)):
		return NoData
	case v >= 0 && v < NoData && d.scheme.index(uint8(v)) >= 0:
		return int(v)
	}
	return -1
}

func (d *codeDecoder) read(win image.Rectangle, size image.Point) ([]uint8, error) {
	if band := d.file.Bands[0]; band.IsByte && !band.IsSigned && !d.file.HasMask {
		codes, err := gdalio.Read[uint8](d.file, 1, win, size)
		if err != nil {
			return nil, err
		}
		for i, v := range codes {
			if d.bytes[v] < 0 {
				return nil, d.unknown(float32(v))
			}
			codes[i] = uint8(d.bytes[v])
		}
		return codes, nil
	}
	values, err := readValues(d.file, 1, win, size)
	if err != nil {
		return nil, err
	}
	codes := make([]uint8, len(values))
	last, code := nan, 0
	for i, v := range values {
		if v != last {
			last, code = v, d.decode(v)
		}
		if code < 0 {
			return nil, d.unknown(v)
		}
		codes[i] = uint8(code)
	}
	return codes, nil
}

func (d *codeDecoder) unknown(v float32) error {
	if bands := d.file.Bands; len(bands) >= 3 && bands[0].Color == "Red" {
		return fmt.Errorf("%s: holds colours, not the codes of the scheme %s; labels are one band of class codes",
			d.file.Name, d.scheme.Name)
	}
	return fmt.Errorf("%s: holds the code %v, which the scheme %s lacks (it has %s)",
		d.file.Name, v, d.scheme.Name, d.scheme.codeList())
}
