package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/notebook"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/internal/setup"
)

func install(flags *flag.FlagSet) action {
	source := flags.String("source", "", "the clone that notebooks will import; by default the one you are in")
	return func(ctx context.Context, _ []string, out io.Writer) error {
		dir, err := setup.FindSource(paths.Expand(*source))
		if err != nil {
			return err
		}
		return setup.Install(ctx, dir, out)
	}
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
	htmlDir := flags.String("html", "", "a folder in which to write each notebook as a page")
	save := flags.Bool("save", false, "store the outputs in each notebook")
	return func(ctx context.Context, notebooks []string, out io.Writer) error {
		if len(notebooks) == 0 {
			return misuse("run needs at least one notebook")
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
