package e2e

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/cmd/internal/notebook"
	"github.com/lcnb-go/landcover/cmd/internal/setup"
	. "github.com/lcnb-go/landcover/internal/testkit"
)

func TestMain(m *testing.M) {
	if flag.Parse(); testing.Short() {
		fmt.Println(`Every test here is left to "make test", as it`, NeedsJupyter)
		return
	}
	Main(m)
}

// offlineKernel registers this clone for one test, away from the user's own Jupyter
// folders, and keeps Go off the network.
func offlineKernel(t *testing.T) {
	for _, variable := range []string{"JUPYTER_DATA_DIR", "JUPYTER_CONFIG_DIR"} {
		t.Setenv(variable, t.TempDir())
	}
	t.Setenv("GOPROXY", "off")
	Must(setup.Register(t.Context(), Must(setup.FindSource(""))))
}

// writeNotebook makes a cell of each source. One that starts with "#" is Markdown.
func writeNotebook(dir string, sources ...string) string {
	var cells []map[string]any
	for i, source := range sources {
		cell := map[string]any{"id": fmt.Sprint("c", i), "cell_type": "markdown", "metadata": struct{}{}, "source": source}
		if !strings.HasPrefix(source, "#") {
			cell["cell_type"], cell["outputs"], cell["execution_count"] = "code", []int{}, nil
		}
		cells = append(cells, cell)
	}
	kernel := map[string]string{"name": setup.KernelName, "display_name": "Go (lcnb)", "language": "go"}
	return WriteFile(dir, "test.ipynb", string(Must(json.Marshal(map[string]any{
		"cells": cells, "nbformat": 4, "nbformat_minor": 5, "metadata": map[string]any{"kernelspec": kernel},
	}))))
}

func TestACancelledPythonEndsThoughItIgnoresTheSignal(t *testing.T) {
	offlineKernel(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	stubborn := Must(setup.Python(ctx, "-uc", "import signal, time; signal.signal(signal.SIGTERM, signal.SIG_IGN); print(); time.sleep(60)"))
	ready := Must(stubborn.StdoutPipe())
	Check(stubborn.Start())
	Must(ready.Read(make([]byte, 1)))
	cancel()
	WantError(t, stubborn.Wait(), "killed")
}

func TestAnyKindOfCellErrorFailsTheRun(t *testing.T) {
	offlineKernel(t)
	for source, cause := range map[string]string{
		"%%\nmisspelt()":        "line 2 of [1]: undefined: misspelt",
		"%%\npanic(\"no map\")": "panic: no map",
		"import \"github.com/lcnb-go/landcover/display\"\n%%\ndisplay.Show(display.Image(nil))": "the image is nil",
	} {
		WantError(t, ErrorOf(notebook.Execute(t.Context(), writeNotebook(t.TempDir(), "# Title", source))), "test.ipynb: cell 2", cause)
	}
}

func TestOwnNetworkIsRecalledByALaterCellUntilEdited(t *testing.T) {
	offlineKernel(t)
	const net = `func net(s *model.Scope, x *graph.Node, size nets.Size) *graph.Node { return nets.Conv(s, %s(x), size.Classes, 3) }
%%%%
fmt.Println("fits:", fits())`
	executed := Must(notebook.Execute(t.Context(), writeNotebook(t.TempDir(), `import (
	"github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/ml/model"
	"github.com/janpfeifer/must"
	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/nets"
)
func fits() (count int) {
	pair := must.M1(datasets.MSD{Size: 128}.Pair(context.Background()))
	must.M1(models.Fit(context.Background(), models.Network{Net: net, Training: models.Training{Steps: 2}}, pair.Before))
	for _, entry := range must.M1(cache.List()) {
		count += strings.Count(entry.About, "fit of network")
	}
	return count
}
`+fmt.Sprintf(net, "graph.Tanh"), "%%\nfmt.Println(\"fits:\", fits())", fmt.Sprintf(net, "graph.Abs"))))
	if got := strings.Join(regexp.MustCompile(`fits: \d`).FindAllString(string(executed), -1), ", "); got != "fits: 1, fits: 1, fits: 2" {
		t.Errorf("got %q", got)
	}
}
