package setup

import (
	"archive/zip"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
)

func TestEngineIsUnpackedOnlyIfItsSumMatches(t *testing.T) {
	var wheel strings.Builder
	archive := zip.NewWriter(&wheel)
	Must(Must(archive.Create(enginePlugin)).Write([]byte("plugin")))
	Check(archive.Close())
	dir := t.TempDir()
	path, target := WriteFile(dir, "engine.whl", wheel.String()), filepath.Join(dir, "engine.so")
	WantError(t, unpackEngine(path, engineSHA256, target), "engine.whl", "SHA-256")
	WantError(t, ErrorOf(os.Stat(target)), "no such file")
	Check(unpackEngine(path, fmt.Sprintf("%x", sha256.Sum256([]byte(wheel.String()))), target))
	WantText(t, string(Must(os.ReadFile(target))), "plugin")
}

func TestKernelStartsFromPathsThatAShellWouldMangle(t *testing.T) {
	dir := filepath.Join(t.TempDir(), `l'été "$HOME" & co`)
	t.Setenv("LCNB_HOME", dir)
	t.Setenv("JUPYTER_DATA_DIR", dir)
	source := filepath.Dir(WriteFile(dir, "clone/go.mod", "module "+modulePath+"\n"))
	Check(writeScript(filepath.Join(dir, "bin", "gonb"), "#!/bin/sh\nprintf '[%s]' \"$@\"; go version\n"))
	k := Must(Register(t.Context(), source))
	WantText(t, Exec(t, filepath.Join(k.Dir, "start.sh"), "--kernel", "a b"), "[-go_work="+source+"][--kernel][a b]go version")

	Check(os.RemoveAll(source))
	WantError(t, ErrorOf(registeredKernel()), source, "is gone")
}

func TestDoctorSaysHowToMendAnEmptyInstall(t *testing.T) {
	FreshCache(t)
	t.Setenv("LCNB_HOME", t.TempDir())
	t.Setenv("JUPYTER_DATA_DIR", t.TempDir())
	var report strings.Builder
	WantError(t, Doctor(t.Context(), &report), "JupyterLab", "gonb", "kernel")
	WantText(t, report.String(), "ok    GDAL", "FAIL  gopls", `run "lcnb install"`)
}
