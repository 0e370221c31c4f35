// Package notebook executes notebooks with no browser.
package notebook

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/lcnb-go/landcover/cmd/internal/setup"
	"github.com/lcnb-go/landcover/internal/paths"
)

// Check fails unless path holds a notebook.
func Check(path string) error {
	_, err := read(path)
	return err
}

func read(path string) (doc document, err error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return doc, paths.Error(path, err)
	}
	for _, mark := range []string{"\ufeff", "\xff\xfe", "\xfe\xff"} {
		if bytes.HasPrefix(raw, []byte(mark)) {
			return doc, fmt.Errorf("%s: starts with a byte-order mark; save the notebook as UTF-8 without one", path)
		}
	}
	if err := json.Unmarshal(raw, &doc); err != nil {
		return doc, fmt.Errorf("%s: is not a Jupyter notebook of format 4: %w", path, err)
	}
	if doc.Format != 4 {
		return doc, fmt.Errorf("%s: is not a Jupyter notebook of format 4", path)
	}
	return doc, nil
}

// ExecuteAfresh is [Execute] with an empty cache, which it then removes.
func ExecuteAfresh(ctx context.Context, path string) ([]byte, error) {
	dir, err := os.MkdirTemp("", "lcnb-check-cache-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	return execute(ctx, path, []string{"LCNB_CACHE=" + dir})
}

// Execute runs a notebook in its own folder, and returns it with its outputs. It fails
// if any cell does. The file is not changed.
func Execute(ctx context.Context, path string) ([]byte, error) { return execute(ctx, path, nil) }

func execute(ctx context.Context, path string, env []string) ([]byte, error) {
	if err := Check(path); err != nil {
		return nil, err
	}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	source, err := os.ReadFile(path)
	if err != nil {
		return nil, paths.Error(path, err)
	}
	// Errors are allowed so that they come back as outputs, like the failures that GoNB only prints.
	executed, err := nbconvert(ctx, filepath.Dir(absolute), env, source, "--to=notebook", "--execute", "--allow-errors",
		"--ExecutePreprocessor.kernel_name="+setup.KernelName, "--ExecutePreprocessor.timeout=-1",
		"--ExecutePreprocessor.record_timing=False", "--ExecutePreprocessor.coalesce_streams=True")
	if err == nil {
		err = firstFailure(executed)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return executed, nil
}

// Notebooks' schema has no use for jsonschema's optional check of IRIs, which takes half of nbconvert's start to import.
const startNbconvert = "import sys; sys.modules['rfc3987_syntax'] = None; from nbconvert.nbconvertapp import main; main()"

func nbconvert(ctx context.Context, dir string, env []string, notebook []byte, args ...string) ([]byte, error) {
	return python(ctx, dir, env, notebook, append([]string{"-c", startNbconvert, "--stdin", "--stdout", "--log-level=ERROR"}, args...)...)
}

func python(ctx context.Context, dir string, env []string, input []byte, args ...string) ([]byte, error) {
	cmd, err := setup.Python(ctx, args...)
	if err != nil {
		return nil, err
	}
	cmd.Env = append(append(cmd.Environ(), env...), "LCNB_PLAIN_ERRORS=1") // Else the compiler's message is only in HTML.
	var stdout, stderr bytes.Buffer
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = dir, bytes.NewReader(input), &stdout, &stderr
	if err := cmd.Run(); ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil && !errors.Is(err, exec.ErrWaitDelay) {
		lines := strings.Split(strings.TrimSpace(stderr.String()), "\n")
		return nil, fmt.Errorf(`%s; "lcnb doctor" checks the install`, cmp.Or(lines[len(lines)-1], err.Error()))
	}
	return stdout.Bytes(), nil
}
