package gdalio

/*
#include <stdlib.h>
#include <ogr_api.h>

// straightened returns a copy of a geometry that has only points, lines and polygons, which are all that GDAL burns.
static OGRGeometryH straightened(OGRGeometryH geometry) {
	switch (OGR_GT_Flatten(OGR_G_GetGeometryType(geometry))) {
	case wkbTriangle:
		return OGR_G_ForceTo(OGR_G_Clone(geometry), wkbPolygon, NULL);
	case wkbTIN:
	case wkbPolyhedralSurface:
		return OGR_G_ForceTo(OGR_G_Clone(geometry), wkbMultiPolygon, NULL);
	case wkbGeometryCollection: {
		OGRGeometryH parts = OGR_G_CreateGeometry(wkbGeometryCollection);
		for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++) {
			OGRGeometryH part = straightened(OGR_G_GetGeometryRef(geometry, i));
			if (part != NULL && OGR_G_AddGeometryDirectly(parts, part) != OGRERR_NONE) OGR_G_DestroyGeometry(part);
		}
		return parts;
	}
	default:
		return OGR_G_GetLinearGeometry(geometry, 1, NULL); // An arc gets a vertex at each degree.
	}
}

static unsigned char *straightened_wkb(const void *wkb, int size, int *new_size) {
	OGRGeometryH geometry = NULL;
	if (OGR_G_CreateFromWkb(wkb, NULL, &geometry, size) != OGRERR_NONE) return NULL;
	OGRGeometryH straight = straightened(geometry);
	OGR_G_DestroyGeometry(geometry);
	if (straight == NULL) return NULL;
	unsigned char *out = malloc(*new_size = OGR_G_WkbSize(straight));
	if (out != NULL) OGR_G_ExportToIsoWkb(straight, wkbNDR, out);
	OGR_G_DestroyGeometry(straight);
	return out;
}
*/
import "C"

import (
	"fmt"
	"slices"
	"strings"
	"unsafe"

	"github.com/airbusgeo/godal"
)

var straightKinds = []string{"POINT", "LINESTRING", "POLYGON", "MULTIPOINT", "MULTILINESTRING", "MULTIPOLYGON"}

// straighten returns a new geometry without curves or surfaces, or nil if the geometry is of a plain kind already.
func straighten(geometry *godal.Geometry) (*godal.Geometry, error) {
	if slices.Contains(straightKinds, geometry.Name()) {
		return nil, nil
	}
	wkb, err := geometry.WKB()
	if err != nil {
		return nil, err
	}
	var size C.int
	straight := C.straightened_wkb(unsafe.Pointer(&wkb[0]), C.int(len(wkb)), &size)
	if straight == nil {
		return nil, fmt.Errorf("its %s cannot be drawn with straight lines; convert the file with \"ogr2ogr -nlt CONVERT_TO_LINEAR\"", geometry.Name())
	}
	defer C.free(unsafe.Pointer(straight))
	return godal.NewGeometryFromWKB(C.GoBytes(unsafe.Pointer(straight), size), nil)
}

// widen returns a new geometry in which each point and line has become a polygon, or nil if it has none.
func widen(geometry *godal.Geometry, radius float64) (*godal.Geometry, error) {
	kind := geometry.Name()
	if strings.Contains(kind, "POINT") || strings.Contains(kind, "LINE") {
		return geometry.Buffer(radius, 8)
	}
	if kind != "GEOMETRYCOLLECTION" {
		return nil, nil
	}
	parts, err := godal.NewGeometryFromWKT("GEOMETRYCOLLECTION EMPTY", nil)
	if err != nil {
		return nil, err
	}
	for i := range geometry.GeometryCount() {
		if err := addWidened(parts, geometry, i, radius); err != nil {
			parts.Close()
			return nil, err
		}
	}
	return parts, nil
}

func addWidened(to, from *godal.Geometry, i int, radius float64) error {
	part, err := from.SubGeometry(i)
	if err != nil {
		return err
	}
	wide, err := widen(part, radius)
	if err != nil {
		return err
	}
	if wide != nil {
		defer wide.Close()
		part = wide
	}
	return to.AddGeometry(part)
}
