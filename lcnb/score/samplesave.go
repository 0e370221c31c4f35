package score

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/internal/table"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

const (
	sampleFormat = 1
	lonLat       = "EPSG:4326"
)

// A savedPoint is a row or a feature. Each says which sample it is of, since spreadsheets
// and QGIS keep nothing but rows.
type savedPoint struct {
	ID        int    `json:"point"` // A GeoPackage would take "id" for its own key.
	Reference string `json:"reference"`
	Mapped    string `json:"mapped"`
	Column    int    `json:"column"`
	Row       int    `json:"row"`
	Sample    string `json:"sample"`

	place []json.Number // Longitude and latitude, or nil.
}

// Save writes the points as .geojson or .csv, with a column "reference" to fill in. A map
// with no CRS has only the CSV. It will not replace a file in which more points are checked.
func (s *Sample) Save(path string) error {
	if err := s.validate(); err != nil {
		return err
	}
	path = paths.Expand(path)
	points, write := s.saved(), writeCSV
	switch err := s.locate(points); strings.ToLower(filepath.Ext(path)) {
	case ".csv":
	case ".geojson":
		if write = writeGeoJSON; err != nil {
			return fmt.Errorf("%s: GeoJSON needs longitudes and latitudes, and %s has none (%w); save the sample as .csv", path, s.Map().Name(), err)
		}
	default:
		return fmt.Errorf("%s: a sample is saved as .geojson or .csv", path)
	}
	if err := cmp.Or(lineage.SourcesOf(s.Map()).Guard(path), s.mayReplace(path)); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error { return write(w, points) })
}

// mayReplace keeps a cell that is run again from wiping out days of checking.
func (s *Sample) mayReplace(path string) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return nil
	}
	records, _, err := readRecords(path)
	if err != nil || len(records) == 0 { // Features that lost their geometry are not read.
		return fmt.Errorf("%s: exists, and may hold references that would be lost; remove it or choose another name", path)
	}
	var checked int
	for _, r := range records {
		if r.cells["reference"] != "" {
			checked++
		}
	}
	if checked > s.checked() {
		return fmt.Errorf("%s: holds %d references, which would be lost; remove it or choose another name", path, checked)
	}
	return nil
}

func (s *Sample) saved() []savedPoint {
	var names [256]string
	classes := newClassReader(s.Map().Scheme())
	for _, class := range s.Map().Scheme().Classes {
		names[class.Code] = class.Name
		if code, err := classes.read(class.Name); err != nil || code != class.Code {
			names[class.Code] = fmt.Sprint("code ", s.Map().Scheme().SourceCode(class.Code))
		}
	}
	tag := fmt.Sprintf("lcnb%d-%s-n%d", sampleFormat, s.census.digest, s.drawn)
	points := make([]savedPoint, len(s.Points))
	for i, p := range s.Points {
		points[i] = savedPoint{ID: p.ID, Reference: names[p.Reference], Mapped: names[p.Mapped], Column: p.X, Row: p.Y, Sample: tag}
	}
	return points
}

// locate gives a place to every point or to none.
func (s *Sample) locate(points []savedPoint) error {
	grid := s.Map().Grid()
	if _, _, err := grid.PixelSize(); err != nil {
		return err
	}
	xs, ys := make([]float64, len(points)), make([]float64, len(points))
	for i, p := range points {
		xs[i], ys[i] = grid.ToMap(float64(p.Column)+0.5, float64(p.Row)+0.5)
	}
	if err := gdalio.Project(grid.CRS, lonLat, xs, ys); err != nil {
		return err
	}
	for i, x := range xs {
		if math.IsNaN(x) {
			return fmt.Errorf("point %d lies outside its CRS's domain", points[i].ID)
		}
	}
	degrees := func(v float64) json.Number { return json.Number(strconv.FormatFloat(v, 'f', 8, 64)) }
	for i := range points {
		points[i].place = []json.Number{degrees(math.Remainder(xs[i], 360)), degrees(ys[i])}
	}
	return nil
}

func writeCSV(w io.Writer, points []savedPoint) error {
	rows := [][]string{slices.Clone(sampleColumns)}
	if len(points) > 0 && points[0].place != nil {
		rows[0] = append(rows[0], "longitude", "latitude")
	}
	for _, p := range points {
		row := []string{strconv.Itoa(p.ID), p.Reference, p.Mapped, strconv.Itoa(p.Column), strconv.Itoa(p.Row), p.Sample}
		for _, degrees := range p.place {
			row = append(row, degrees.String())
		}
		if rows = append(rows, row); strings.ContainsFunc(p.Mapped+p.Reference, func(r rune) bool { return r > unicode.MaxASCII }) {
			rows[0][0] = "\ufeffpoint" // Else Excel reads a legacy code page.
		}
	}
	return table.Write(w, rows)
}

// writeGeoJSON puts a feature on each line, which suits an editor and version control.
func writeGeoJSON(w io.Writer, points []savedPoint) error {
	lines := make([]string, len(points))
	for i, p := range points {
		properties, err := json.Marshal(p)
		if err != nil {
			return err
		}
		lines[i] = fmt.Sprintf(`{"type":"Feature","properties":%s,"geometry":{"type":"Point","coordinates":[%s,%s]}}`, properties, p.place[0], p.place[1])
	}
	_, err := fmt.Fprintf(w, "{\"type\":\"FeatureCollection\",\"features\":[\n%s\n]}\n", strings.Join(lines, ",\n"))
	return err
}
