// Package setup installs and checks what notebooks need: the engine, the encoder's weights,
// JupyterLab, the kernel's programs and the kernel itself. Nothing here needs root.
package setup

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/lcnb-go/landcover/internal/home"
)

const modulePath = "github.com/lcnb-go/landcover"

// FindSource returns the clone that notebooks will import: dir if given, else the one
// that holds the working folder, else the one that this program was built from.
func FindSource(dir string) (string, error) {
	if dir != "" {
		if !isSource(dir) {
			return "", fmt.Errorf("%s: is not a clone of lcnb", dir)
		}
		return filepath.Abs(dir)
	}
	working, _ := os.Getwd()
	_, built, _, _ := runtime.Caller(0)
	for _, start := range []string{working, built} {
		for dir := start; filepath.IsAbs(dir) && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
			if isSource(dir) {
				return dir, nil
			}
		}
	}
	return "", errors.New("cannot find lcnb's source; run this in its clone, or pass --source DIR")
}

func isSource(dir string) bool {
	mod, err := os.ReadFile(filepath.Join(dir, "go.mod"))
	return err == nil && strings.HasPrefix(string(mod), "module "+modulePath+"\n")
}

// run returns a command's output, or an error that ends with its last words.
func run(ctx context.Context, dir string, env []string, program string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), env...)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	output, err := cmd.Output()
	if ctx.Err() != nil {
		return "", ctx.Err()
	}
	if err != nil {
		lines := strings.Split(strings.TrimSpace(string(output)+stderr.String()), "\n")
		said := strings.Join(strings.Fields(strings.Join(lines[max(0, len(lines)-4):], " ")), " ")
		return "", fmt.Errorf("%s %s: %w: %s", filepath.Base(program), strings.Join(args[:min(3, len(args))], " "), err, said)
	}
	return strings.TrimSpace(string(output)), nil
}

// Python returns a command that runs the interpreter of JupyterLab's environment, once
// it and the kernel are installed.
func Python(ctx context.Context, args ...string) (*exec.Cmd, error) {
	dir, err := home.Find()
	if err != nil {
		return nil, err
	}
	if _, err := os.Stat(dir.Python()); err != nil {
		return nil, errors.New(`JupyterLab is not installed; run "lcnb install"`)
	}
	if _, err := registeredKernel(); err != nil {
		return nil, fmt.Errorf(`%w; run "lcnb install"`, err)
	}
	cmd := exec.CommandContext(ctx, dir.Python(), append([]string{"-X", "utf8"}, args...)...)
	// A kill would orphan the kernel and the cell that it is running.
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	// Jupyter's server never exits if the signal finds it reading a file for a browser,
	// and a kernel's children may hold the pipes open.
	cmd.WaitDelay = 5 * time.Second
	return cmd, nil
}
