package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/lcnb-go/landcover/cmd/internal/notebook"
	"github.com/lcnb-go/landcover/cmd/internal/setup"
	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/paths"
)

func install(flags *flag.FlagSet) action {
	source := flags.String("source", "", "the clone that notebooks will import; by default the one that contains the current folder")
	return func(ctx context.Context, _ []string, out io.Writer) error {
		dir, err := setup.FindSource(paths.Expand(*source))
		if err != nil {
			return err
		}
		return setup.Install(ctx, dir, out)
	}
}

func uninstall(*flag.FlagSet) action {
	return func(_ context.Context, _ []string, out io.Writer) error { return setup.Uninstall(out) }
}

func doctor(*flag.FlagSet) action {
	return func(ctx context.Context, _ []string, out io.Writer) error { return setup.Doctor(ctx, out) }
}

func lab(*flag.FlagSet) action {
	return func(ctx context.Context, args []string, _ io.Writer) error {
		if os.Geteuid() == 0 {
			args = append(args, "--allow-root")
		}
		cmd, err := setup.Python(ctx, append([]string{"-m", "jupyterlab"}, args...)...)
		if err != nil {
			return err
		}
		// Becoming JupyterLab leaves it the terminal and its own handling of Ctrl-C.
		return syscall.Exec(cmd.Path, cmd.Args, os.Environ())
	}
}

func runNotebooks(flags *flag.FlagSet) action {
	htmlDir := flags.String("html", "", "a folder in which to write each notebook as an HTML page")
	save := flags.Bool("save", false, "store the outputs in each notebook")
	check := flags.Bool("check", false, "run from an empty cache, and compare the scores with the stored ones")
	tolerance := flags.Float64("tolerance", 0.02, "with --check, the largest change allowed in a score, on a scale of 0 to 1")
	return func(ctx context.Context, notebooks []string, out io.Writer) error {
		if len(notebooks) == 0 {
			return misuse("run needs at least one notebook")
		}
		if *check {
			if *save || *htmlDir != "" {
				return misuse("run --check writes nothing, so it takes neither --save nor --html")
			}
			return checkNotebooks(ctx, notebooks, *tolerance, notebook.ExecuteAfresh, out)
		}
		if given(flags, "tolerance") {
			return misuse("--tolerance needs --check")
		}
		pages := map[string]string{}
		for _, path := range notebooks {
			if err := notebook.Check(path); err != nil {
				return err
			}
			if other, taken := pages[paths.Stem(path)]; taken && *htmlDir != "" {
				return fmt.Errorf("%s and %s would be written to the same page", other, path)
			}
			pages[paths.Stem(path)] = path
			if err := checkNotebookOutputs(path, *htmlDir, *save); err != nil {
				return err
			}
		}
		for _, path := range notebooks {
			if err := runNotebook(ctx, path, paths.Expand(*htmlDir), *save, out); err != nil {
				return err
			}
		}
		return nil
	}
}

func runNotebook(ctx context.Context, path, htmlDir string, save bool, out io.Writer) error {
	fmt.Fprintln(out, "Running", path)
	started := time.Now()
	executed, err := notebook.Execute(ctx, path)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "Ran %s in %.0f s\n", path, time.Since(started).Seconds())
	if save {
		if err := atomicfile.WriteBytes(path, executed); err != nil {
			return err
		}
	}
	if htmlDir == "" {
		return nil
	}
	page, err := notebook.HTML(ctx, path, executed)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	target, err := filepath.Abs(filepath.Join(htmlDir, paths.Stem(path)+".html"))
	if err != nil {
		return err
	}
	return wrote(out, target, atomicfile.WriteBytes(target, page))
}

// checkNotebooks refuses a notebook before it runs any, and then checks all of them even if one fails.
func checkNotebooks(ctx context.Context, notebooks []string, tolerance float64, run func(context.Context, string) ([]byte, error), out io.Writer) (err error) {
	if !(tolerance >= 0) {
		return misuse("--tolerance is %v, but must be 0 or more", tolerance)
	}
	published := make([]notebook.Published, len(notebooks))
	for i, path := range notebooks {
		if published[i], err = notebook.ReadPublished(path); err != nil {
			return err
		}
	}
	var failures []error
	for i, path := range notebooks {
		fmt.Fprintln(out, "Checking", path, "from an empty cache")
		executed, err := run(ctx, path)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err == nil {
			err = reportMoves(path, published[i], executed, tolerance, out)
		}
		failures = append(failures, err)
	}
	return errors.Join(failures...)
}

func reportMoves(path string, published notebook.Published, executed []byte, tolerance float64, out io.Writer) error {
	c, err := published.Compare(executed, tolerance)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	for _, line := range c.Lines {
		fmt.Fprintln(out, " ", line)
	}
	moved := fmt.Sprintf("%s: %d of %d scores moved by more than %v", path, c.Beyond, c.Compared, tolerance)
	switch {
	case c.Unmatched > 0:
		return fmt.Errorf("%s; tables, rows or columns that appeared or vanished: %d", moved, c.Unmatched)
	case c.Beyond > 0:
		return errors.New(moved)
	case c.Moved > 0:
		fmt.Fprintf(out, "%s: all %d scores agree within %v; %d moved by less\n", path, c.Compared, tolerance, c.Moved)
	default:
		fmt.Fprintf(out, "%s: all %d scores agree\n", path, c.Compared)
	}
	return nil
}
