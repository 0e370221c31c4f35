package paths

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// IsTIFF goes by the name.
func IsTIFF(path string) bool {
	extension := strings.ToLower(filepath.Ext(path))
	return extension == ".tif" || extension == ".tiff"
}

// CheckOutputs refuses, before any work is done, to write over an input or where no file can be.
func CheckOutputs(inputs []string, outputs ...string) error {
	resolve := func(path string) string {
		path, _ = filepath.Abs(Expand(path))
		if resolved, err := filepath.EvalSymlinks(path); err == nil {
			return resolved
		}
		return path
	}
	isInput := map[string]bool{}
	for _, input := range inputs {
		if archive, _, zipped := SplitZip(Expand(input)); zipped {
			input = archive
		}
		isInput[resolve(input)] = true
	}
	for _, output := range outputs {
		info, err := os.Stat(Expand(output))
		switch {
		case errors.Is(err, os.ErrNotExist):
		case err != nil:
			return Error(output, err)
		case info.IsDir():
			return fmt.Errorf("%s: is a folder; give a file name", output)
		case isInput[resolve(output)]:
			return fmt.Errorf("%s: is one of the inputs, and would be lost; choose another output", output)
		}
	}
	return nil
}

// OfMap is the file name of an image's map.
func OfMap(image string) string {
	if !IsTIFF(image) {
		return Stem(filepath.Base(image)) + ".tif"
	}
	return filepath.Base(image)
}

// OfChange is the file name of a tile's change, as DFC2021 has it.
func OfChange(tile string) string { return tile + "_predictions.tif" }
