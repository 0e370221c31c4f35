package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/internal/notebook"
	"github.com/lcnb-go/landcover/internal/setup"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/browser"
)

func TestMain(m *testing.M) { Main(m) }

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

func TestAnyKindOfCellErrorFailsTheRun(t *testing.T) {
	offlineKernel(t)
	for source, cause := range map[string]string{
		"%%\nmisspelt()":        "undefined: misspelt",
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

func notebooks() []string { return Must(filepath.Glob("../../notebooks/*.ipynb")) }

// A notebook that trains for long sets "const steps", which this cuts short.
func TestEveryNotebookRuns(t *testing.T) {
	offlineKernel(t)
	// The winners' notebooks are pointed at a folder that holds only the contest's NAIP and NLCD.
	dir := t.TempDir()
	Check(datasets.MSD{Seed: 7, Size: 192}.Write(t.Context(), dir))
	for _, layer := range []string{"truth-2013", "truth-2017", "truth-change"} {
		Check(os.RemoveAll(filepath.Join(dir, layer)))
	}
	pointed := strings.NewReplacer("datasets.MSD{Seed: 1, Landsat: true, Products: true}.Dataset(ctx)", `datasets.OpenDataset(\"dfc2021\", \"`+dir+`\")`)
	for _, path := range notebooks() {
		if filepath.Base(path) == "quickstart.ipynb" {
			continue // It is run whole, in JupyterLab.
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel() // Most of the time goes to compiling, on one core.
			brief := regexp.MustCompile(`const steps = \d+`).ReplaceAllString(string(Must(os.ReadFile(path))), "const steps = 3")
			executed := Must(notebook.Execute(t.Context(), WriteFile(t.TempDir(), filepath.Base(path), pointed.Replace(brief))))
			WantText(t, string(executed), `"image/png"`)
		})
	}
}

func TestCommittedNotebooksKeepEveryFigureWithoutScripts(t *testing.T) {
	offlineKernel(t)
	page := browser.New(t)
	for _, path := range notebooks() {
		raw := Must(os.ReadFile(path))
		var doc struct {
			Cells []struct {
				Outputs []struct{ Data map[string]any }
			}
		}
		Check(json.Unmarshal(raw, &doc))
		pictures, viewers := 0, 0
		for _, cell := range doc.Cells {
			for i, out := range cell.Outputs {
				html := fmt.Sprint(out.Data["text/html"])
				switch {
				case out.Data["image/png"] != nil:
					pictures++
				case strings.Contains(html, "lcnb-viewer"):
					if viewers++; i == 0 || cell.Outputs[i-1].Data["image/png"] == nil {
						t.Errorf("%s: a viewer follows no picture", path)
					}
				case out.Data["text/html"] != nil && out.Data["text/markdown"] == nil:
					t.Errorf("%s: GitHub would lose %.80s", path, html)
				}
			}
		}
		if pictures == 0 || len(raw) > 3e6 {
			t.Errorf("%s has %d pictures in %d bytes", path, pictures, len(raw))
		}
		exported := WriteFile(t.TempDir(), "page.html", string(Must(notebook.HTML(t.Context(), path, raw))))
		if page.OpenOffline(exported, false); page.VisibleImages() != pictures {
			t.Errorf("%s: with no scripts, %d of %d pictures show", path, page.VisibleImages(), pictures)
		}
		page.OpenOffline(exported, true)
		page.Wait(time.Minute, "[...document.images].filter(i => i.checkVisibility()).length == %d", pictures-viewers)
	}
}
