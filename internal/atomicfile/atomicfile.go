// Package atomicfile writes files so that a reader sees the old content or the
// new, and never a part of either.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Replace has fill create a file at a temporary name beside path, then renames
// it to path. It creates missing folders. On failure path is untouched.
func Replace(path string, fill func(temp string) error) error {
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		return fmt.Errorf("%s: is a folder; give a file name", path)
	}
	if err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s: is a device or a pipe; give a file name", path)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return writeError(path, err)
	}
	temp := filepath.Join(filepath.Dir(path), tempPrefix(path)+rand.Text()[:10]+".tmp")
	// Creating it first turns an unwritable folder into a plain error.
	if err := os.WriteFile(temp, nil, 0o666); err != nil {
		return writeError(path, err)
	}
	defer os.Remove(temp)
	if err := fill(temp); err != nil {
		return err
	}
	if err := flush(temp); err != nil {
		return writeError(path, err)
	}
	return writeError(path, os.Rename(temp, path))
}

func tempPrefix(path string) string {
	return fmt.Sprintf(".lcnb-%.6x-", sha256.Sum256([]byte(filepath.Base(path))))
}

// Sweep removes what a program left behind that was killed while it replaced path. None may be doing so now.
func Sweep(path string) {
	entries, _ := os.ReadDir(filepath.Dir(path))
	prefix := tempPrefix(path)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), prefix) {
			os.RemoveAll(filepath.Join(filepath.Dir(path), entry.Name()))
		}
	}
}

// ReplaceWithSidecars is [Replace] for a format of several files. Fill works in a
// folder of its own, under the final name, and the file at path is renamed last.
func ReplaceWithSidecars(path string, fill func(temp string) error) error {
	return Replace(path, func(temp string) error {
		dir := temp + ".d"
		if err := os.Mkdir(dir, 0o777); err != nil {
			return writeError(path, err)
		}
		defer os.RemoveAll(dir)
		if err := fill(filepath.Join(dir, filepath.Base(path))); err != nil {
			return err
		}
		if err := os.Rename(filepath.Join(dir, filepath.Base(path)), temp); err != nil {
			return writeError(path, err)
		}
		sidecars, err := os.ReadDir(dir)
		for _, sidecar := range sidecars {
			err = errors.Join(err, os.Rename(filepath.Join(dir, sidecar.Name()), filepath.Join(filepath.Dir(path), sidecar.Name())))
		}
		return writeError(path, err)
	})
}

// Write replaces path with what write produces.
func Write(path string, write func(io.Writer) error) error {
	return Replace(path, func(temp string) error {
		file, err := os.OpenFile(temp, os.O_WRONLY, 0)
		if err != nil {
			return writeError(path, err)
		}
		buffered := bufio.NewWriter(file)
		err = write(buffered)
		if err == nil {
			err = buffered.Flush()
		}
		if closeErr := file.Close(); err == nil {
			err = closeErr
		}
		return writeError(path, err)
	})
}

// WriteBytes replaces path with content.
func WriteBytes(path string, content []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

func flush(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	return file.Sync()
}

// writeError names the user's path in place of the temporary one.
func writeError(path string, err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: cannot write: %w", path, err)
}
