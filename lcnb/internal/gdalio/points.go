package gdalio

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/internal/table"
)

// Headers of coordinates, as [table.Fold] gives them, with the likeliest first.
var (
	longitudeHeaders = withUnits([]string{"longitude", "lon", "long", "lng", "decimallongitude"}, " dd", " deg", " (dd)", " (deg)", " (°)", " (°e)", " (degrees)", " wgs84", " (wgs84)")
	latitudeHeaders  = withUnits([]string{"latitude", "lat", "decimallatitude"}, " dd", " deg", " (dd)", " (deg)", " (°)", " (°n)", " (degrees)", " wgs84", " (wgs84)")
	eastHeaders      = withUnits([]string{"x", "easting", "east", "point x", "xcoord", "x coord", "utm x"}, " m", " (m)")
	northHeaders     = withUnits([]string{"y", "northing", "north", "point y", "ycoord", "y coord", "utm y"}, " m", " (m)")
	// The last is Earth Engine's, and holds GeoJSON.
	geometryHeaders = []string{"wkt", "geometry", "geom", "the geom", "wkt geom", ".geo"}
)

func withUnits(names []string, units ...string) []string {
	headers := slices.Clone(names)
	for _, name := range names {
		for _, unit := range units {
			headers = append(headers, name+unit)
		}
	}
	return headers
}

// A pointTable is a CSV file with a feature in each row. GDAL's own reader of CSV
// knows neither a title row, nor UTF-16, nor most of these headers.
type pointTable struct {
	*table.Table
	east, north, geometry int    // Either the first two or the last are -1.
	crs                   string // "" if it is not known.
}

func isTableName(name string) bool {
	return slices.Contains([]string{".csv", ".tsv", ".txt"}, strings.ToLower(filepath.Ext(download.Redact(name))))
}

// IsPointTable reports whether a file is a CSV file of features. One that lists the cells of a grid
// counts only if evenGrids is set, and is otherwise a raster.
func IsPointTable(name string, evenGrids bool) bool {
	if !isTableName(name) {
		return false
	}
	source, err := locate(name, VectorExtensions)
	// Looking for a header in all of a large grid of text would take long.
	if err != nil || !likelyHeader.MatchString(strings.ReplaceAll(startOf(source.Path), "\x00", "")) {
		return false
	}
	t, err := readPointTable(source, "")
	return err == nil && (evenGrids || !t.isGrid())
}

var likelyHeader = regexp.MustCompile(`(?i)lat|north|wkt|geo|ycoord|(?:\b|_)y(?:\b|_)`)

// startOf returns the first 64 kB of a file, or "" if it cannot be read.
func startOf(path string) string {
	start()
	var text []byte
	quietly(func() {
		if file, err := godal.VSIOpen(path); err == nil {
			defer file.Close()
			text, _ = io.ReadAll(io.LimitReader(file, 1<<16))
		}
	})
	return string(text)
}

// isGrid reports whether the rows hold three numbers each, and fill most of a grid. A
// few rows may do so by chance, so they must also have the header of GDAL's XYZ format.
func (t *pointTable) isGrid() bool {
	if len(t.Columns) != 3 || t.geometry >= 0 || len(t.Rows) < 64 && t.Column("z") < 0 {
		return false
	}
	columns, rows := map[string]bool{}, map[string]bool{}
	for _, row := range t.Rows {
		if slices.ContainsFunc(row.Cells, func(cell string) bool { _, isNumber := table.Float(cell); return !isNumber && cell != "nan" }) {
			return false
		}
		columns[row.Cells[t.east]], rows[row.Cells[t.north]] = true, true
	}
	return len(columns) > 1 && len(rows) > 1 && len(columns)*len(rows) <= 2*len(t.Rows)
}

// readPointTable takes the user's CRS, or "".
func readPointTable(s Source, crs string) (*pointTable, error) {
	path, remove, err := s.onDisk()
	if err != nil {
		return nil, err
	}
	defer remove()
	synonyms := map[string][]string{
		"longitude": slices.Concat(longitudeHeaders, eastHeaders), "latitude": slices.Concat(latitudeHeaders, northHeaders), "wkt": geometryHeaders,
	}
	rows, err := table.ReadWithSynonyms(path, synonyms, "longitude", "latitude")
	if errors.Is(err, table.ErrNoHeader) {
		rows, err = table.ReadWithSynonyms(path, synonyms, "wkt")
	}
	if errors.Is(err, table.ErrNoHeader) {
		return nil, fmt.Errorf("%s: has no columns of coordinates; head them longitude and latitude, or x and y, or give geometries in a column WKT", s.Name)
	}
	if err != nil {
		return nil, errors.New(strings.Replace(err.Error(), path, s.Name, 1))
	}
	find := func(headers []string) int {
		if i := slices.IndexFunc(headers, func(header string) bool { return rows.Column(header) >= 0 }); i >= 0 {
			return rows.Column(headers[i])
		}
		return -1
	}
	t := &pointTable{rows, find(eastHeaders), find(northHeaders), find(geometryHeaders), cmp.Or(crs, s.sidecarCRS())}
	longitude, latitude := find(longitudeHeaders), find(latitudeHeaders)
	switch {
	case t.geometry >= 0:
		if t.east, t.north = -1, -1; rows.Column(".geo") == t.geometry {
			t.crs = cmp.Or(t.crs, "EPSG:4326")
		}
	case t.east >= 0 && t.north >= 0 && (longitude < 0 || latitude < 0 || t.crs != "" && !inDegrees(t.crs)):
	case longitude >= 0 && latitude >= 0:
		t.east, t.north, t.crs = longitude, latitude, cmp.Or(t.crs, "EPSG:4326")
	default:
		return nil, fmt.Errorf("%s: has the columns %q; head its coordinates longitude and latitude, or x and y", s.Name, rows.Columns)
	}
	return t, nil
}

func inDegrees(crs string) bool {
	systems.Lock()
	defer systems.Unlock()
	ref, err := parseCRS(crs)
	return err == nil && ref.Geographic()
}

// onDisk copies a file that is in a zip or on the web.
func (s Source) onDisk() (path string, remove func(), err error) {
	if s.Path == s.local {
		return s.local, func() {}, nil
	}
	start()
	stream, err := godal.VSIOpen(s.Path, godal.ErrLogger(about(s.Name)))
	if err != nil {
		return "", nil, fmt.Errorf("%s: cannot be read (%s)", s.Name, s.explain(err))
	}
	defer stream.Close()
	file, err := os.CreateTemp("", "lcnb-*.csv")
	if err != nil {
		return "", nil, fmt.Errorf("%s: %w", s.Name, err)
	}
	remove = func() { os.Remove(file.Name()) }
	const beyondAnyTable = 257 << 20
	_, err = io.Copy(file, io.LimitReader(stream, beyondAnyTable))
	if err = cmp.Or(err, file.Close()); err != nil {
		remove()
		return "", nil, fmt.Errorf("%s: cannot be read (%s)", s.Name, s.explain(err))
	}
	return file.Name(), remove, nil
}

// sidecarCRS reads the .prj file that QGIS and ogr2ogr can write beside a table.
func (s Source) sidecarCRS() (crs string) {
	if s.local == "" {
		return ""
	}
	if text := startOf(strings.TrimSuffix(s.Path, filepath.Ext(s.Path)) + ".prj"); strings.Contains(text, "[") {
		crs, _ = ToWKT(strings.TrimSpace(text)) // One that cannot be read says nothing.
	}
	return crs
}

// hasGeometry reports whether GDAL's own reader finds features in a table.
func hasGeometry(s Source) bool {
	ds, err := openVector(s)
	if err != nil {
		return false
	}
	defer closeQuietly(ds)
	return slices.ContainsFunc(ds.Layers(), func(layer godal.Layer) bool { return layer.Type() != godal.GTNone })
}

// eachRow is [EachFeature] for a table.
func (t *pointTable) eachRow(s Source, q VectorQuery, visit func(int, Shape, map[string]string) error) (err error) {
	q.FromCRS = t.crs
	degrees := t.crs != "" && inDegrees(t.crs)
	start()
	quietly(func() {
		for i, row := range t.Rows {
			if err = t.visitRow(i+1, row.Cells, q, degrees, visit); err != nil {
				err = fmt.Errorf("%s: line %d: %w", s.Name, row.Line, err)
				return
			}
		}
	})
	return err
}

func (t *pointTable) visitRow(number int, cells []string, q VectorQuery, degrees bool, visit func(int, Shape, map[string]string) error) error {
	geometry, err := t.geometryOf(cells, degrees)
	if err != nil {
		return err
	}
	defer geometry.Close()
	shape, err := shapeOf(geometry, q)
	if err != nil || shape.wkb == nil {
		return err
	}
	fields := map[string]string{}
	for i, name := range t.Columns {
		if i != t.east && i != t.north && i != t.geometry && name != "" {
			fields[name] = cells[i]
		}
	}
	return visit(number, shape, fields)
}

// geometryOf gives an empty geometry for a row that has no place.
func (t *pointTable) geometryOf(cells []string, degrees bool) (geometry *godal.Geometry, err error) {
	isBlank := func(column int) bool {
		return slices.Contains([]string{"", "na", "n/a", "nan", "null"}, table.Fold(cells[column]))
	}
	if t.geometry >= 0 && isBlank(t.geometry) || t.geometry < 0 && (isBlank(t.east) || isBlank(t.north)) {
		return godal.NewGeometryFromWKT("POINT EMPTY", nil)
	}
	if t.geometry >= 0 {
		if text := cells[t.geometry]; text[0] == '{' {
			geometry, err = godal.NewGeometryFromGeoJSON(text)
		} else {
			geometry, err = godal.NewGeometryFromWKT(text, nil)
		}
		if err != nil {
			return nil, fmt.Errorf("%.60q is not a geometry; write it as WKT, such as \"POINT (10.5 49.5)\"", cells[t.geometry])
		}
		return geometry, nil
	}
	var place [2]float64
	for i, column := range []int{t.east, t.north} {
		var ok bool
		if place[i], ok = table.Float(strings.TrimSuffix(cells[column], "°")); !ok {
			return nil, fmt.Errorf("%q in the column %q is not a coordinate; write a plain number, such as -80.6658", cells[column], t.Columns[column])
		}
	}
	if degrees && (math.Abs(place[0]) > 360 || math.Abs(place[1]) > 90) {
		return nil, fmt.Errorf("%v, %v is no longitude and latitude; check that the columns are not swapped, or name the file's CRS", place[0], place[1])
	}
	return godal.NewGeometryFromWKT(fmt.Sprintf("POINT (%.17g %.17g)", place[0], place[1]), nil)
}
