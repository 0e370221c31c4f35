package setup

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/home"
)

// KernelName is the kernel's name in notebooks.
const KernelName = "lcnb"

const kernelTitle = "Go (lcnb)"

//go:embed go-wrapper.sh
var goWrapper string

//go:embed link-wrapper.sh
var linkWrapper string

//go:embed gopls-wrapper.sh
var goplsWrapper string

// linker is found on the kernel's PATH, since a path with spaces would not survive Go's flags.
const linker = "lcnb-link"

// A Kernel is a registration with Jupyter.
type Kernel struct {
	Dir     string `json:"-"`
	Source  string `json:"source"`
	Go      string `json:"go"`
	LDFlags string `json:"ldflags"`
}

type kernelSpec struct {
	Argv          []string `json:"argv"`
	DisplayName   string   `json:"display_name"`
	Language      string   `json:"language"`
	InterruptMode string   `json:"interrupt_mode"`
	Metadata      struct {
		Kernel Kernel `json:"lcnb"`
	} `json:"metadata"`
}

// kernelDir follows Jupyter's own rule for a user's kernels.
func kernelDir() (string, error) {
	if dir := os.Getenv("JUPYTER_DATA_DIR"); dir != "" {
		return filepath.Abs(filepath.Join(dir, "kernels", KernelName))
	}
	if runtime.GOOS == "darwin" {
		user, err := os.UserHomeDir()
		return filepath.Join(user, "Library", "Jupyter", "kernels", KernelName), err
	}
	data, err := home.UserData()
	return filepath.Join(data, "jupyter", "kernels", KernelName), err
}

// Register makes Jupyter offer GoNB with the clone at source in every notebook's workspace.
func Register(ctx context.Context, source string) (Kernel, error) {
	if strings.Contains(source, ",") {
		return Kernel{}, fmt.Errorf("%s: GoNB cannot use a path with a comma; move the clone", source)
	}
	tools, err := home.Find()
	if err != nil {
		return Kernel{}, err
	}
	// Asking within the clone finds the toolchain that Go switched to, if it did.
	root, err := run(ctx, source, nil, "go", "env", "GOROOT")
	if err != nil {
		return Kernel{}, err
	}
	k := Kernel{Source: source, Go: filepath.Join(root, "bin", "go"), LDFlags: "-s -w"}
	if _, err := exec.LookPath("ld.gold"); err == nil {
		k.LDFlags += " -extldflags=-fuse-ld=gold -extld=" + linker
	}
	if k.Dir, err = kernelDir(); err != nil {
		return Kernel{}, err
	}
	start := filepath.Join(k.Dir, "start.sh")
	launcher := fmt.Sprintf("#!/bin/sh\nexport LCNB_GO=%s LCNB_LDFLAGS=%s LCNB_HOME=%s\nexport PATH=%s:%s:\"$PATH\"\nexec %s -go_work=%s ${LCNB_PLAIN_ERRORS:+-raw_error} \"$@\"\n",
		quote(k.Go), quote(k.LDFlags), quote(string(tools)), quote(filepath.Dir(k.wrapper())), quote(tools.Bin()), quote(tools.Tool("gonb")), quote(source))
	spec := kernelSpec{Argv: []string{start, "--kernel", "{connection_file}"}, DisplayName: kernelTitle, Language: "go", InterruptMode: "message"}
	spec.Metadata.Kernel = k
	encoded, err := json.MarshalIndent(spec, "", " ")
	_ = os.Remove(filepath.Join(k.Dir, "flags-that-work")) // The compiler may have changed.
	for name, script := range map[string]string{"go": goWrapper, linker: linkWrapper, "gopls": goplsWrapper} {
		err = errors.Join(err, writeScript(filepath.Join(k.Dir, "bin", name), script))
	}
	if err = errors.Join(err, writeScript(start, launcher)); err != nil {
		return Kernel{}, err
	}
	return k, atomicfile.WriteBytes(filepath.Join(k.Dir, "kernel.json"), encoded)
}

func (k Kernel) wrapper() string { return filepath.Join(k.Dir, "bin", "go") }

func quote(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }

func writeScript(path, text string) error {
	return atomicfile.Replace(path, func(temp string) error {
		return errors.Join(os.WriteFile(temp, []byte(text), 0o666), os.Chmod(temp, 0o755))
	})
}

func registeredKernel() (Kernel, error) {
	dir, err := kernelDir()
	if err != nil {
		return Kernel{}, err
	}
	var spec kernelSpec
	encoded, err := os.ReadFile(filepath.Join(dir, "kernel.json"))
	if err != nil || json.Unmarshal(encoded, &spec) != nil {
		return Kernel{}, fmt.Errorf("the kernel %q is not registered in %s", kernelTitle, dir)
	}
	k := spec.Metadata.Kernel
	k.Dir = dir
	if !isSource(k.Source) {
		return Kernel{}, fmt.Errorf("the kernel imports the clone at %s, which is gone", k.Source)
	}
	if _, err := os.Stat(k.Go); err != nil {
		return Kernel{}, fmt.Errorf("the kernel compiles with %s, which is gone", k.Go)
	}
	return k, nil
}

// notebookImports is what the notebooks use.
var notebookImports = []string{
	modulePath + "/datasets", modulePath + "/display", modulePath + "/lcnb/score", modulePath + "/models",
	"github.com/gomlx/gomlx/ml/layers", "github.com/janpfeifer/must",
}

// compileCell builds a program in a workspace like the one that GoNB makes.
func (k Kernel) compileCell(ctx context.Context, env ...string) error {
	dir, err := os.MkdirTemp("", "lcnb-cell-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	program := "package main\n"
	for _, path := range notebookImports {
		program += fmt.Sprintf("import _ %q\n", path)
	}
	if err := os.WriteFile(filepath.Join(dir, "main.go"), []byte(program+"func main() {}\n"), 0o666); err != nil {
		return err
	}
	env = append(env, "GONB_TMP_DIR="+dir, "LCNB_GO="+k.Go, "LCNB_LDFLAGS="+k.LDFlags)
	for _, args := range [][]string{{"mod", "init", "cell"}, {"work", "init", ".", k.Source}, {"build", "-o", "cell"}} {
		if _, err := run(ctx, dir, env, k.wrapper(), args...); err != nil {
			return err
		}
	}
	return nil
}
