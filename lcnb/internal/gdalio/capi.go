package gdalio

// This file holds the few things that godal does not wrap.

/*
#cgo pkg-config: gdal
#include <stdlib.h>
#include <gdal.h>
#include <cpl_string.h>
#include <cpl_vsi.h>

static void push_quiet(void) { CPLErrorReset(); CPLPushErrorHandler(CPLQuietErrorHandler); }

static char **file_list(const char *path) {
	GDALDatasetH ds = GDALOpenEx(path, GDAL_OF_RASTER | GDAL_OF_READONLY, NULL, NULL, NULL);
	if (ds == NULL) return NULL;
	char **files = GDALGetFileList(ds);
	GDALClose(ds);
	return files;
}
*/
import "C"

import (
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"unsafe"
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
