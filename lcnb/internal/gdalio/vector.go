package gdalio

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/airbusgeo/godal"
)

// VectorExtensions are those of the usual files of polygons and points.
var VectorExtensions = []string{".geojson", ".json", ".gpkg", ".shp", ".fgb", ".kml", ".gml"}

// A Shape is a feature's geometry.
type Shape struct {
	wkb    []byte
	Bounds [4]float64 // West, south, east and north.

	IsPolygon bool // It has only polygons, whose Area is in the CRS's units.
	Area      float64
}

// A VectorQuery says which features to read, and how.
type VectorQuery struct {
	Layer   string  // One name, or several separated by commas.
	FromCRS string  // Replaces the layer's own.
	ToCRS   string  // "" leaves the coordinates as they are.
	Radius  float64 // Widens points and lines, in ToCRS's units.

	// Blank, if set, counts the features that have no geometry.
	Blank *int

	// Frame, if set, is the grid in ToCRS that the features are for. They are then true only on it and near it.
	Frame Frame
	mover *mover
}

// IsVector reports whether a file is named like one of features, or GDAL finds some in it.
func IsVector(name string) bool {
	source, err := locate(name, VectorExtensions)
	if err != nil {
		return false
	}
	switch extension := strings.ToLower(filepath.Ext(source.Name)); {
	case strings.HasPrefix(extension, ".tif"):
		return false
	case extension == ".csv" || extension == ".tsv":
		return true
	case extension != ".gpkg" && slices.Contains(VectorExtensions, extension):
		return true
	}
	ds, err := openVector(source)
	if err != nil {
		return false
	}
	defer closeQuietly(ds)
	return len(ds.Layers()) > 0
}

func openVector(s Source) (*godal.Dataset, error) {
	start()
	ds, err := godal.Open(s.Path, godal.VectorOnly(), godal.SiblingFiles(), godal.ErrLogger(about(s.Name)))
	if err != nil {
		return nil, fmt.Errorf("%s: %s", s.Name, s.whyUnreadable("a file of polygons or points", err))
	}
	return ds, nil
}

// EachFeature visits the features that have a geometry, numbered from 1, with their
// fields as text. It returns the file's name for messages, and the CRS that it was read in.
func EachFeature(name string, q VectorQuery, visit func(number int, shape Shape, fields map[string]string) error) (shown, crs string, err error) {
	source, err := locate(name, VectorExtensions)
	if err != nil {
		return "", "", err
	}
	q.mover = &mover{frame: q.Frame}
	if isTableName(source.Name) {
		t, err := readPointTable(source, q.FromCRS)
		if err == nil {
			return source.Name, t.crs, t.eachRow(source, q, visit)
		}
		if !hasGeometry(source) { // GDAL reads a column WKT in any encoding.
			return "", "", err
		}
	}
	ds, err := openVector(source)
	if err != nil {
		return "", "", err
	}
	defer closeQuietly(ds)
	layers, err := chooseLayers(ds, q.Layer)
	if err != nil {
		return "", "", fmt.Errorf("%s: %w", source.Name, err)
	}
	given := q.FromCRS
	for _, layer := range layers {
		// A truncated file just ends early, and only complains on the side.
		complaint := quietly(func() {
			q.FromCRS = cmp.Or(given, crsOf(layer))
			err = readFeatures(layer, q, visit)
		})
		if err == nil && complaint != "" {
			err = fmt.Errorf("is truncated or damaged (%s)", complaint)
		}
		if err != nil && len(layers) > 1 {
			err = fmt.Errorf("layer %q: %w", layer.Name(), err)
		}
		if err != nil {
			return "", "", fmt.Errorf("%s: %w", source.Name, err)
		}
		crs = cmp.Or(crs, q.FromCRS)
	}
	return source.Name, crs, nil
}

// crsOf is "" for a layer that has none, or has the stand-in that a GeoPackage must name.
func crsOf(layer godal.Layer) string {
	ref := layer.SpatialRef()
	if *ref == (godal.SpatialRef{}) {
		return ""
	}
	wkt, err := ref.WKT()
	if err != nil || strings.HasPrefix(CRSName(wkt), "Undefined ") {
		return ""
	}
	return wkt
}

func chooseLayers(ds *godal.Dataset, list string) (chosen []godal.Layer, err error) {
	// A GeoPackage keeps its styles in a layer without geometry.
	layers := slices.DeleteFunc(ds.Layers(), func(layer godal.Layer) bool { return layer.Type() == godal.GTNone })
	var names []string
	for _, layer := range layers {
		names = append(names, layer.Name())
	}
	switch {
	case len(layers) == 0:
		return nil, errors.New("holds no polygon, line or point; its tables have no geometry")
	case list == "" && len(layers) == 1:
		return layers, nil
	case list == "":
		return nil, fmt.Errorf("has the layers %q; name the one to read with --layer (in Go, Options.Layer), or several separated by commas", names)
	}
	find := func(wanted string) int {
		return slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) })
	}
	if i := find(list); i >= 0 {
		return layers[i : i+1], nil
	}
	for name := range strings.SplitSeq(list, ",") {
		i := find(strings.TrimSpace(name))
		if i < 0 {
			return nil, fmt.Errorf("has no layer %q; it has the layers %q", strings.TrimSpace(name), names)
		}
		chosen = append(chosen, layers[i])
	}
	return chosen, nil
}

func readFeatures(layer godal.Layer, q VectorQuery, visit func(int, Shape, map[string]string) error) error {
	for number := 1; ; number++ {
		feature := layer.NextFeature()
		if feature == nil {
			return nil
		}
		shape, err := shapeOf(feature.Geometry(), q)
		if err == nil && shape.wkb != nil {
			err = visit(number, shape, fieldsOf(feature))
		}
		feature.Close()
		if err != nil {
			return fmt.Errorf("feature %d: %w", number, err)
		}
	}
}

func shapeOf(geometry *godal.Geometry, q VectorQuery) (shape Shape, err error) {
	if isNull(geometry) || geometry.Empty() {
		if q.Blank != nil {
			*q.Blank++
		}
		return Shape{}, nil
	}
	// An arc is no arc in another CRS, so it is straightened first.
	if straight, err := straighten(geometry); err != nil {
		return Shape{}, err
	} else if straight != nil {
		defer straight.Close()
		geometry = straight
	}
	var far bool
	if q.FromCRS != "" && q.ToCRS != "" && !SameCRS(q.FromCRS, q.ToCRS) {
		var near *godal.Geometry
		unnoticed(func() { near, far, err = q.mover.move(geometry, q.FromCRS, q.ToCRS) })
		if err != nil {
			return Shape{}, fmt.Errorf("its coordinates cannot be moved from %s to %s; check the file's CRS", CRSName(q.FromCRS), CRSName(q.ToCRS))
		}
		if near != nil {
			defer near.Close()
			geometry = near
		}
	}
	if far { // Its bounds are empty, and its points are only somewhere outside the frame.
		shape.Bounds = [4]float64{math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)}
		shape.wkb, err = geometry.WKB()
		return shape, err
	}
	if q.Radius > 0 {
		if wide, err := widen(geometry, q.Radius); err != nil {
			return Shape{}, err
		} else if wide != nil {
			defer wide.Close()
			geometry = wide
		}
	}
	if shape.IsPolygon = strings.HasSuffix(geometry.Name(), "POLYGON"); shape.IsPolygon {
		shape.Area = geometry.Area()
	}
	if shape.Bounds, err = geometry.Bounds(); err != nil {
		return Shape{}, err
	}
	shape.wkb, err = geometry.WKB()
	return shape, err
}

// isNull tells a feature without geometry, for which godal has no test.
func isNull(geometry *godal.Geometry) bool { return *geometry == godal.Geometry{} }

// Burn draws shapes, each over the last, in their values. A polygon takes the pixels whose centres it holds.
func Burn(frame Frame, background uint8, shapes []Shape, values []uint8) ([]uint8, error) {
	frame.CRS = ""
	pix := slices.Repeat([]uint8{background}, frame.Width*frame.Height)
	if len(shapes) == 0 {
		return pix, nil
	}
	log := godal.ErrLogger(about("rasterize"))
	ds, err := create(godal.Memory, "", frame, 1, godal.Byte)
	if err != nil {
		return nil, err
	}
	defer closeQuietly(ds)
	if err := cmp.Or(ds.SetGeoTransform(frame.Transform, log), ds.Write(0, 0, pix, frame.Width, frame.Height, log)); err != nil {
		return nil, err
	}
	for i, shape := range shapes {
		geometry, err := godal.NewGeometryFromWKB(shape.wkb, nil, log)
		if err != nil {
			return nil, err
		}
		err = ds.RasterizeGeometry(geometry, godal.Values(float64(values[i])), log)
		geometry.Close()
		if err != nil {
			return nil, err
		}
	}
	return pix, ds.Read(0, 0, pix, frame.Width, frame.Height, log)
}
