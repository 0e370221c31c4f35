package gdalio

import (
	"strings"

	"github.com/airbusgeo/godal"
)

// Points returns the places of a point or a multipoint, and nothing for any other shape.
func (s Shape) Points() [][2]float64 {
	geometry, err := godal.NewGeometryFromWKB(s.wkb, nil, godal.ErrLogger(about("points")))
	if err != nil {
		return nil
	}
	defer geometry.Close()
	return pointsOf(geometry)
}

func pointsOf(geometry *godal.Geometry) (points [][2]float64) {
	switch kind := geometry.Name(); {
	case geometry.Empty():
	case kind == "POINT":
		if box, err := geometry.Bounds(); err == nil {
			points = append(points, [2]float64{box[0], box[1]})
		}
	case strings.HasSuffix(kind, "POINT") || strings.HasSuffix(kind, "COLLECTION"):
		for i := range geometry.GeometryCount() {
			if part, err := geometry.SubGeometry(i); err == nil {
				points = append(points, pointsOf(part)...)
			}
		}
	}
	return points
}
