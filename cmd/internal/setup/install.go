package setup

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/lcnb-go/landcover/internal/home"
)

// latex2mathml lets exported pages show formulas with no script from the network.
var pythonPackages = []string{"jupyterlab>=4.2,<5", "nbconvert>=7.16,<8", "latex2mathml>=3.77,<4"}

// Install adds whatever is missing, registers the kernel for the clone at source, and
// says what it does. It is safe to repeat.
func Install(ctx context.Context, source string, log io.Writer) error {
	dir, err := home.Find()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir.Bin(), 0o777); err != nil {
		return fmt.Errorf("cannot install (LCNB_HOME moves it): %w", err)
	}
	if err := installJupyter(ctx, dir, log); err != nil {
		return fmt.Errorf("installing JupyterLab: %w", err)
	}
	if err := installEngine(ctx, dir, log); err != nil {
		return fmt.Errorf("installing the engine: %w", err)
	}
	if err := installWeights(ctx, log); err != nil {
		return err
	}
	fmt.Fprintf(log, "GoNB, gopls, goimports, and lcnb for Slurm's tasks: building in %s, unless up to date\n", dir.Bin())
	if err := buildTools(ctx, dir, source); err != nil {
		return fmt.Errorf("building the kernel's programs: %w", err)
	}
	k, err := Register(ctx, source)
	if err != nil {
		return fmt.Errorf("registering the kernel: %w", err)
	}
	fmt.Fprintf(log, "Kernel %q: registered in %s, importing %s\n", kernelTitle, k.Dir, source)
	fmt.Fprintln(log, "Library: compiling now, so that cells are quick and need no network")
	if err := k.compileCell(ctx); err != nil {
		return fmt.Errorf("compiling a first cell: %w", err)
	}
	return nil
}

func jupyterVersion(ctx context.Context, dir home.Dir) (string, error) {
	return run(ctx, "", nil, dir.Python(), "-c", "import jupyterlab, nbconvert, latex2mathml; print(jupyterlab.__version__)")
}

func installJupyter(ctx context.Context, dir home.Dir, log io.Writer) error {
	if version, err := jupyterVersion(ctx, dir); err == nil {
		fmt.Fprintf(log, "JupyterLab: %s is already in %s\n", version, dir.Venv())
		return nil
	}
	fmt.Fprintf(log, "JupyterLab: installing with pip in its own environment, %s\n", dir.Venv())
	if _, err := run(ctx, "", nil, "python3", "-m", "venv", dir.Venv()); err != nil {
		return fmt.Errorf("%w (on Debian or Ubuntu, install python3-venv)", err)
	}
	_, err := run(ctx, "", nil, dir.Python(), append([]string{"-m", "pip", "install", "--quiet"}, pythonPackages...)...)
	return err
}

// buildTools takes the versions that the clone's go.mod files pin.
func buildTools(ctx context.Context, dir home.Dir, source string) error {
	for _, module := range []string{source, filepath.Join(source, "tools", "editor")} {
		if _, err := run(ctx, module, []string{"GOWORK=off"}, "go", "build", "-o", dir.Bin()+string(filepath.Separator), "tool"); err != nil {
			return err
		}
	}
	_, err := run(ctx, source, []string{"GOWORK=off"}, "go", "build", "-o", dir.Tool("lcnb"), "./cmd/lcnb")
	return err
}
