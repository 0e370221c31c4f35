package lcnb

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// A saved raster names its format's version and its scheme in GeoTIFF metadata.
const (
	formatKey = "LCNB_FORMAT"
	schemeKey = "LCNB_SCHEME"
)

// ErrNoScheme reports a file that was opened without a scheme and stores none.
var ErrNoScheme = errors.New("the file does not say what its codes mean")

// ErrVector reports polygons or points where a raster was expected. [Options.OpenLabelsOn] reads them.
var ErrVector = errors.New("holds polygons or points, which have no pixels until they are put on an image's grid")

// Format 2 adds source codes, in the scheme and as a map's pixels. Any other raster is still saved in format 1.
const firstRasterFormat, lastRasterFormat = "1", "2"

func rasterFormatOf(scheme *Scheme) string {
	if len(scheme.SourceCodes) > 0 {
		return lastRasterFormat
	}
	return firstRasterFormat
}

func schemeMetadata(scheme *Scheme) (map[string]string, error) {
	encoded, err := json.Marshal(scheme)
	return map[string]string{formatKey: rasterFormatOf(scheme), schemeKey: string(encoded)}, err
}

func storedScheme(file *gdalio.File) (*Scheme, error) {
	encoded, ok := file.Metadata[schemeKey]
	if !ok {
		return nil, fmt.Errorf("%s: %w; name its scheme", file.Name, ErrNoScheme)
	}
	scheme := new(Scheme)
	err := json.Unmarshal([]byte(encoded), scheme)
	if format := file.Metadata[formatKey]; format != firstRasterFormat && format != lastRasterFormat || err == nil && format != rasterFormatOf(scheme) {
		return nil, fmt.Errorf("%s: is in map format %q, in a form that this release cannot read; update lcnb", file.Name, format)
	}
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
	if gdalio.IsPointTable(path, o.Field != "" || o.Radius != 0) { // GDAL would take a few rows of numbers for a raster.
		return nil, fmt.Errorf("%s: %w", download.Redact(path), ErrVector)
	}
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
	if grid.CRS == "" && grid.georeferenced() && hasDegreeAxes(file) {
		if grid.CRS, err = gdalio.ToWKT("EPSG:4326"); err != nil {
			return nil, err
		}
		notes.Say(file.Name, readAsDegrees)
	}
	if o.Band < 0 || o.Band > len(file.Bands) {
		return nil, fmt.Errorf("%s: has no band %d; it has %s", file.Name, o.Band, describeBands(file))
	}
	if o.Band == 0 && file.Metadata[schemeKey] == "" {
		if err := checkPalette(file, scheme); err != nil {
			return nil, err
		}
	}
	decoder := newCodeDecoder(file, scheme, o)
	read := decoder.read
	switch n := len(file.Bands); {
	case o.Band != 0 || n == 1 || n == 2 && taggedAlpha(file):
	case (n == 3 || n == 4) && file.Bands[0].IsByte && !bandsAreDates(file):
		read = decoder.readPictureOrCodes()
	default:
		noteFirstBand(file)
	}
	if scheme.Equal(ChangeMask) && file.Metadata[schemeKey] == "" && (o.NoData == nil || *o.NoData != NoData) {
		read = decoder.readChangeMask(read)
	}
	read = unblended(read, file.Metadata[schemeKey] != "")
	return &classMap{scheme: scheme, raster: raster[uint8]{
		name: file.Name, grid: grid, depth: 1, noData: NoData, identify: identifyFile(file, scheme.key(), o), fetch: read,
	}}, nil
}

const readAsDegrees = "names no CRS, so its coordinates are read as longitude and latitude in WGS 84; --labels-crs or --truth-crs (in Go, Options.CRS) names another"

// hasDegreeAxes reports whether a netCDF file's axes are longitude and latitude, for which the CF conventions need no CRS.
func hasDegreeAxes(file *gdalio.File) bool {
	for _, axis := range []string{"lon", "longitude", "x"} {
		if strings.HasPrefix(file.Metadata[axis+"#units"], "degree") {
			return true
		}
	}
	return false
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
