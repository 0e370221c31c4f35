package gdalio

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/internal/atomicfile"
)

// A Plain describes a file that holds pixels and their place, and nothing else.
type Plain struct {
	Frame        Frame
	Bands        int
	Driver, Type string
	Options      []string
	// Guard may refuse to have files replaced. It is asked once the format's own sidecars are known.
	Guard func(paths ...string) error
}

var plainTypes = map[string]struct {
	kind   godal.DataType
	lo, hi float64 // Both 0 for floating point.
}{
	"uint8": {godal.Byte, 0, math.MaxUint8}, "uint16": {godal.UInt16, 0, math.MaxUint16},
	"int16": {godal.Int16, math.MinInt16, math.MaxInt16}, "int32": {godal.Int32, math.MinInt32, math.MaxInt32},
	"float32": {kind: godal.Float32}, "float64": {kind: godal.Float64},
}

// WritePlain writes the windows that fill hands to put. A value that the type cannot hold is an error.
func WritePlain(path string, p Plain, fill func(put func(image.Rectangle, []float32) error) error) error {
	stored, known := plainTypes[strings.ToLower(p.Type)]
	if !known {
		return fmt.Errorf("%s: unknown pixel type %q; choose uint8, uint16, int16, int32, float32 or float64", path, p.Type)
	}
	misfit := func(v float32) bool {
		return stored.hi != 0 && !(float64(v) >= stored.lo && float64(v) <= stored.hi && float64(v) == math.Trunc(float64(v)))
	}
	log := godal.ErrLogger(about(path))
	return atomicfile.ReplaceWithSidecars(path, func(temp string) error {
		ds, err := create(godal.DriverName(p.Driver), temp, p.Frame, p.Bands, stored.kind, p.Options...)
		if err != nil {
			return cannotWrite(path, err)
		}
		err = fill(func(win image.Rectangle, pix []float32) error {
			if i := slices.IndexFunc(pix, misfit); i >= 0 {
				return fmt.Errorf("%s: the value %v cannot be stored as %s", path, pix[i], p.Type)
			}
			return cannotWrite(path, ds.Write(win.Min.X, win.Min.Y, pix, win.Dx(), win.Dy(), log))
		})
		err = cmp.Or(err, cannotWrite(path, ds.Close(log)))
		if err == nil && p.Driver == "ENVI" {
			err = cannotWrite(path, dropFolderFromHeader(temp))
		}
		if err == nil && p.Guard != nil {
			err = p.Guard(destinations(temp, path)...)
		}
		if err == nil {
			removeSidecars(path)
		}
		return err
	})
}

// destinations lists where the files beside temp will go.
func destinations(temp, path string) (all []string) {
	entries, _ := os.ReadDir(filepath.Dir(temp))
	for _, entry := range entries {
		all = append(all, filepath.Join(filepath.Dir(path), entry.Name()))
	}
	return all
}

// dropFolderFromHeader undoes GDAL's describing an ENVI file by the path that it was written at.
func dropFolderFromHeader(temp string) error {
	dir := filepath.Dir(temp) + "/"
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if path := dir + entry.Name(); path != temp {
			text, failure := os.ReadFile(path)
			err = errors.Join(err, failure, os.WriteFile(path, bytes.ReplaceAll(text, []byte(dir), nil), 0o666))
		}
	}
	return err
}
