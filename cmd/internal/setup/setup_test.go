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
	sumOf := func(content string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(content))) }
	WantError(t, unpackEngine(path, engineSHA256, sumOf("plugin"), target), "engine.whl", "SHA-256")
	WantError(t, unpackEngine(path, sumOf(wheel.String()), sumOf("another"), target), "plugin's SHA-256")
	WantError(t, ErrorOf(os.Stat(target)), "no such file")
	Check(unpackEngine(path, sumOf(wheel.String()), sumOf("plugin"), target))
	WantText(t, string(Must(os.ReadFile(target))), "plugin")
}

func TestKernelStartsFromPathsThatAShellWouldMangle(t *testing.T) {
	dir := filepath.Join(t.TempDir(), `l'été "$HOME" & co`)
	t.Setenv("LCNB_HOME", dir)
	t.Setenv("JUPYTER_DATA_DIR", dir)
	source := filepath.Dir(WriteFile(dir, "clone/go.mod", "module "+modulePath+"\n"))
	Check(writeScript(filepath.Join(dir, "bin", "gonb"), "#!/bin/sh\nprintf '[%s]' \"$@\"; gopls -listen; go version\n"))
	Check(writeScript(filepath.Join(dir, "bin", "gopls"), "#!/bin/sh\nprintf '[%s at niceness %s]' \"$1\" \"$(nice)\"\n"))
	k := Must(Register(t.Context(), source))
	WantText(t, Exec(t, filepath.Join(k.Dir, "start.sh"), "--kernel", "a b"), "[-go_work="+source+"][--kernel][a b][-listen at niceness 19]go version")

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

func TestUninstallRemovesOnlyWhatInstallAdds(t *testing.T) {
	root := t.TempDir()
	t.Setenv("LCNB_HOME", root)
	t.Setenv("JUPYTER_DATA_DIR", filepath.Join(root, "data"))
	for _, name := range []string{
		"engine/xla_cpu_pjrt.so", "engine/checksums/1", "jupyter/pyvenv.cfg", "bin/gonb", "bin/gopls", "bin/goimports", "bin/lcnb", "data/kernels/lcnb/kernel.json",
		"bin/mine", "data/kernels/python3/kernel.json",
	} {
		WriteFile(root, name, "")
	}
	var log strings.Builder
	Check(Uninstall(&log))
	Check(Uninstall(&log))
	left := strings.ReplaceAll(strings.Join(Must(filepath.Glob(root+"/*/*")), " ")+" "+strings.Join(Must(filepath.Glob(root+"/*/*/*")), " "), root, "")
	if left != "/bin/mine /data/kernels /data/kernels/python3" || strings.Count(log.String(), "Removed") != 8 {
		t.Errorf("%s is left, after: %s", left, &log)
	}
}
