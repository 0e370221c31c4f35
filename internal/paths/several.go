package paths

import (
	"os"
	"strings"
)

// Exists reports whether a path names a file or a folder, or leads into a zip.
func Exists(path string) bool {
	_, err := os.Stat(Expand(path))
	_, _, zipped := SplitZip(Expand(path))
	return err == nil || zipped
}

// SplitList splits paths at commas, unless the whole is one file's name or one address. It keeps a comma that is
// within quotes, as in NETCDF:"a,b.nc":ndvi, or within the name of a file that exists.
func SplitList(list string) (files []string) {
	if _, err := os.Stat(Expand(list)); err == nil || strings.HasPrefix(strings.ToLower(list), "http") && strings.Count(list, "://") == 1 {
		return []string{list}
	}
	for parts := strings.Split(list, ","); len(parts) > 0; {
		take := 1
		for n := 1; n <= len(parts); n++ {
			joined := strings.Join(parts[:n], ",")
			if quotes := strings.Count(joined, `"`); Exists(joined) || quotes > 0 && quotes%2 == 0 {
				take = n
				break
			}
			if _, err := os.Stat(Expand(parts[min(n, len(parts)-1)])); err == nil {
				break
			}
		}
		files, parts = append(files, strings.Join(parts[:take], ",")), parts[take:]
	}
	return files
}
