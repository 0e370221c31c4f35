// Package paths interprets file names as users type them.
package paths

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Expand replaces a leading "~" by the home folder, as no shell does in a notebook.
func Expand(path string) string {
	if path != "~" && !strings.HasPrefix(path, "~/") {
		return path
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return path
	}
	return filepath.Join(home, path[1:])
}

// Stem is the file's name without its folder and extension.
func Stem(path string) string {
	return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
}

// SameFolder reports whether two folders, which need not exist, are one.
func SameFolder(a, b string) bool {
	a, _ = filepath.Abs(a) // With no working folder, nothing can be written at a relative path.
	b, _ = filepath.Abs(b)
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	if firstErr == nil || secondErr == nil {
		return os.SameFile(first, second)
	}
	return a == b || filepath.Base(a) == filepath.Base(b) && SameFolder(filepath.Dir(a), filepath.Dir(b))
}

// Error restates a file system error as "path: cause".
func Error(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// SplitZip splits a path that is a zip file, or leads into one, as in a.zip/folder/b.tif.
func SplitZip(path string) (archive, member string, ok bool) {
	path = filepath.Clean(path)
	for archive = path; archive != filepath.Dir(archive); archive = filepath.Dir(archive) {
		if info, err := os.Stat(archive); err == nil {
			ok = info.Mode().IsRegular() && strings.EqualFold(filepath.Ext(archive), ".zip")
			return archive, strings.TrimPrefix(path[len(archive):], "/"), ok
		}
	}
	return "", "", false
}

// IsClutter reports whether a path is one of the shadow files that macOS leaves in copies and zips.
func IsClutter(path string) bool {
	return strings.HasPrefix(filepath.Base(path), "._") || strings.Contains(path, "__MACOSX")
}
