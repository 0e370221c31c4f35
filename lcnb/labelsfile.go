package lcnb

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image/color"
	"strconv"

	"github.com/lcnb-go/landcover/internal/download"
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

// ErrVector reports polygons or points where a raster was expected. [Options.OpenLabelsOn] reads them.
var ErrVector = errors.New("holds polygons or points, which have no pixels until they are put on an image's grid")

// Save writes a uint8 Cloud Optimized GeoTIFF with the scheme, its palette and class
// names, its [Manifest], and nodata 255.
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
	_, err = storedManifest(file)
	return scheme, err
}

func (o Options) openClassMap(path string, scheme *Scheme) (*classMap, error) {
	file, grid, err := o.open(path)
	if err != nil && gdalio.IsVector(path) {
		return nil, fmt.Errorf("%s: %w", download.Redact(path), ErrVector)
	}
	if err != nil {
		return nil, err
	}
	if scheme, err = schemeFor(file, scheme); err != nil {
		return nil, err
	}
	if o.Band < 0 || o.Band > len(file.Bands) {
		return nil, fmt.Errorf("%s: has no band %d; it has %d", file.Name, o.Band, len(file.Bands))
	}
	if o.Band == 0 && file.Metadata[schemeKey] == "" {
		if err := checkPalette(file, scheme); err != nil {
			return nil, err
		}
	}
	decoder := &codeDecoder{file: file, band: max(o.Band-1, 0), scheme: scheme, dropUnknown: o.DropUnknown}
	// The DFC2021 baseline's change maps inherit nodata 0, which there means no change.
	if band := &file.Bands[decoder.band]; scheme.ChangeOf != nil && band.NoData == 0 && o.NoData == nil {
		band.HasNoData = false
	}
	for v := range decoder.bytes {
		decoder.bytes[v] = decoder.decode(float32(v))
	}
	read := decoder.read
	if n := len(file.Bands); o.Band == 0 && (n == 3 || n == 4) && file.Bands[0].IsByte {
		read = decoder.readPictureOrCodes()
	}
	return &classMap{scheme: scheme, raster: raster[uint8]{
		name: file.Name, grid: grid, depth: 1, noData: NoData, identify: identifyFile(file, scheme.key(), o), fetch: read,
	}}, nil
}

// schemeFor checks that the file can hold labels of the given scheme, or finds its own.
func schemeFor(file *gdalio.File, scheme *Scheme) (*Scheme, error) {
	if file.Metadata[contentKey] == probabilityContent {
		return nil, fmt.Errorf("%s: holds probabilities, not class codes", file.Name)
	}
	if _, err := storedManifest(file); err != nil {
		return nil, err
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
