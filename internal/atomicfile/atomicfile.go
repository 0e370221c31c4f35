// Package atomicfile writes files so that a reader sees the old content or the
// new, and never a part of either.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Replace has fill create a file at a temporary name beside path, then renames
// it to path. It creates missing folders. On failure path is untouched.
// It also removes the temporary files that killed programs left in that folder.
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
	temp, release, err := reserve(filepath.Dir(path), path)
	if err != nil {
		return writeError(path, err)
	}
	defer release()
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

// Probe fails if [Replace] could not create a file at path. It creates no folder.
func Probe(path string) error {
	dir := filepath.Dir(path)
	for dir != filepath.Dir(dir) {
		if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		dir = filepath.Dir(dir)
	}
	_, release, err := reserve(dir, path)
	if err != nil {
		return fmt.Errorf("%w; choose another folder than %s, or make it writable", writeError(path, err), dir)
	}
	release()
	return nil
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
