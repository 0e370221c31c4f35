package setup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"

	"github.com/lcnb-go/landcover/internal/home"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models"
)

const reinstall = `run "lcnb install" in the clone`

type check struct {
	part, cure string
	probe      func() (found string, err error)
}

// Doctor prints the state of each part and how to mend it, and fails if any is broken.
func Doctor(ctx context.Context, out io.Writer) error {
	dir, err := home.Find()
	if err != nil {
		return err
	}
	var broken []string
	for _, c := range checks(ctx, dir) {
		found, err := c.probe()
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err == nil {
			fmt.Fprintf(out, "ok    %-12s %s\n", c.part, found)
			continue
		}
		if errors.Is(err, errNoWeights) {
			fmt.Fprintf(out, "note  %-12s %v\n", c.part, err)
			continue
		}
		broken = append(broken, c.part)
		fmt.Fprintf(out, "FAIL  %-12s %v\n", c.part, err)
		if !strings.Contains(err.Error(), "lcnb install") {
			fmt.Fprintf(out, "      %-12s to mend it, %s\n", "", c.cure)
		}
	}
	if len(broken) > 0 {
		return fmt.Errorf("not working: %s", strings.Join(broken, ", "))
	}
	return nil
}

func checks(ctx context.Context, dir home.Dir) []check {
	command := func(program string, args ...string) func() (string, error) {
		return func() (string, error) { return run(ctx, "", nil, program, args...) }
	}
	tool := func(name string) check {
		return check{name, reinstall, func() (string, error) { return exec.LookPath(dir.Tool(name)) }}
	}
	return []check{
		{"Go", "install Go 1.26 or later and put it on PATH", command("go", "env", "GOVERSION")},
		{"C++ compiler", "install the package g++", command("g++", "-dumpversion")},
		{"GDAL", "install the packages libgdal-dev and pkg-config", command("pkg-config", "--modversion", "gdal")},
		{"XLA engine", reinstall, models.Engine},
		{"encoder", "delete that file, and " + reinstall, func() (string, error) { return probeWeights(ctx) }},
		{"JupyterLab", reinstall, func() (string, error) { return jupyterVersion(ctx, dir) }},
		tool("gonb"), tool("gopls"), tool("goimports"),
		{"kernel", reinstall, func() (string, error) {
			k, err := registeredKernel()
			return fmt.Sprintf("%q imports %s", kernelTitle, k.Source), err
		}},
		{"offline cell", reinstall, func() (string, error) {
			k, err := registeredKernel()
			if err != nil {
				return "", errors.New("needs the kernel")
			}
			return "compiles with no network", k.compileCell(ctx, "GOPROXY=off")
		}},
		{"cache", "set LCNB_CACHE to a folder that you can write to", probeCache},
	}
}

func probeCache() (string, error) {
	dir, err := cache.Dir()
	if err != nil {
		return "", err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", err
	}
	probe, err := os.MkdirTemp(dir, "probe")
	if err != nil {
		return "", err
	}
	return dir, os.Remove(probe)
}
