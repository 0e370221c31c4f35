package paths

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/lcnb-go/landcover/internal/atomicfile"
)

// IsTIFF goes by the name.
func IsTIFF(path string) bool {
	extension := strings.ToLower(filepath.Ext(path))
	return extension == ".tif" || extension == ".tiff"
}

// CheckOutputs refuses, before any work is done, to write over an input or where no file can be.
func CheckOutputs(inputs []string, outputs ...string) error {
	if err := cmp.Or(Spare(func() []string { return inputs }, outputs...), CheckUnprotected(outputs...)); err != nil {
		return err
	}
	for _, output := range outputs {
		if err := atomicfile.Probe(Expand(output)); err != nil {
			return err
		}
	}
	return nil
}

// Spare fails if an output is a folder, or holds one of the inputs, under any name or link.
// It asks for the inputs only if an output exists.
func Spare(inputs func() []string, outputs ...string) error {
	type identity struct{ device, inode any }
	identify := func(info os.FileInfo) identity {
		stat := info.Sys().(*syscall.Stat_t)
		return identity{stat.Dev, stat.Ino}
	}
	existing := map[identity]string{}
	for _, output := range outputs {
		info, err := os.Stat(Expand(output))
		switch {
		case errors.Is(err, os.ErrNotExist):
			continue
		case err != nil:
			return Error(output, err)
		case info.IsDir():
			return fmt.Errorf("%s: is a folder; give a file name", output)
		}
		existing[identify(info)] = output
	}
	if len(existing) == 0 {
		return nil
	}
	for _, input := range inputs() {
		if info, err := os.Stat(OnDisk(input)); err == nil && existing[identify(info)] != "" {
			return fmt.Errorf("%s: is one of the inputs, and would be lost; choose another output", existing[identify(info)])
		}
	}
	return nil
}

// CheckUnprotected fails if an output is a read-only file, which a rename would replace all the same.
func CheckUnprotected(outputs ...string) error {
	for _, output := range outputs {
		if info, err := os.Stat(Expand(output)); err == nil && info.Mode().IsRegular() && info.Mode()&0o222 == 0 {
			return fmt.Errorf("%s: is read-only; choose another output, or make it writable", output)
		}
	}
	return nil
}

// formats are the extensions that say what a file holds. Any other, or none, may name any file.
var formats = strings.Fields(`.tif .tiff .png .jpg .jpeg .jp2 .gif .bmp .webp .svg .pdf .html .htm .img .vrt .nc .hdf .h5 .asc .npy .npz
	.gpkg .shp .dbf .geojson .json .kml .kmz .mbtiles .csv .tsv .txt .xls .xlsx .xml .qml .hdr .zip .gz .lcnb .onnx .ipynb`)

// CheckFormat fails if a file's name promises another format than its own, whose usual extension comes first.
func CheckFormat(path, format string, own ...string) error {
	if extension := strings.ToLower(filepath.Ext(path)); slices.Contains(formats, extension) && !slices.Contains(own, extension) {
		return fmt.Errorf("%s: would hold %s, which is not a %s file; end its name in %s", path, format, extension, own[0])
	}
	return nil
}

// CheckTIFF is [CheckFormat] for a GeoTIFF.
func CheckTIFF(path string) error { return CheckFormat(path, "a GeoTIFF", ".tif", ".tiff") }

// OfMap is the file name of an image's map.
func OfMap(image string) string {
	if !IsTIFF(image) {
		return Stem(filepath.Base(image)) + ".tif"
	}
	return filepath.Base(image)
}

// OfChange is the file name of a tile's change, as DFC2021 has it.
func OfChange(tile string) string { return tile + "_predictions.tif" }
