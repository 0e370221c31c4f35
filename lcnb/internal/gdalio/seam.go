package gdalio

/*
#include <math.h>
#include <stdlib.h>
#include <cpl_error.h>
#include <ogr_api.h>
#include <ogr_srs_api.h>

static int project_own_degrees(OGRSpatialReferenceH crs, int count, double *xs, double *ys) {
	OGRSpatialReferenceH degrees = OSRCloneGeogCS(crs);
	if (degrees == NULL) return 0;
	OSRSetAxisMappingStrategy(degrees, OAMS_TRADITIONAL_GIS_ORDER);
	OGRCoordinateTransformationH transform = OCTNewCoordinateTransformation(degrees, crs);
	int ok = transform != NULL && OCTTransform(transform, count, xs, ys, NULL);
	OCTDestroyCoordinateTransformation(transform);
	OSRRelease(degrees);
	return ok;
}

static void gather(OGRGeometryH geometry, double centre, double period) {
	int parts = OGR_G_GetGeometryCount(geometry);
	for (int i = 0; i < parts; i++) gather(OGR_G_GetGeometryRef(geometry, i), centre, period);
	for (int i = parts > 0 ? 0 : OGR_G_GetPointCount(geometry); i-- > 0;) {
		double x = OGR_G_GetX(geometry, i);
		if (fabs(x - centre) > period / 2 * (1 + 1e-9)) {
			OGR_G_SetPoint_2D(geometry, i, x - period * round((x - centre) / period), OGR_G_GetY(geometry, i));
		}
	}
}
*/
import "C"

import (
	"runtime"
	"unsafe"

	"github.com/airbusgeo/godal"
)

// unnoticed is quietly for a call that may well fail. An enclosing quietly neither sees that failure nor forgets an earlier one.
func unnoticed(call func()) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	kind, number, message := C.CPLGetLastErrorType(), C.CPLGetLastErrorNo(), C.CString(C.GoString(C.CPLGetLastErrorMsg()))
	defer C.free(unsafe.Pointer(message))
	quietly(call)
	C.CPLErrorSetState(kind, number, message)
}

// projectOwnDegrees projects longitudes and latitudes on a CRS's own datum, in place, and reports whether it could.
func projectOwnDegrees(ref *godal.SpatialRef, xs, ys []float64) (ok bool) {
	handle := *(*C.OGRSpatialReferenceH)(unsafe.Pointer(ref)) // It is a SpatialRef's first field.
	unnoticed(func() {
		ok = C.project_own_degrees(handle, C.int(len(xs)), (*C.double)(&xs[0]), (*C.double)(&ys[0])) != 0
	})
	return ok
}

// transformWhole moves a geometry to another CRS, and keeps it in one piece if it lies across that CRS's seam.
// Otherwise a field on the antimeridian would become a band round the world.
func transformWhole(geometry *godal.Geometry, from, to string) error {
	period := Period(to)
	box, err := geometry.Bounds()
	if err != nil {
		return err
	}
	return withTransform(from, to, func(transform *godal.Transform) error {
		if err := geometry.Transform(transform); err != nil || period == 0 {
			return err
		}
		x, y := []float64{(box[0] + box[2]) / 2}, []float64{(box[1] + box[3]) / 2}
		unnoticed(func() {
			if transform.TransformEx(x, y, nil, nil) == nil {
				C.gather(handleOfGeometry(geometry), C.double(x[0]), C.double(period))
			}
		})
		return nil
	})
}

func handleOfGeometry(geometry *godal.Geometry) C.OGRGeometryH {
	type layout struct { // That of a godal.Geometry.
		isOwned bool
		handle  C.OGRGeometryH
	}
	return (*layout)(unsafe.Pointer(geometry)).handle
}
