package e2e

import (
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/browser"
)

func TestTheSliderStepsThroughDatesInJupyterLab(t *testing.T) {
	offlineKernel(t)
	dir := t.TempDir()
	for code, name := range []string{"2016.tif", "2020.tif"} {
		Raster{Name: name, Width: 120, Height: 90, Value: func(int, int, int) float64 { return float64(code) }}.WriteIn(dir)
	}
	writeNotebook(dir, `import (
	"github.com/janpfeifer/must"
	"github.com/lcnb-go/landcover/display"
	"github.com/lcnb-go/landcover/lcnb"
)
%%
dates := []string{"2016", "2020"}
display.Show(display.Slider(dates, func(i int) []display.Panel {
	return []display.Panel{display.Labels(must.M1(lcnb.OpenLabels(dates[i]+".tif", lcnb.MSD)))}
}).Width(300))`)
	page := browser.New(t)
	openNotebook(page, startLab(t, dir), "test.ipynb", true)
	command(page, "notebook:run-all-cells")
	v := page.Viewer(0)
	for end, want := range []string{blue, green} {
		v.Drag(v.At(".dates input", 0, 0.5, 0.5), v.At(".dates input", 0, 0.01+0.98*float64(end), 0.5))
		if got := v.Color(0, 0.5, 0.5); got != want {
			t.Errorf("date %d is drawn as %s, not %s", end, got, want)
		}
	}
}
