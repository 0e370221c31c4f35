// Package engine opens GoMLX's XLA backend and keeps its panics inside.
package engine

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"

	"github.com/gomlx/compute"
	"github.com/gomlx/go-xla/compute/xla"
	"github.com/gomlx/go-xla/pjrt"

	"github.com/lcnb-go/landcover/internal/home"
	"github.com/lcnb-go/landcover/internal/paths"
)

// ErrMissing reports that no plugin is installed.
var ErrMissing = errors.New(`the XLA engine is not installed; run "lcnb install"`)

// Plugin finds the PJRT plugin: $LCNB_ENGINE, lcnb's own, or one that GoMLX
// installed. There is no fallback to the pure-Go backend, which is hundreds of times slower.
func Plugin() (string, error) {
	if path := paths.Expand(os.Getenv("LCNB_ENGINE")); path != "" {
		if _, err := os.Stat(path); err != nil || !strings.HasPrefix(path, "/") {
			return "", fmt.Errorf(`LCNB_ENGINE is %q, which is not the absolute path of a file; unset it and run "lcnb install"`, path)
		}
		return path, nil
	}
	if dir, err := home.Find(); err == nil {
		if _, err := os.Stat(dir.Engine()); err == nil {
			return dir.Engine(), nil
		}
	}
	var newest string
	for name, path := range pjrt.AvailablePlugins() {
		if strings.HasPrefix(name, "cpu") {
			newest = max(newest, path)
		}
	}
	if newest == "" {
		return "", ErrMissing
	}
	return newest, nil
}

// Open returns the process's one backend.
var Open = sync.OnceValues(func() (backend compute.Backend, err error) {
	path, err := Plugin()
	if err != nil {
		return nil, err
	}
	if err := Guard(func() error { backend, err = xla.New(path); return err }); err != nil {
		return nil, fmt.Errorf(`%s: the XLA engine does not load (%w); delete it and run "lcnb install"`, path, err)
	}
	return backend, nil
})

// Guard runs GoMLX code, which reports mistakes in a graph by panicking.
func Guard(run func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			text, _, _ := strings.Cut(fmt.Sprint(cause), "\n")
			err = errors.New(cmp.Or(text, "GoMLX failed without a message"))
		}
	}()
	return run()
}
