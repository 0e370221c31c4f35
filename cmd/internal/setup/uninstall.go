package setup

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"github.com/lcnb-go/landcover/internal/home"
	"github.com/lcnb-go/landcover/lcnb/cache"
)

// Uninstall removes what [Install] added, and says what that was. It goes part by part, as
// LCNB_HOME may be a folder that holds other things.
func Uninstall(log io.Writer) error {
	dir, homeErr := home.Find()
	kernel, kernelErr := kernelDir()
	if err := errors.Join(homeErr, kernelErr); err != nil {
		return err
	}
	parts := []string{kernel, dir.Engine(), dir.EngineSums(), dir.Weights(), dir.Tool("gonb"), dir.Tool("gopls"), dir.Tool("goimports"), dir.Tool("lcnb")}
	if _, err := os.Stat(filepath.Join(dir.Venv(), "pyvenv.cfg")); err == nil {
		parts = append(parts, dir.Venv())
	}
	for _, part := range parts {
		if _, err := os.Lstat(part); errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err := os.RemoveAll(part); err != nil {
			return err
		}
		fmt.Fprintln(log, "Removed", part)
	}
	for _, folder := range []string{filepath.Dir(dir.Engine()), dir.Bin(), string(dir), filepath.Dir(kernel), filepath.Dir(filepath.Dir(kernel))} {
		_ = syscall.Rmdir(folder) // It goes only if it is empty.
	}
	remembered, err := cache.Dir()
	if err == nil {
		fmt.Fprintf(log, "lcnb is uninstalled. Left alone: system packages, Go's caches, this clone, and your results in %s (\"lcnb cache clear\").\n", remembered)
	}
	return err
}
