package setup

import (
	"archive/zip"
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/home"
	"github.com/lcnb-go/landcover/models"
)

// The engine comes from the OpenXLA authors' Python wheel, since many clusters can reach a
// package mirror but not the site that GoMLX's own installer uses.
const (
	engineWheel  = "xla-cpu-pjrt==0.0.1"
	engineSHA256 = "55837b6b7b47daa717f2d9a5a03563ea0ceaa338d06a81a1e2d3f060d960decc"
	enginePlugin = "xla_plugins/xla_cpu_pjrt/xla_cpu_pjrt.so"
)

func installEngine(ctx context.Context, dir home.Dir, log io.Writer) error {
	path, err := models.Engine()
	switch {
	case err == nil:
		fmt.Fprintf(log, "XLA engine: already at %s\n", path)
		return nil
	case os.Getenv("LCNB_ENGINE") != "":
		return err
	case runtime.GOOS != "linux" || runtime.GOARCH != "amd64":
		return fmt.Errorf("there is no wheel for %s/%s; install a PJRT plugin with GoMLX's installer, and set LCNB_ENGINE to it if it is not found",
			runtime.GOOS, runtime.GOARCH)
	}
	fmt.Fprintf(log, "XLA engine: downloading %s with pip (63 MB) into %s\n", engineWheel, filepath.Dir(dir.Engine()))
	downloads, err := os.MkdirTemp("", "lcnb-engine-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(downloads)
	if _, err := run(ctx, "", nil, dir.Python(), "-m", "pip", "download", "--quiet", "--no-deps", "--only-binary=:all:", "--dest", downloads, engineWheel); err != nil {
		return err
	}
	wheels, err := os.ReadDir(downloads)
	if err != nil || len(wheels) != 1 {
		return fmt.Errorf("pip left %d files for %s, not one wheel", len(wheels), engineWheel)
	}
	return unpackEngine(filepath.Join(downloads, wheels[0].Name()), engineSHA256, home.EngineSHA256, dir.Engine())
}

// unpackEngine also checks the plugin's own sum, so that a new wheel cannot silently turn off the tuned convolutions.
func unpackEngine(wheel, wantSum, wantPluginSum, target string) error {
	content, err := os.ReadFile(wheel)
	if err != nil {
		return err
	}
	if sum := fmt.Sprintf("%x", sha256.Sum256(content)); sum != wantSum {
		return fmt.Errorf("%s: its SHA-256 is %s, not %s; it was not installed", filepath.Base(wheel), sum, wantSum)
	}
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return err
	}
	plugin, err := archive.Open(enginePlugin)
	if err != nil {
		return err
	}
	defer plugin.Close()
	return atomicfile.Write(target, func(w io.Writer) error {
		digest := sha256.New()
		_, err := io.Copy(io.MultiWriter(w, digest), plugin)
		if sum := fmt.Sprintf("%x", digest.Sum(nil)); err == nil && sum != wantPluginSum {
			return fmt.Errorf("its plugin's SHA-256 is %s, not %s; it was not installed", sum, wantPluginSum)
		}
		return err
	})
}
