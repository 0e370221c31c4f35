package gdalio

/*
#include <gdal.h>
#include <ogr_api.h>
*/
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/filestamp"
	"github.com/lcnb-go/landcover/internal/paths"
)

// sqliteLogs end the names of the files in which SQLite keeps changes that the database itself still lacks, or must undo.
var sqliteLogs = []string{"-wal", "-journal"}

// updatePackage has add write a layer with these fields into a copy of the GeoPackage at path, which then replaces it.
// The copy has no layer of that name. If there is nothing to keep, add finds no file.
func updatePackage(path, layer string, fields []string, add func(temp string) error) error {
	err := atomicfile.ReplaceWithSidecars(path, func(temp string) error {
		keeps, err := isSQLite(path)
		if err != nil {
			return err
		}
		if !keeps {
			return add(temp)
		}
		copied := stateOfPackage(path)
		if err := cannotWrite(path, copyPackage(path, temp)); err != nil {
			return err
		}
		if err := removeOwnLayer(temp, layer, fields); err != nil {
			return fmt.Errorf("%s: %s", path, strings.ReplaceAll(err.Error(), temp, path))
		}
		if err := add(temp); err != nil {
			return err
		}
		info, err := os.Stat(path)
		if err != nil || stateOfPackage(path) != copied {
			return fmt.Errorf("%s: another program changed it meanwhile, and those changes would be lost; close it there, and try again", path)
		}
		return cannotWrite(path, os.Chmod(temp, info.Mode().Perm()))
	})
	if err == nil {
		removeAll(path+"-wal", path+"-shm", path+"-journal") // SQLite would replay the old file's into the new.
	}
	return err
}

func isSQLite(path string) (bool, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	if err != nil {
		return false, paths.Error(path, err)
	}
	defer file.Close()
	const magic = "SQLite format 3\x00"
	head, err := io.ReadAll(io.LimitReader(file, int64(len(magic))))
	if err != nil {
		return false, paths.Error(path, err)
	}
	return string(head) == magic, nil
}

// stateOfPackage differs after any write to a GeoPackage.
func stateOfPackage(path string) (state string) {
	for _, suffix := range append([]string{""}, sqliteLogs...) {
		if stamp, err := filestamp.Of(path + suffix); err == nil {
			state += stamp.String()
		}
	}
	return state
}

func copyPackage(from, to string) error {
	for _, suffix := range append([]string{""}, sqliteLogs...) {
		source, err := os.Open(from + suffix)
		if suffix != "" && errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return err
		}
		target, err := os.Create(to + suffix)
		if err == nil {
			_, err = io.Copy(target, source)
			err = cmp.Or(err, target.Close())
		}
		if err = cmp.Or(err, source.Close()); err != nil {
			return err
		}
	}
	return nil
}

// openPackage opens a GeoPackage for writing, or makes one if there is no file. It returns nil if it cannot.
func openPackage(text cStrings, path string) C.GDALDatasetH {
	start()
	if _, err := os.Stat(path); err == nil {
		drivers := []*C.char{text.of("GPKG"), nil}
		return C.GDALOpenEx(text.of(path), C.GDAL_OF_VECTOR|C.GDAL_OF_UPDATE|C.GDAL_OF_VERBOSE_ERROR, &drivers[0], nil, nil)
	}
	driver := C.GDALGetDriverByName(text.of("GPKG"))
	if driver == nil {
		return nil
	}
	return C.GDALCreate(driver, text.of(path), 0, 0, 0, C.GDT_Unknown, nil)
}

// removeOwnLayer deletes a layer from an earlier export. One of that name with other fields is someone's own work.
func removeOwnLayer(path, name string, fields []string) (err error) {
	text := cStrings{}
	defer text.free()
	complaint := quietly(func() {
		ds := openPackage(text, path)
		if ds == nil {
			err = errGDAL
			return
		}
		defer C.GDALClose(ds)
		for i := range C.GDALDatasetGetLayerCount(ds) {
			layer := C.GDALDatasetGetLayer(ds, i)
			found := C.GoString(C.OGR_L_GetName(layer))
			if !strings.EqualFold(found, name) {
				continue
			}
			if has := fieldNames(layer); !slices.Equal(has, fields) {
				err = fmt.Errorf("has a layer %s with the fields %q, which would be lost; rename that layer, or choose another output", found, has)
			} else if C.GDALDatasetDeleteLayer(ds, i) != C.OGRERR_NONE {
				err = errGDAL
			}
			return
		}
	})
	if errors.Is(err, errGDAL) {
		return fmt.Errorf("is not a GeoPackage that can be added to (%s), and what it holds would be lost; remove it, or choose another output", cmp.Or(complaint, err.Error()))
	}
	return err
}

func fieldNames(layer C.OGRLayerH) (names []string) {
	definition := C.OGR_L_GetLayerDefn(layer)
	for i := range C.OGR_FD_GetFieldCount(definition) {
		names = append(names, C.GoString(C.OGR_Fld_GetNameRef(C.OGR_FD_GetFieldDefn(definition, i))))
	}
	return names
}
