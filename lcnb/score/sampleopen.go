package score

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/internal/table"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

var (
	sampleColumns = []string{"point", "reference", "mapped", "column", "row", "sample"}
	sampleTag     = regexp.MustCompile(`^lcnb(\d+)(?: ([0-9a-f]{12}) n(\d{1,7})$)?`) // Once folded.
)

// A record is a row or a feature as it was read.
type record struct {
	where string
	cells map[string]string
	x, y  float64 // Of a feature.
}

// OpenSample reads a sample of m that [Sample.Save] wrote and someone filled in, also
// after a spreadsheet or a GIS has saved it again. A sample of another map is an error.
func OpenSample(ctx context.Context, m lcnb.Map, path string) (*Sample, error) {
	path = paths.Expand(path)
	records, crs, err := readRecords(path)
	if err != nil {
		return nil, err
	}
	s := &Sample{path: path, Points: make([]Point, len(records))}
	digest, err := s.readPixels(records)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	byTile := map[image.Point][]*Point{}
	for i, p := range s.Points {
		corner := image.Pt(p.X, p.Y).Div(censusTile).Mul(censusTile)
		byTile[corner], s.Points[i].Mapped = append(byTile[corner], &s.Points[i]), lcnb.NoData
	}
	s.census, err = takeCensus(ctx, m, func(block *lcnb.Block[uint8]) {
		for _, p := range byTile[block.Rect.Min] {
			if image.Pt(p.X, p.Y).In(block.Rect) {
				p.Mapped = block.At(p.X, p.Y)[0]
			}
		}
	})
	if err != nil {
		return nil, err
	}
	if digest != s.census.digest {
		return nil, fmt.Errorf("%s: was drawn from another map than %s; give the map that it came from, or draw a new sample", path, m.Name())
	}
	if err := cmp.Or(s.readClasses(records), s.checkPlaces(records, crs)); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if err := s.validate(); err != nil {
		return nil, err
	}
	slices.SortFunc(s.Points, func(a, b Point) int { return cmp.Compare(a.ID, b.ID) })
	return s, nil
}

// readRecords also returns the CRS of their places, or "" if they have none.
func readRecords(path string) (records []record, crs string, err error) {
	if slices.Contains(gdalio.VectorExtensions, strings.ToLower(filepath.Ext(path))) {
		_, crs, err = gdalio.EachFeature(path, gdalio.VectorQuery{}, func(number int, shape gdalio.Shape, fields map[string]string) error {
			r := record{fmt.Sprint("feature ", number), map[string]string{}, shape.Bounds[0], shape.Bounds[1]}
			for name, value := range fields {
				name, value = table.Fold(name), strings.TrimSpace(value)
				if other := r.cells[name]; other != "" && value != "" && other != value && slices.Contains(sampleColumns, name) {
					return fmt.Errorf("has two fields named %q", name)
				}
				r.cells[name] = cmp.Or(value, r.cells[name])
			}
			for _, name := range sampleColumns {
				if _, ok := r.cells[name]; !ok {
					return fmt.Errorf("has no field %q; a sample has %s", name, strings.Join(sampleColumns, ", "))
				}
			}
			records = append(records, r)
			return nil
		})
		return records, crs, err
	}
	t, err := table.Read(path, sampleColumns...)
	if err != nil {
		return nil, "", err
	}
	columns := map[string]int{}
	for _, name := range sampleColumns {
		columns[name] = t.Column(name)
	}
	for _, row := range t.Rows {
		r := record{where: fmt.Sprint("line ", row.Line), cells: map[string]string{}}
		for name, i := range columns {
			r.cells[name] = row.Cells[i]
		}
		records = append(records, r)
	}
	return records, "", nil
}

// readPixels reads all that needs no map, and returns the digest of the one that was sampled.
func (s *Sample) readPixels(records []record) (digest string, err error) {
	if len(records) == 0 {
		return "", errors.New("has no points")
	}
	for i, r := range records {
		tag := sampleTag.FindStringSubmatch(table.Fold(r.cells["sample"]))
		switch {
		case tag != nil && tag[1] != strconv.Itoa(sampleFormat):
			return "", fmt.Errorf("is in sample format %s, and this release reads up to %d; update lcnb", tag[1], sampleFormat)
		case tag == nil || tag[2] == "":
			return "", fmt.Errorf("%s has %q under \"sample\", which lcnb did not write; points cannot be added to a random sample", r.where, r.cells["sample"])
		case tag[0] != table.Fold(records[0].cells["sample"]):
			return "", fmt.Errorf("%s and %s are of different samples", records[0].where, r.where)
		}
		digest = tag[2]
		s.drawn, _ = strconv.Atoi(tag[3]) // It is a few digits.
		for j, number := range []*int{&s.Points[i].ID, &s.Points[i].X, &s.Points[i].Y} {
			name := []string{"point", "column", "row"}[j]
			if *number, err = strconv.Atoi(table.Number(r.cells[name])); err != nil {
				return "", fmt.Errorf("%s has %q under %q, which is not plainly a whole number", r.where, r.cells[name], name)
			}
		}
	}
	return digest, nil
}

func (s *Sample) readClasses(records []record) (err error) {
	classes := newClassReader(s.Map().Scheme())
	for i, r := range records {
		p := &s.Points[i]
		if mapped, err := classes.read(r.cells["mapped"]); err != nil || mapped != p.Mapped {
			return fmt.Errorf("%s has %q under \"mapped\", which %s does not have at column %d, row %d; only \"reference\" may be edited, and the map needs the scheme that it was sampled in",
				r.where, r.cells["mapped"], s.Map().Name(), p.X, p.Y)
		}
		if p.Reference, err = classes.read(r.cells["reference"]); err != nil {
			return fmt.Errorf("%s: the reference %w", r.where, err)
		}
	}
	return nil
}

// checkPlaces finds a point that was dragged, whose reference is then of other ground.
func (s *Sample) checkPlaces(records []record, crs string) error {
	grid := s.Map().Grid()
	width, height, err := grid.PixelSize()
	if crs == "" || err != nil {
		return nil
	}
	xs, ys := make([]float64, len(records)), make([]float64, len(records))
	for i, p := range s.Points {
		xs[i], ys[i] = grid.ToMap(float64(p.X)+0.5, float64(p.Y)+0.5)
	}
	foundXs, foundYs := make([]float64, len(records)), make([]float64, len(records))
	for i, r := range records {
		foundXs[i], foundYs[i] = r.x, r.y
	}
	if err := cmp.Or(gdalio.Project(grid.CRS, lonLat, xs, ys), gdalio.Project(crs, lonLat, foundXs, foundYs)); err != nil {
		return err
	}
	const metresPerDegree, betweenDatums = 111_320, 3 // Programs differ by a few metres on a change of datum.
	for i, r := range records {
		if sum := foundXs[i] + foundYs[i]; math.IsNaN(sum) || math.IsInf(sum, 0) {
			return fmt.Errorf("%s has the coordinates %v, %v, which are not a place in the file's CRS", r.where, r.x, r.y)
		}
		east := math.Remainder(foundXs[i]-xs[i], 360) * math.Cos(ys[i]*math.Pi/180)
		if off := metresPerDegree * math.Hypot(east, foundYs[i]-ys[i]); !(off <= math.Hypot(width, height)/2+betweenDatums) {
			return fmt.Errorf("%s lies %.0f m from where it was drawn; move it back to column %d, row %d of the map, or delete it", r.where, off, s.Points[i].X, s.Points[i].Y)
		}
	}
	return nil
}

// A classReader knows each way of writing a class.
type classReader struct {
	scheme *lcnb.Scheme
	codes  map[string][]uint8
}

func newClassReader(scheme *lcnb.Scheme) classReader {
	c := classReader{scheme, map[string][]uint8{}}
	add := func(text string, code uint8) {
		if text = table.Fold(text); text != "" && !slices.Contains(c.codes[text], code) {
			c.codes[text] = append(c.codes[text], code)
		}
	}
	for _, class := range scheme.Classes {
		add(class.Name, class.Code)
		for _, text := range []string{fmt.Sprint(scheme.SourceCode(class.Code)), fmt.Sprint("code ", scheme.SourceCode(class.Code))} {
			if scheme.SourceCode(class.Code) < 0 {
				c.codes[text] = []uint8{class.Code} // Folding drops the sign.
			} else {
				add(text, class.Code)
			}
		}
	}
	if scheme.ChangeOf != nil {
		for _, class := range scheme.ChangeOf.Classes {
			add(class.Name+" to "+class.Name, lcnb.NoChange)
		}
	}
	return c
}

// blanks are how people and programs write that there is no value.
var blanks = []string{"", "?", "na", "n/a", "#n/a", "nan", "null", `\n`, "255"}

// read returns NoData for a blank.
func (c classReader) read(cell string) (uint8, error) {
	text := table.Fold(table.Number(cell))
	if number, ok := table.Float(strings.TrimPrefix(cell, "code ")); ok && number < 0 {
		text = table.Number(cell) // Folding drops the sign.
	}
	switch codes := c.codes[text]; {
	case len(codes) == 1:
		return codes[0], nil
	case len(codes) > 1:
		return 0, fmt.Errorf("%q could be either of two classes; write \"code %d\" or \"code %d\"", cell, c.scheme.SourceCode(codes[0]), c.scheme.SourceCode(codes[1]))
	case slices.Contains(blanks, text):
		return lcnb.NoData, nil
	}
	return 0, fmt.Errorf("%q is not a name or a code of %v", cell, c.scheme)
}
