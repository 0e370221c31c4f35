package display

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp/kb"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/browser"
	"github.com/lcnb-go/landcover/lcnb"
)

func open(t *testing.T, page *browser.Page, figure Figure) browser.Viewer {
	path := filepath.Join(t.TempDir(), "figure.html")
	Check(figure.Save(path))
	page.OpenOffline(path, true)
	return page.Viewer(0)
}

func TestViewer(t *testing.T) {
	page, grid := browser.New(t), utm(200, 150)
	stripes := labelsOf(grid, lcnb.MSD, func(x, _ int) int { return x / 50 })
	im := imageOf(grid, 3, func(x, y, band int) float64 {
		if y >= 140 {
			return math.NaN()
		}
		return float64(x*300+y) + float64(band)
	})
	const blue, green, clear = "0,0,255,255", "0,128,0,255", "0,0,0,0"

	t.Run("nodata is transparent, and the slider and the legend act", func(t *testing.T) {
		v := open(t, page, Row(Image(im), Overlay(im, stripes), Labels(stripes)))
		if _, _, text := v.Inspect(0, 0.5, 0.98); v.Color(0, 0.5, 0.98) != clear || !strings.Contains(text, "no data") {
			t.Errorf("nodata is %s, and reads %q", v.Color(0, 0.5, 0.98), text)
		}
		if v.Drag(v.At("input[type=range]", 0, 0.5, 0.5), v.At("input[type=range]", 0, 1.2, 0.5)); v.Color(1, 0.1, 0.5) != blue {
			t.Errorf("at full opacity, water is %s", v.Color(1, 0.1, 0.5))
		}
		if v.Click(".legend button", 1); v.Color(2, 0.1, 0.5) == blue || v.Color(1, 0.1, 0.5) != v.Color(0, 0.1, 0.5) || v.Color(2, 0.4, 0.5) != green {
			t.Error("isolating trees did not leave trees alone")
		}
		if v.Click(".legend button", 1); v.Color(2, 0.1, 0.5) != blue {
			t.Error("a second click did not bring water back")
		}
	})

	t.Run("keyboard", func(t *testing.T) {
		v := open(t, page, Swipe(Image(im), Labels(stripes)))
		v.Press("\t" + kb.ArrowRight)
		WantText(t, v.Readout(), "pixel|104, 75 ", "band 1: 31275, band 2: 31276", "low vegetation (2)")
		v.Press("+++" + kb.ArrowDown)
		WantText(t, v.Readout(), "pixel|104, 76 ")
		if v.Press("0\t" + kb.Home); v.Color(0, 0.1, 0.5) != blue {
			t.Error("the keys did not reset the view and move the divider")
		}
	})

	t.Run("inspector says which pixel it sampled, and gives probabilities", func(t *testing.T) {
		rough := func(x, y, band int) float64 { return float64(float32(math.Sin(float64(x*y + band)))) }
		v := open(t, page, Row(Image(imageOf(grid, 2, rough)), Uncertainty(probabilitiesOf(grid))).Budget(150_000))
		sampled := 0
		for _, across := range []float64{0.2, 0.31, 0.43} {
			x, y, text := v.Inspect(0, across, 0.3)
			parts := regexp.MustCompile(`band 1: (\S+), band 2: ([^ |]+)(?: \(at pixel (\d+), (\d+)\))?`).FindStringSubmatch(text)
			if parts[3] != "" {
				x, y, sampled = Must(strconv.Atoi(parts[3])), Must(strconv.Atoi(parts[4])), sampled+1
			}
			if got := Must(strconv.ParseFloat(parts[2], 32)); got != rough(x, y, 1) {
				t.Errorf("%q, but band 2 at %d, %d is %v", text, x, y, rough(x, y, 1))
			}
			if !regexp.MustCompile(`probabilities\|.*tree canopy: [01]\.\d{3}`).MatchString(text) {
				t.Errorf("%q gives no probability of trees", text)
			}
		}
		if sampled == 0 {
			t.Error("the budget did not thin the samples")
		}
	})

	t.Run("names stay text", func(t *testing.T) {
		labels := labelsOf(grid, hostileScheme, func(_, _ int) int { return 1 }).Named(hostile)
		v := open(t, page, Row(Overlay(im, labels)).Titled(hostile))
		v.Inspect(0, 0.5, 0.5)
		for _, selector := range []string{"h3", "figcaption", "label", ".legend button", ".inspector"} {
			WantText(t, browser.Eval[string](page, "%s.textContent", v.Find(selector, 0)), hostile)
		}
		if browser.Eval[bool](page, "'hacked' in window") {
			t.Error("a name ran as a script")
		}
	})

	t.Run("dark theme", func(t *testing.T) {
		page.Do(emulation.SetEmulatedMedia().WithFeatures([]*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}}))
		v := open(t, page, Row(Labels(stripes)))
		WantText(t, browser.Eval[string](page, "getComputedStyle(%s).color", v.Find(".legend button", 0)), "rgb(255, 255, 255)")
	})

	t.Run("touch", func(t *testing.T) {
		v := open(t, page, Swipe(Image(im), Labels(stripes)))
		at := func(across float64) []browser.Point { return []browser.Point{v.At(".stage", 0, across, 0.3)} }
		if v.Touch(at(0.5), at(0.02)); v.Color(0, 0.1, 0.5) != blue {
			t.Error("a finger did not move the divider")
		}
		if v.Touch(append(at(0.33), at(0.42)...), append(at(0.1), at(0.9)...)); v.Color(0, 0.9, 0.5) != green {
			t.Errorf("after a pinch into the trees, the right edge is %s", v.Color(0, 0.9, 0.5))
		}
		v.Touch(at(0.6), at(0.6))
		WantText(t, v.Readout(), fmt.Sprintf("%s (1)", lcnb.MSD.Classes[1].Name))
	})
}
