package paths

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// wrappers match GDAL's names for a part of a file, and capture the name within.
var wrappers = []*regexp.Regexp{
	regexp.MustCompile(`^/vsisubfile/[^,]*,(.+)$`),
	regexp.MustCompile(`^/vsi(?:zip|gzip|tar|7z|rar)/\{(.+)\}`),
	regexp.MustCompile(`^/vsi(?:zip|gzip|tar|7z|rar)/(.+)$`),
	regexp.MustCompile(`^vrt://([^?]+)`),
	regexp.MustCompile(`^[A-Z][A-Z0-9_]+:[^"]*"([^"]+)"`), // NETCDF:"a.nc":ndvi
	regexp.MustCompile(`^GTIFF_DIR:\d+:(.+)$`),
	regexp.MustCompile(`^[A-Z][A-Z0-9_]+:([^:]+)`),
	regexp.MustCompile(`^([^:]+):`), // a.gpkg:layer
}

// OnDisk returns the file or folder that holds what a name stands for, such as the zip of "a.zip/b.tif", or "" if there is none.
func OnDisk(name string) string {
	name = Expand(name)
	if _, err := os.Stat(name); err == nil {
		return name
	}
	for _, wrapper := range wrappers {
		if parts := wrapper.FindStringSubmatch(name); parts != nil && !strings.HasPrefix(name[len(parts[0]):], "//") {
			return OnDisk(parts[1])
		}
	}
	for parent := filepath.Dir(name); parent != filepath.Dir(parent); parent = filepath.Dir(parent) {
		if info, err := os.Stat(parent); err == nil && info.Mode().IsRegular() {
			return parent
		}
	}
	return ""
}
