package e2e

import (
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lcnb-go/landcover/cmd/internal/notebook"
	"github.com/lcnb-go/landcover/cmd/internal/setup"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/browser"
)

// The map's west half is water and its east half is trees.
const twoFigures = `import (
	"github.com/janpfeifer/must"
	"github.com/lcnb-go/landcover/display"
	"github.com/lcnb-go/landcover/lcnb"
)
%%
im := must.M1(lcnb.OpenImage("image.tif"))
labels := must.M1(lcnb.OpenLabels("map.tif", lcnb.MSD))
display.Show(display.Swipe(display.Image(im), display.Labels(labels)).Width(300))
display.Show(display.Row(display.Image(im).With(display.Labels(labels)), display.Labels(labels)).Width(600))`

const blue, green = "0,0,255,255", "0,128,0,255"

// exercise uses both viewers as a reader would, and checks them against GDAL's own reading.
func exercise(t *testing.T, page *browser.Page, dir string) {
	t.Helper()
	swipe := page.Viewer(0)
	if swipe.Color(0, 0.3, 0.5) == blue || swipe.Color(0, 0.7, 0.5) != green {
		t.Error("the swipe does not start with the image on the left and the map on the right")
	}
	swipe.Drag(swipe.At(".divider", 0, 0.5, 0.5), swipe.At(".stage", 0, 0.1, 0.5))
	if got := swipe.Color(0, 0.3, 0.5); got != blue {
		t.Errorf("after the swipe, the west is %s", got)
	}

	row := page.Viewer(1)
	if row.Click("input[type=checkbox]", 0); row.Color(0, 0.7, 0.5) == green || row.Color(1, 0.7, 0.5) != green {
		t.Error("the toggle did not hide the overlay, and it alone")
	}
	west := row.At(".stage", 0, 0.05, 0.5)
	row.Drag(west, west)
	row.Wheel(west, -240)
	row.Press("+")
	x, y, text := row.Inspect(1, 0.9, 0.4)
	if x > 40 || row.Color(1, 0.9, 0.4) != blue {
		t.Errorf("zooming one panel into the west left its neighbour at column %d", x)
	}
	v := strings.Fields(Exec(t, "gdallocationinfo", "-valonly", filepath.Join(dir, "image.tif"), fmt.Sprint(x), fmt.Sprint(y)))
	WantText(t, text, fmt.Sprintf("at %.1f, %.1f (EPSG:26917)", UTM[0]+float64(x)+0.5, UTM[3]-float64(y)-0.5),
		fmt.Sprintf("|red: %s, green: %s, blue: %s|", v[0], v[1], v[2]), "|water (0)")

	swipe = page.Viewer(0)
	if x, _, _ := swipe.Inspect(0, 0.9, 0.5); x < 100 || swipe.Color(0, 0.3, 0.5) != blue {
		t.Error("using the second viewer disturbed the first")
	}
	if n := page.VisibleImages(); n != 0 {
		t.Errorf("%d static pictures show beside their viewers", n)
	}
}

// startLab returns the address of a JupyterLab on the loopback interface that serves dir.
// Call it before starting a browser, which then closes before the server is stopped.
func startLab(t *testing.T, dir string) string {
	listener := Must(new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0"))
	address := listener.Addr().String()
	Check(listener.Close())
	// Every cell is kept in the page, so that the test can find its outputs.
	WriteFile(os.Getenv("JUPYTER_CONFIG_DIR"), "lab/user-settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings", `{"windowingMode": "none"}`)
	WriteFile(os.Getenv("JUPYTER_CONFIG_DIR"), "lab/user-settings/@jupyterlab/apputils-extension/notification.jupyterlab-settings", `{"fetchNews": "false", "checkForUpdates": false}`)
	token := rand.Text()
	ctx, stop := context.WithCancel(context.WithoutCancel(t.Context()))
	lab := Must(setup.Python(ctx, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port="+address[len("127.0.0.1:"):],
		"--IdentityProvider.token="+token, "--ServerApp.root_dir="+dir, "--expose-app-in-browser", "--LabApp.extension_manager=readonly"))
	var said strings.Builder
	lab.Stderr = &said
	t.Cleanup(func() {
		stop()
		if _ = lab.Wait(); t.Failed() {
			t.Log("JupyterLab said:", said.String())
		}
	})
	Check(lab.Start())
	for range 600 {
		if conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", address); err == nil {
			conn.Close()
			return "http://" + address + "/lab?reset&token=" + token
		}
		time.Sleep(100 * time.Millisecond)
	}
	t.Fatal("JupyterLab did not start")
	return ""
}

const current = "opened"

func openNotebook(page *browser.Page, lab, name string, withKernel bool) {
	page.Open(lab)
	page.Wait(2*time.Minute, "jupyterapp.commands.hasCommand('docmanager:open')")
	browser.Eval[bool](page, `jupyterapp.restored.then(() => jupyterapp.commands.execute('docmanager:open',
		{path: %q, kernelPreference: {shouldStart: %t, canStart: %[2]t}})).then(w => (window.opened = w).context.ready).then(() => true)`, name, withKernel)
	if withKernel {
		page.Wait(2*time.Minute, current+".sessionContext.session.kernel.connectionStatus == 'connected'")
	}
}

func command(page *browser.Page, name string) {
	browser.Eval[bool](page, "jupyterapp.commands.execute(%q).then(() => true)", name)
}

func TestViewerLiveReopenedAndExported(t *testing.T) {
	offlineKernel(t)
	dir := t.TempDir()
	Raster{Name: "image.tif", Width: 120, Height: 90, Bands: 3, Value: func(x, y, band int) float64 { return float64(20 + (x*7+y*13+band*50)%200) }}.WriteIn(dir)
	Raster{Name: "map.tif", Width: 120, Height: 90, Value: func(x, _, _ int) float64 { return float64(x / 60) }}.WriteIn(dir)
	path := writeNotebook(dir, "# A formula, $q_i < 1$, and `$code$`", twoFigures)
	lab, page := startLab(t, dir), browser.New(t)

	openNotebook(page, lab, "test.ipynb", true)
	command(page, "notebook:run-all-cells")
	exercise(t, page, dir)
	command(page, "docmanager:save")
	browser.Eval[bool](page, current+".sessionContext.shutdown().then(() => true)")

	page = browser.New(t)
	openNotebook(page, lab, "test.ipynb", false)
	exercise(t, page, dir)
	if browser.Eval[bool](page, "!!"+current+".sessionContext.session") {
		t.Error("the reopened notebook has a kernel")
	}

	// An edited copy is no longer trusted, like a notebook from a clone.
	saved := Must(os.ReadFile(path))
	WriteFile(dir, "cloned.ipynb", strings.Replace(string(saved), "A formula", "The formula", 1))
	page = browser.New(t)
	openNotebook(page, lab, "cloned.ipynb", false)
	page.Wait(time.Minute, "[...document.images].filter(i => i.naturalWidth > 100 && i.checkVisibility()).length == 2")

	exported := string(Must(notebook.HTML(t.Context(), path, saved)))
	WantText(t, exported, "<math", "<code>$code$</code>", "<title>test</title>")
	page = browser.New(t)
	page.OpenOffline(WriteFile(dir, "page.html", exported), true)
	exercise(t, page, dir)
}

func TestQuickstartInJupyterLab(t *testing.T) {
	t.Setenv("XLA_FLAGS", "") // It trains in earnest.
	t.Setenv("LCNB_ENCODER", "")
	offlineKernel(t)
	FreshCache(t)
	dir := t.TempDir()
	path := WriteFile(dir, "quickstart.ipynb", string(Must(os.ReadFile("../../../notebooks/quickstart.ipynb"))))
	lab, page := startLab(t, dir), browser.New(t)
	openNotebook(page, lab, "quickstart.ipynb", true)
	command(page, "notebook:clear-all-cell-outputs")
	browser.Eval[bool](page, "(window.finished = false, jupyterapp.commands.execute('notebook:run-all-cells').then(() => finished = true), true)")
	page.Wait(5*time.Minute, "/step \\d+ of \\d+, .* left/.test(document.querySelector('.jp-OutputArea progress').parentNode.innerText)")
	page.Wait(10*time.Minute, "finished")
	command(page, "docmanager:save")
	saved := string(Must(os.ReadFile(path)))
	WantText(t, saved, "steps in", "151185 parameters", "tree canopy loss")
	if strings.Contains(saved, `"stderr"`) || strings.Contains(saved, "<progress") || strings.Count(saved, "Training fcn") > 2 {
		t.Error("the saved notebook has an error, an unfinished task or a second fit")
	}
	Must(os.Stat(filepath.Join(dir, "out", "change.tif")))
}
