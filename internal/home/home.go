// Package home locates what "lcnb install" puts on a machine.
package home

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/lcnb-go/landcover/internal/paths"
)

// A Dir holds the engine, pretrained weights, JupyterLab's environment and the kernel's programs.
type Dir string

// Find returns $LCNB_HOME, or else "lcnb" in the user's data folder.
func Find() (Dir, error) {
	dir := paths.Expand(os.Getenv("LCNB_HOME"))
	if dir == "" {
		data, err := UserData()
		if err != nil {
			return "", fmt.Errorf("no folder to install into; set LCNB_HOME: %w", err)
		}
		dir = filepath.Join(data, "lcnb")
	}
	dir, err := filepath.Abs(dir)
	return Dir(dir), err
}

// UserData is the XDG data folder.
func UserData() (string, error) {
	if dir := os.Getenv("XDG_DATA_HOME"); dir != "" {
		return dir, nil
	}
	user, err := os.UserHomeDir()
	return filepath.Join(user, ".local", "share"), err
}

// Engine is the XLA plugin.
func (d Dir) Engine() string { return filepath.Join(string(d), "engine", "xla_cpu_pjrt.so") }

// Weights holds the files that were downloaded from Hugging Face, in a folder for each model.
func (d Dir) Weights() string { return filepath.Join(string(d), "hub-weights") }

// Bin is the folder of the kernel's programs.
func (d Dir) Bin() string { return filepath.Join(string(d), "bin") }

// Tool is one of the kernel's programs.
func (d Dir) Tool(name string) string { return filepath.Join(d.Bin(), name) }

// Venv is JupyterLab's Python environment.
func (d Dir) Venv() string { return filepath.Join(string(d), "jupyter") }

// Python is that environment's interpreter.
func (d Dir) Python() string { return filepath.Join(d.Venv(), "bin", "python") }
