package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/lcnb-go/landcover/cmd/internal/notebook"
	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/browser"
)

func notebooks() []string { return Must(filepath.Glob("../../../notebooks/*.ipynb")) }

var importBlock = regexp.MustCompile(`(?ms)^import (\(.*?^\)|[^(\n]*)$`)

// joined returns a notebook's cells as one program, which is linked once and compiles each network once.
// A cell that writes files for the later ones to open stays apart.
func joined(path string) (cells []string) {
	var doc struct {
		Cells []struct {
			Type   string `json:"cell_type"`
			Source []string
		}
	}
	Check(json.Unmarshal(Must(os.ReadFile(path)), &doc))
	var imports, declarations, bodies string
	for _, cell := range doc.Cells {
		source := "\n" + strings.Join(cell.Source, "")
		if cell.Type == "code" && declarations == "" && cells == nil && strings.Contains(source, "out/own") {
			cells = append(cells, source)
		} else if cell.Type == "code" {
			declared, body, _ := strings.Cut(source, "\n%%\n")
			imports += strings.Join(importBlock.FindAllString(declared, -1), "\n") + "\n"
			declarations += importBlock.ReplaceAllString(declared, "") + "\n"
			bodies += "func() {\n" + body + "\n}()\n"
		}
	}
	return append(cells, imports+declarations+"%%\n"+bodies)
}

// phase1 writes the training area of a generated town in the layout of DFC2018's first phase.
func phase1(t *testing.T) string {
	dir := t.TempDir()
	for _, path := range Must(datasets.Urban{Seed: 2, Size: 256}.Dataset(t.Context())).Files() {
		name, args := filepath.Base(path), []string{"-q"}
		switch {
		case strings.HasSuffix(name, ".pix"):
			name, args = "2018_IEEE_GRSS_DFC_HSI_TR", append(args, "-of", "ENVI", "-srcwin", "0", "64", "128", "64")
		case strings.HasPrefix(name, "UH17"):
			name, args = strings.Replace(name, ".tif", "_TR.tif", 1), append(args, "-srcwin", "0", "128", "256", "128")
		case name == "Test_Labels.tif":
			continue
		}
		Exec(t, "gdal_translate", append(args, path, filepath.Join(dir, name))...)
	}
	return dir
}

// Each notebook is cut short by its "const steps", and pointed at a small folder in its contest's layout.
func TestEveryNotebookRuns(t *testing.T) {
	offlineKernel(t)
	// This one holds only the contest's NAIP and NLCD.
	msd := t.TempDir()
	Check(datasets.MSD{Seed: 7, Size: 192}.Write(t.Context(), msd))
	for _, layer := range []string{"truth-2013", "truth-2017", "truth-change"} {
		Check(os.RemoveAll(filepath.Join(msd, layer)))
	}
	sentinel := t.TempDir()
	Check(datasets.Sentinel{Seed: 7, Size: 128, Tiles: 2}.Write(t.Context(), sentinel))
	if os.Getenv("LCNB_DATA") != "" {
		sentinel = RealData(t, "dfc2020")
	}
	replacements := []string{
		"datasets.MSD{Seed: 1, Landsat: true, Products: true}", strconv.Quote("dfc2021:" + msd),
		"datasets.MSD{Seed: 1, Tiles: 2}", "datasets.MSD{Seed: 1, Tiles: 2, Size: 192}", "image.Rect(400, 0, 720, 320)", "image.Rect(0, 0, 99, 99)",
		"datasets.MSD{Seed: 3, Size: 512}", "datasets.MSD{Seed: 3, Size: 256}", "datasets.MSD{Seed: 3, Size: 384}", "datasets.MSD{Seed: 3, Size: 256}",
		"datasets.MSD{Seed: 1, Size: 512}", "datasets.MSD{Seed: 1, Size: 256}",
		"Load(ctx, datasets.Urban{Seed: 1, Size: 512}", "Load(ctx, " + strconv.Quote("dfc2018:"+phase1(t)),
		"datasets.Sentinel{Seed: 1, Tiles: 2, Size: 512}", strconv.Quote("dfc2020:" + sentinel),
	}
	var sources string
	for _, path := range notebooks() {
		sources += strings.Join(joined(path), "\n")
	}
	for i := 0; i < len(replacements); i += 2 {
		if !strings.Contains(sources, replacements[i]) {
			t.Fatalf("no notebook holds %s, so one would run at full size or on generated data", replacements[i])
		}
	}
	pointed := strings.NewReplacer(replacements...)
	for _, path := range notebooks() {
		if filepath.Base(path) == "quickstart.ipynb" {
			continue // It is run whole, in JupyterLab.
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel() // Most of the time goes to compiling, on one core.
			cells := joined(path)
			for i, cell := range cells {
				cells[i] = pointed.Replace(regexp.MustCompile(`const steps = \d+`).ReplaceAllString(cell, "const steps = 3"))
			}
			WantText(t, string(Must(notebook.Execute(t.Context(), writeNotebook(t.TempDir(), cells...)))), `"image/png"`)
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
