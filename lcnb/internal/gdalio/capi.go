package gdalio

// This file holds the few things that godal does not wrap.

/*
#cgo pkg-config: gdal
#cgo CFLAGS: -D_LARGEFILE64_SOURCE
#include <stdlib.h>
#include <gdal.h>
#include <cpl_string.h>
#include <cpl_vsi.h>
#include <ogr_api.h>

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/resource.h>

// Each thread's arena reserves 64 MB of addresses, which soon exhausts a small "ulimit -v".
__attribute__((constructor)) static void spare_addresses(void) {
	struct rlimit limit;
	if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur < (rlim_t)8 << 30) mallopt(M_ARENA_MAX, 1);
}
static void give_back(void) { malloc_trim(0); }
#else
static void give_back(void) {}
#endif

static void push_quiet(void) { CPLErrorReset(); CPLPushErrorHandler(CPLQuietErrorHandler); }

// GDAL's first complaint names the cause, and later ones its consequences.
static __thread char first_failure[256];
static void CPL_STDCALL keep_first(CPLErr kind, CPLErrorNum number, const char *message) {
	if (kind >= CE_Failure && !first_failure[0]) CPLStrlcpy(first_failure, message, sizeof first_failure);
}
static void push_keeping_first(void) { first_failure[0] = 0; CPLPushErrorHandler(keep_first); }
static const char *pop_first(void) { CPLPopErrorHandler(); return first_failure; }

static char **file_list(const char *path) {
	GDALDatasetH ds = GDALOpenEx(path, GDAL_OF_RASTER | GDAL_OF_READONLY, NULL, NULL, NULL);
	if (ds == NULL) return NULL;
	char **files = GDALGetFileList(ds);
	GDALClose(ds);
	return files;
}

static CPLErr add_empty_overviews(GDALDatasetH ds, int count, int *factors) {
	return GDALBuildOverviews(ds, "NONE", count, factors, 0, NULL, NULL, NULL);
}

static long long file_size(const char *path) {
	VSIStatBufL stat;
	return VSIStatL(path, &stat) == 0 ? stat.st_size : -1;
}
*/
import "C"

import (
	"cmp"
	"errors"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"unsafe"

	"github.com/airbusgeo/godal"
)

// quietly keeps calls that take no error handler from printing. It returns the last
// failure that GDAL reported meanwhile, if any.
func quietly(call func()) (complaint string) {
	runtime.LockOSThread() // GDAL's handlers are per thread.
	defer runtime.UnlockOSThread()
	C.push_quiet()
	defer C.CPLPopErrorHandler()
	call()
	if C.CPLGetLastErrorType() < C.CE_Failure {
		return ""
	}
	return C.GoString(C.CPLGetLastErrorMsg())
}

// forgetRemote drops what GDAL remembers of a file on the web, which may have changed.
func forgetRemote(path string) {
	start()
	name := C.CString(path)
	defer C.free(unsafe.Pointer(name))
	C.VSICurlPartialClearCache(name)
}

// giveBackMemory returns freed memory to the system. Else it stays scattered over the threads' arenas.
func giveBackMemory() { C.give_back() }

// fileSize is -1 if it is not known.
func fileSize(path string) int64 {
	name := C.CString(path)
	defer C.free(unsafe.Pointer(name))
	return int64(C.file_size(name))
}

// fieldsOf returns a feature's fields as text, and "" for a null, which godal takes for 0.
func fieldsOf(feature *godal.Feature) map[string]string {
	handle := *(*C.OGRFeatureH)(unsafe.Pointer(feature)) // A Feature holds nothing else.
	fields := map[string]string{}
	for i := range C.OGR_F_GetFieldCount(handle) {
		name := C.GoString(C.OGR_Fld_GetNameRef(C.OGR_F_GetFieldDefnRef(handle, i)))
		fields[name] = C.GoString(C.OGR_F_GetFieldAsString(handle, i))
	}
	return fields
}

// readBlock decodes one stored block of a band into pix. It goes around GDAL's cache, and reports whether it could.
func readBlock(band godal.Band, column, row int, pix []uint8) bool {
	handle := *(*C.GDALRasterBandH)(unsafe.Pointer(&band)) // A Band holds nothing else.
	return checked(func() C.CPLErr { return C.GDALReadBlock(handle, C.int(column), C.int(row), unsafe.Pointer(&pix[0])) }) == nil
}

// writeBlock encodes one stored block of a band, and goes around GDAL's cache too.
func writeBlock(band godal.Band, column, row int, pix []uint8) error {
	handle := *(*C.GDALRasterBandH)(unsafe.Pointer(&band))
	return checked(func() C.CPLErr { return C.GDALWriteBlock(handle, C.int(column), C.int(row), unsafe.Pointer(&pix[0])) })
}

// checked turns a call's failure into an error.
func checked(call func() C.CPLErr) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	C.push_keeping_first()
	status := call()
	if complaint := C.GoString(C.pop_first()); complaint != "" || status != C.CE_None {
		return errors.New(cmp.Or(complaint, "GDAL failed without a message"))
	}
	return nil
}

// Files lists every file that a raster is read from: itself, its sidecars, and the
// sources of a VRT.
func (s Source) Files() []string {
	files := []string{s.Path}
	if s.skipsSidecars() {
		return files
	}
	for i := 0; i < len(files); i++ {
		if i > 0 && !strings.EqualFold(filepath.Ext(files[i]), ".vrt") {
			continue
		}
		for _, file := range fileList(files[i]) {
			if !slices.Contains(files, file) {
				files = append(files, file)
			}
		}
	}
	return files
}

func fileList(path string) (files []string) {
	name := C.CString(path)
	defer C.free(unsafe.Pointer(name))
	quietly(func() {
		list := C.file_list(name)
		defer C.CSLDestroy(list)
		for _, file := range unsafe.Slice(list, C.CSLCount(list)) {
			files = append(files, C.GoString(file))
		}
	})
	return files
}

func addEmptyOverviews(ds *godal.Dataset, factors []int) error {
	handle := *(*C.GDALDatasetH)(unsafe.Pointer(ds)) // A Dataset holds nothing else.
	levels := make([]C.int, len(factors))
	for i, factor := range factors {
		levels[i] = C.int(factor)
	}
	return checked(func() C.CPLErr { return C.add_empty_overviews(handle, C.int(len(levels)), &levels[0]) })
}

// bytesOf is the size of one value. godal's own method panics on a type that it does not know, such as Int64.
func bytesOf(kind godal.DataType) int { return int(C.GDALGetDataTypeSizeBytes(C.GDALDataType(kind))) }
