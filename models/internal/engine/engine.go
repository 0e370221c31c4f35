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
	"github.com/lcnb-go/landcover/models/internal/tuned"
)

// ErrMissing reports that no plugin is installed.
var ErrMissing = errors.New(`the XLA engine is not installed; run "lcnb install"`)

// Plugin finds the PJRT plugin: $LCNB_ENGINE, GoMLX's for a GPU that is present, lcnb's own, or GoMLX's
// for the CPU. There is no fallback to the pure-Go backend, which is hundreds of times slower.
func Plugin() (string, error) {
	_, err := os.Stat("/dev/nvidiactl")
	return findPlugin(err == nil, pjrt.AvailablePlugins)
}

// findPlugin calls installed only if it must, as that loads every plugin.
func findPlugin(hasGPU bool, installed func() map[string]string) (string, error) {
	if path := paths.Expand(os.Getenv("LCNB_ENGINE")); path != "" {
		if _, err := os.Stat(path); err != nil || !strings.HasPrefix(path, "/") {
			return "", fmt.Errorf(`LCNB_ENGINE is %q, which is not the absolute path of a file; unset it and run "lcnb install"`, path)
		}
		return path, nil
	}
	newest := func(kind string) (newest string) {
		for name, path := range installed() {
			if strings.HasPrefix(name, kind) {
				newest = max(newest, path)
			}
		}
		return newest
	}
	if hasGPU {
		if path := newest("cuda"); path != "" {
			return path, nil
		}
	}
	if dir, err := home.Find(); err == nil {
		if _, err := os.Stat(dir.Engine()); err == nil {
			return dir.Engine(), nil
		}
	}
	if path := newest("cpu"); path != "" {
		return path, nil
	}
	return "", ErrMissing
}

// Open returns the process's one backend.
func Open() (compute.Backend, error) {
	e, err := load()
	return e.backend, err
}

// Describe loads the engine, and says which it is.
func Describe() (string, error) {
	e, err := load()
	return e.description, err
}

type loaded struct {
	backend     compute.Backend
	description string
}

var load = sync.OnceValues(func() (loaded, error) {
	path, err := Plugin()
	if err != nil {
		return loaded{}, err
	}
	var backend compute.Backend
	if err := Guard(func() error { backend, err = newBackend(path); return err }); err != nil {
		return loaded{}, fmt.Errorf(`%s: the XLA engine does not load (%w); delete it and run "lcnb install"`, path, err)
	}
	if pjrt.IsCUDAName(path) {
		return loaded{backend, path + ", on the GPU"}, nil
	}
	if os.Getenv("LCNB_PLAIN_XLA") == "" {
		if faster, instructions := tuned.Wrap(backend, path); instructions != "" {
			return loaded{faster, path + ", on the CPU, with 3 x 3 convolutions tuned for " + instructions}, nil
		}
	}
	return loaded{backend, path + ", on the CPU"}, nil
})

func newBackend(path string) (compute.Backend, error) {
	plugin, err := pjrt.GetPlugin(path)
	if err != nil {
		return nil, err
	}
	// This version's XNNPACK multiplies by an earlier call's matrix if the new one has the same address.
	// Other versions may lack the flag, and an unknown flag ends the program.
	if major, minor := plugin.Version(); major == 0 && minor == 81 {
		flags := os.Getenv("XLA_FLAGS")
		if err := os.Setenv("XLA_FLAGS", strings.TrimSpace(flags+" --xla_cpu_use_xnnpack=false")); err != nil {
			return nil, err
		}
	}
	return xla.New(path)
}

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
