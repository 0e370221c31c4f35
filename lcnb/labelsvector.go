package lcnb

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"image"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/internal/table"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// classFields are the usual names of the field that holds a feature's class, the likeliest first.
var classFields = []string{"code", "class", "label", "classvalue", "class id", "landcover", "land cover", "classname", "class name",
	"class code", "gridcode", "code 18", "code 12", "code 06", "code 00", "code 90"} // The last are CORINE's.

// OpenLabelsOn returns labels on a grid: from a raster, as [Labels.Align] puts them
// there, or from polygons, lines or points in GeoJSON, GeoPackage, Shapefile or CSV.
// Options.Layer and Options.Field may each give several names, separated by commas.
//
// A polygon labels the pixels whose centres it holds, a later feature covers an
// earlier one, and every other pixel is [NoData].
func (o Options) OpenLabelsOn(grid Grid, path string, scheme *Scheme) (*Labels, error) {
	return asLabels(o.openClassMapOn(grid, path, scheme))
}

// OpenTruthOn is [Options.OpenLabelsOn] for a reference map. A note counts the points that
// lie outside the grid or share a pixel, since a score leaves them out.
func (o Options) OpenTruthOn(grid Grid, path string, scheme *Scheme) (*Truth, error) {
	m, err := o.openClassMapOn(grid, path, scheme)
	if err == nil {
		o.noteDroppedPoints(grid, path)
	}
	return asTruth(m, err)
}

func (o Options) openClassMapOn(grid Grid, path string, scheme *Scheme) (*classMap, error) {
	m, err := o.openClassMap(path, scheme)
	if err == nil {
		return m.alignTo(grid)
	}
	if !errors.Is(err, ErrVector) {
		return nil, err
	}
	if scheme == nil {
		return nil, fmt.Errorf("%s: %w; name its scheme", download.Redact(path), ErrNoScheme)
	}
	if err := cmp.Or(grid.validate(), scheme.Validate()); err != nil {
		return nil, err
	}
	return o.rasterize(grid, path, scheme)
}

func (o Options) rasterize(grid Grid, path string, scheme *Scheme) (*classMap, error) {
	query, err := o.queryFor(grid)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", download.Redact(path), err)
	}
	var shapes []gdalio.Shape
	var codes []uint8
	features, digest := 0, sha256.New()
	reach, book := noBounds, scheme.codeBook()
	var merged bool
	query.Blank = new(int)
	name, crs, err := gdalio.EachFeature(path, query, func(_ int, shape gdalio.Shape, fields map[string]string) error {
		code, err := o.codeOf(fields, scheme, book, &merged)
		features, reach = features+1, reach.including(shape.Bounds)
		if err == nil && grid.touches(shape.Bounds) {
			shapes, codes = append(shapes, shape), append(codes, code)
			fmt.Fprint(digest, shape, code)
		}
		return err
	})
	switch {
	case err != nil:
		return nil, err
	case features == 0:
		return nil, fmt.Errorf("%s: holds no polygon, line or point", name)
	case len(shapes) == 0 && crs == "" && grid.CRS != "" && reach.West >= -180 && reach.East <= 360 && max(-reach.South, reach.North) <= 90:
		o.CRS = "EPSG:4326"
		m, err := o.rasterize(grid, path, scheme)
		if err == nil {
			notes.Say(name, readAsDegrees)
		}
		return m, err
	case len(shapes) == 0 && reach == noBounds:
		return nil, fmt.Errorf("%s: read in %s, its features lie far from %s; check both CRSs", name, gdalio.CRSName(crs), grid.extent())
	case len(shapes) == 0:
		return nil, fmt.Errorf("%s: read in %s, its features lie within %v, and none overlaps %s; check both CRSs",
			name, gdalio.CRSName(crs), reach, grid.extent())
	}
	noteMissedFeatures(name, grid, shapes, features, *query.Blank)
	if merged {
		notes.Say(name, "%s", book.extra.describe(scheme))
	}
	identity := fmt.Sprintf("features %x %s", digest.Sum(nil), scheme.key())
	return &classMap{scheme: scheme, raster: computed(name, grid, 1, NoData, identity, func(win image.Rectangle) (*Block[uint8], error) {
		// Unlike Window, this also shifts a grid that is not georeferenced.
		part := Grid{Width: win.Dx(), Height: win.Dy(), Transform: grid.affine(), CRS: grid.CRS}
		part.Transform[0], part.Transform[3] = grid.ToMap(float64(win.Min.X), float64(win.Min.Y))
		var near []gdalio.Shape
		var values []uint8
		for i, shape := range shapes {
			if part.touches(shape.Bounds) {
				near, values = append(near, shape), append(values, codes[i])
			}
		}
		pix, err := part.burn(near, values)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		return &Block[uint8]{pix, win, 1}, nil
	}, codesIn(scheme))}, nil
}

func (o Options) queryFor(grid Grid) (gdalio.VectorQuery, error) {
	query := gdalio.VectorQuery{Layer: o.Layer, FromCRS: o.CRS, ToCRS: grid.CRS, Frame: grid.frame()}
	if o.CRS != "" {
		if _, err := gdalio.ToWKT(o.CRS); err != nil {
			return query, err
		}
	}
	if !(o.Radius >= 0 && o.Radius < 1e6) {
		return query, fmt.Errorf("the radius %v is not a distance in metres", o.Radius)
	}
	if o.Radius > 0 {
		width, height, err := grid.PixelSize()
		if err != nil {
			return query, fmt.Errorf("a radius in metres needs an image on the ground, but %w", err)
		}
		t := grid.affine()
		query.Radius = o.Radius * math.Sqrt(math.Abs(t[1]*t[5]-t[2]*t[4])/(width*height))
	}
	return query, nil
}

// codeOf sets merged if the feature has a class that the scheme reads as another.
func (o Options) codeOf(fields map[string]string, scheme *Scheme, book codeBook, merged *bool) (uint8, error) {
	field, err := o.classField(fields)
	if err != nil {
		return 0, err
	}
	text := strings.TrimSpace(fields[field])
	value, isNumber := table.Float(table.Number(text))
	if !isNumber {
		value, err = strconv.ParseFloat(text, 64) // NaN is unlabelled.
		isNumber = err == nil
	}
	// Names are compared without their dashes, so -1 must not be taken for a class named 1.
	if i := scheme.indexOfName(text); i >= 0 && (!(value < 0) || scheme.Classes[i].Name == text) {
		return scheme.Classes[i].Code, nil
	}
	if isNumber {
		if code := book.decode(value); code != unknownCode {
			*merged = *merged || book.extra.merges(value)
			return uint8(code), nil
		}
		if o.NoData != nil && value == *o.NoData {
			return NoData, nil
		}
	}
	if o.DropUnknown {
		return NoData, nil
	}
	return 0, fmt.Errorf("its field %q holds %q, which is neither a code nor a class of the scheme %v", field, text, scheme)
}

func (o Options) classField(fields map[string]string) (string, error) {
	names, wanted := slices.Sorted(maps.Keys(fields)), classFields
	if o.Field != "" {
		wanted = append([]string{o.Field}, strings.Split(o.Field, ",")...)
	} else if len(names) == 1 {
		return names[0], nil
	}
	for _, want := range wanted {
		if i := slices.IndexFunc(names, func(name string) bool { return table.Fold(name) == table.Fold(want) }); i >= 0 {
			return names[i], nil
		}
	}
	return "", fmt.Errorf("has the fields %q; name the one that holds its class with --field (in Go, Options.Field)", names)
}
