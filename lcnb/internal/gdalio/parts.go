package gdalio

import (
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/internal/paths"
)

// Parts extends a source's [Source.Files] to every local file that reading it depends on: the sidecars and the
// sources of a VRT's own sources, whatever their names, and the files of a format that is a folder.
func Parts(files []string) []string {
	parts, seen := slices.Clone(files), map[string]bool{}
	for _, file := range files {
		seen[file] = true
	}
	for i := 1; i < len(parts); i++ { // GDAL has listed the first.
		if paths.OnDisk(parts[i]) == "" {
			continue
		}
		for _, file := range fileList(parts[i]) {
			// Two VRTs that name each other through "./" would give ever longer names.
			if clean := filepath.Clean(file); !seen[file] && !seen[clean] {
				seen[clean], parts = true, append(parts, file)
			}
		}
	}
	for _, part := range parts {
		_ = filepath.WalkDir(part, func(path string, _ fs.DirEntry, _ error) error {
			if path != part {
				parts = append(parts, path)
			}
			return nil
		})
	}
	return parts
}
