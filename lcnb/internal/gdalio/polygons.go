package gdalio

// godal's Polygonize cannot be interrupted, so this file calls GDAL itself.

/*
#include <stdlib.h>
#include <gdal.h>
#include <gdal_alg.h>
#include <ogr_api.h>
#include <ogr_srs_api.h>

static int unless_stopped(double done, const char *message, void *stop) { return !__atomic_load_n((int *)stop, __ATOMIC_RELAXED); }

static CPLErr polygonize(GDALDatasetH raster, OGRLayerH layer, int *stop) {
	GDALRasterBandH band = GDALGetRasterBand(raster, 1);
	return GDALPolygonize(band, GDALGetMaskBand(band), layer, 0, NULL, unless_stopped, stop);
}

static OGRLayerH create_layer(GDALDatasetH ds, const char *name, OGRSpatialReferenceH crs, int indexed) {
	char *options[] = {indexed ? "SPATIAL_INDEX=YES" : "SPATIAL_INDEX=NO", NULL};
	return GDALDatasetCreateLayer(ds, name, crs, wkbPolygon, options);
}

static OGRErr add_field(OGRLayerH layer, const char *name, OGRFieldType type) {
	OGRFieldDefnH field = OGR_Fld_Create(name, type);
	OGRErr err = OGR_L_CreateField(layer, field, 0);
	OGR_Fld_Destroy(field);
	return err;
}
*/
import "C"

import (
	"cmp"
	"context"
	"errors"
	"image"
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/airbusgeo/godal"
)

// Polygons describe a GeoPackage of a map's patches. Its fields are code, Fields and hectares.
type Polygons struct {
	Frame  Frame
	Layer  string
	Fields []string
	Codes  [256]int64 // What the field code holds for each code.
	// Values holds each code's Fields. A code with none has no polygons, and 255 must be one.
	Values [256][]string
	// RingArea returns the square metres within a ring, which is in the frame's CRS. With nil, hectares are null.
	RingArea    func(ring [][2]float64) float64
	MinHectares float64
}

// errGDAL stands for whatever GDAL complained of.
var errGDAL = errors.New("GDAL failed")

// WritePolygons traces the windows that fill hands to put. They and the bare polygons pass
// through scratch files, so that neither is held in memory. Any other layers at path are kept.
func WritePolygons(ctx context.Context, path string, p Polygons, fill func(put func(image.Rectangle, []uint8) error) error) error {
	return updatePackage(path, p.Layer, slices.Concat([]string{"code"}, p.Fields, []string{"hectares"}), func(temp string) error {
		raster, bare := temp+".tif", temp+".bare.gpkg"
		defer removeAll(raster, raster+".aux.xml", bare)
		err := p.writeCodes(raster, path, fill)
		if err != nil {
			return err
		}
		complaint := quietly(func() { err = p.trace(ctx, raster, bare, temp) })
		if complaint != "" && (err == nil || errors.Is(err, errGDAL)) {
			err = errors.New(complaint)
		}
		return cmp.Or(ctx.Err(), cannotWrite(path, err))
	})
}

func (p *Polygons) writeCodes(scratch, path string, fill func(put func(image.Rectangle, []uint8) error) error) error {
	const skipped = 255
	log, frame := godal.ErrLogger(about(path)), p.Frame
	frame.CRS = ""
	ds, err := create(godal.GTiff, scratch, frame, 1, godal.Byte, "TILED=YES", "COMPRESS=DEFLATE", "ZLEVEL=1", "BIGTIFF=IF_SAFER")
	if err != nil {
		return cannotWrite(path, err)
	}
	if err = cannotWrite(path, ds.SetNoData(skipped)); err == nil {
		err = fill(func(win image.Rectangle, codes []uint8) error {
			for i, code := range codes {
				if p.Values[code] == nil {
					codes[i] = skipped
				}
			}
			return cannotWrite(path, ds.Write(win.Min.X, win.Min.Y, codes, win.Dx(), win.Dy(), log))
		})
	}
	return cmp.Or(err, cannotWrite(path, ds.Close(log)))
}

// cStrings are freed together.
type cStrings map[string]*C.char

func (all cStrings) of(text string) *C.char {
	if all[text] == nil {
		all[text] = C.CString(text)
	}
	return all[text]
}

func (all cStrings) free() {
	for _, text := range all {
		C.free(unsafe.Pointer(text))
	}
}

// newCRS is apart from the shared ones, whose lock a long export would hold.
func newCRS(text *C.char) (C.OGRSpatialReferenceH, bool) {
	crs := C.OSRNewSpatialReference(nil)
	C.OSRSetAxisMappingStrategy(crs, C.OAMS_TRADITIONAL_GIS_ORDER)
	return crs, C.OSRSetFromUserInput(crs, text) == C.OGRERR_NONE
}

// inPackage adds a layer whose first field is code to a GeoPackage, and has fill write it in one transaction.
func inPackage(text cStrings, path, name string, crs C.OGRSpatialReferenceH, indexed C.int, codeType C.OGRFieldType, fill func(C.OGRLayerH) error) error {
	ds := openPackage(text, path)
	if ds == nil {
		return errGDAL
	}
	defer C.GDALClose(ds)
	layer := C.create_layer(ds, text.of(name), crs, indexed)
	if layer == nil || C.add_field(layer, text.of("code"), codeType) != C.OGRERR_NONE || C.GDALDatasetStartTransaction(ds, 0) != C.OGRERR_NONE {
		return errGDAL
	}
	if err := fill(layer); err != nil {
		return err
	}
	if C.GDALDatasetCommitTransaction(ds) != C.OGRERR_NONE {
		return errGDAL
	}
	return nil
}

func (p *Polygons) trace(ctx context.Context, rasterPath, barePath, path string) error {
	text := cStrings{}
	defer text.free()
	// With no CRS at all, a GeoPackage would claim degrees.
	crs, ok := newCRS(text.of(cmp.Or(p.Frame.CRS, `LOCAL_CS["Undefined Cartesian SRS"]`)))
	defer C.OSRRelease(crs)
	raster := C.GDALOpen(text.of(rasterPath), C.GA_ReadOnly)
	if raster == nil {
		return errGDAL
	}
	defer C.GDALClose(raster)
	if !ok {
		return errGDAL
	}
	codeType := C.OGRFieldType(C.OFTInteger)
	if slices.ContainsFunc(p.Codes[:], func(code int64) bool { return code != int64(int32(code)) }) {
		codeType = C.OFTInteger64
	}
	return inPackage(text, barePath, "bare", crs, 0, C.OFTInteger, func(bare C.OGRLayerH) error {
		stop := new(int32)
		defer context.AfterFunc(ctx, func() { atomic.StoreInt32(stop, 1) })()
		if C.polygonize(raster, bare, (*C.int)(stop)) != C.CE_None {
			return errGDAL
		}
		return inPackage(text, path, p.Layer, crs, 1, codeType, func(layer C.OGRLayerH) error { return p.describe(ctx, text, bare, layer) })
	})
}

// describe copies the polygons that are large enough, and fills in their fields.
func (p *Polygons) describe(ctx context.Context, text cStrings, from, to C.OGRLayerH) error {
	for _, name := range p.Fields {
		if C.add_field(to, text.of(name), C.OFTString) != C.OGRERR_NONE {
			return errGDAL
		}
	}
	if C.add_field(to, text.of("hectares"), C.OFTReal) != C.OGRERR_NONE {
		return errGDAL
	}
	copyOne := func(bare C.OGRFeatureH) error {
		feature := C.OGR_F_Create(C.OGR_L_GetLayerDefn(to))
		defer C.OGR_F_Destroy(feature)
		if p.RingArea != nil {
			hectares := p.squareMetres(C.OGR_F_GetGeometryRef(bare)) / 1e4
			if hectares < p.MinHectares*(1-1e-6) { // Rounding must not drop a polygon of just that size.
				return nil
			}
			C.OGR_F_SetFieldDouble(feature, C.int(1+len(p.Fields)), C.double(hectares))
		}
		code := C.OGR_F_GetFieldAsInteger(bare, 0)
		C.OGR_F_SetFieldInteger64(feature, 0, C.GIntBig(p.Codes[uint8(code)]))
		for i, value := range p.Values[uint8(code)] {
			C.OGR_F_SetFieldString(feature, C.int(1+i), text.of(value))
		}
		if C.OGR_F_SetGeometry(feature, C.OGR_F_GetGeometryRef(bare)) != C.OGRERR_NONE || C.OGR_L_CreateFeature(to, feature) != C.OGRERR_NONE {
			return errGDAL
		}
		return nil
	}
	C.OGR_L_ResetReading(from)
	for bare := C.OGR_L_GetNextFeature(from); bare != nil; bare = C.OGR_L_GetNextFeature(from) {
		err := cmp.Or(copyOne(bare), ctx.Err())
		if C.OGR_F_Destroy(bare); err != nil {
			return err
		}
	}
	return nil
}

// squareMetres is the area of a polygon's first ring less that of its holes.
func (p *Polygons) squareMetres(polygon C.OGRGeometryH) (area float64) {
	for i := range C.OGR_G_GetGeometryCount(polygon) {
		handle := C.OGR_G_GetGeometryRef(polygon, i)
		ring := make([][2]float64, C.OGR_G_GetPointCount(handle))
		if len(ring) == 0 {
			continue
		}
		const stride = C.int(unsafe.Sizeof(ring[0]))
		x, y := &ring[0][0], &ring[0][1]
		C.OGR_G_GetPoints(handle, unsafe.Pointer(x), stride, unsafe.Pointer(y), stride, nil, 0)
		if i == 0 {
			area = p.RingArea(ring)
		} else {
			area -= p.RingArea(ring)
		}
	}
	return area
}
