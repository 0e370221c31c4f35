package display

import (
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/browser"
	"github.com/lcnb-go/landcover/lcnb"
)

func years(count int) (dates []string) {
	for i := range count {
		dates = append(dates, fmt.Sprint(1950+i))
	}
	return dates
}

func TestSliderInTheBrowser(t *testing.T) {
	page, grid := browser.New(t), utm(200, 150)
	const blue, green = "0,0,255,255", "0,128,0,255"
	// The image brightens each year, and trees spread from the right until the last year, which is paved.
	v := open(t, page, Slider(years(4), func(i int) []Panel {
		im := imageOf(grid, 1, func(_, _, _ int) float64 { return float64(10 * i) })
		m := labelsOf(grid, lcnb.MSD, func(x, _ int) int { return max(min(1, x/(190-50*i)), i/3*3) }).Named(fmt.Sprint("map ", i))
		return []Panel{Image(im), Labels(m), Overlay(im, m)}
	}))
	text := func(selector string, n int) string {
		return browser.Eval[string](page, "%s.textContent", v.Find(selector, n))
	}
	WantText(t, text(".legend", 0), "impervious")
	first := v.Color(0, 0.5, 0.5)
	if v.Press("\t\t" + kb.ArrowRight); v.Color(1, 0.8, 0.5) != green || v.Color(1, 0.6, 0.5) != blue || v.Color(0, 0.5, 0.5) == first {
		t.Error("an arrow key did not show the second date")
	}
	WantText(t, text("output", 0)+text("figcaption", 1), "1951 2 of 4", "map 1")

	v.Click(".zoom button", 0) // The middle half, from 50 to 150.
	v.Drag(v.At(".stage", 1, 0.3, 0.5), v.At(".stage", 1, 0.5, 0.5))
	x, _, readout := v.Inspect(1, 0.7, 0.5)
	WantText(t, readout, "band 1: 10", "water (0)")
	if v.Press(kb.PageUp); v.Color(1, 0.55, 0.5) != blue || v.Color(1, 0.65, 0.5) != green {
		t.Error("the third date lost the zoom or the pan")
	}
	WantText(t, v.Readout(), fmt.Sprintf("pixel|%d, ", x), "band 1: 20", "tree canopy (1)")

	v.Click("input[type=checkbox]", 0)
	if v.Click(".dates button", 1); v.Color(2, 0.5, 0.5) != v.Color(0, 0.5, 0.5) {
		t.Error("the overlay came back at the next date")
	}
	v.Click(".dates button", 1)
	WantText(t, text("output", 0), "1953 4 of 4")
	v.Drag(v.At(".dates input", 0, 0.99, 0.5), v.At(".dates input", 0, 0, 0.5))
	WantText(t, text("output", 0), "1950")

	v = open(t, page, Slider([]string{hostile}, func(int) []Panel { return []Panel{Uncertainty(probabilitiesOf(grid))} }))
	WantText(t, text("output", 0), hostile)
}

func TestSliderOfSeventyDatesKeepsItsBudget(t *testing.T) {
	NotQuick(t, Slow)
	grid, random, outputs := utm(120, 120), rand.New(rand.NewPCG(1, 2)), capture(t)
	figure := Slider(years(70), func(int) []Panel {
		return []Panel{
			Image(imageOf(grid, 3, func(_, _, _ int) float64 { return 3000 * random.Float64() })),
			Labels(labelsOf(grid, lcnb.NLCD, func(_, _ int) int { return int(lcnb.NLCD.Classes[random.IntN(12)].Code) })),
		}
	})
	Check(Show(figure))
	if size := bytesAdded(*outputs); size > manyPanelsBudget || size < manyPanelsBudget/2 {
		t.Errorf("it takes %d bytes", size)
	}
	WantText(t, (*outputs)[0][textType].(string), "70 dates from 1950 to 2019")
	WantError(t, ErrorOf(figure.Budget(smallestBudget).render(0)), "70 dates", "Budget")
}

func TestSliderSharesOneStretchThatCloudDoesNotSet(t *testing.T) {
	levels := []float64{500, 5000, 700, math.NaN()}
	frames := Must(Slider(years(4), func(i int) []Panel {
		im := imageOf(utm(20, 20), 3, func(x, _, _ int) float64 { return levels[i] + float64(x) })
		return []Panel{Image(im), Image(im, "1")}
	}).frames())
	for i, fr := range frames {
		if p, high := fr.painters[0], []float64{719, 5019}[i%2]; p.low[0] != 500 || p.high[0] != high {
			t.Errorf("panel %d is stretched from %v to %v, not from 500 to %v", i, p.low[0], p.high[0], high)
		}
	}
}

func TestSliderPicksClearDatesForItsStaticPicture(t *testing.T) {
	figure := Slider(years(24), func(i int) []Panel {
		return []Panel{Labels(labelsOf(utm(8, 8), lcnb.MSD, func(_, _ int) int { return map[int]int{2: lcnb.NoData}[i] }))}
	})
	sheet, cells, err := figure.multiples(Must(figure.frames()))
	Check(err)
	var titles []string
	for _, cell := range cells {
		titles = append(titles, cell.title)
	}
	WantText(t, sheet.title+": "+strings.Join(titles, " "), "12 of 24 dates: 1950 1953 1954 ", " 1970 1973")
}

func TestFiguresOfDatesRefuseBadInput(t *testing.T) {
	m, im := labelsOf(utm(8, 8), lcnb.MSD, func(_, _ int) int { return 0 }), imageOf(utm(8, 8), 3, func(_, _, _ int) float64 { return 1 })
	cloud := imageOf(utm(8, 8), 1, func(_, _, _ int) float64 { return math.NaN() })
	h, whole := lcnb.History{Dates: years(1), Maps: []*lcnb.Labels{m}}, image.Rectangle{}
	capture(t)
	for cause, value := range map[string]any{
		"0 dates":                   Slider(nil, nil),
		"is nil":                    Slider(years(2), nil),
		"has 0 panels":              Slider(years(2), func(int) []Panel { return nil }),
		"at 1951: the image is nil": Slider(years(2), func(i int) []Panel { return []Panel{Image([]*lcnb.Image{im, nil}[i])} }),
		"differ in number or kind":  Slider(years(2), func(i int) []Panel { return []Panel{Image(im), Labels(m)}[i : i+1] }),
		"2 dates, 1 maps":           lcnb.History{Dates: years(2), Maps: h.Maps},
		"holds none":                ClassHistory(h, image.Rect(3, 3, 3, 3)),
		"an image in each":          BandHistory([]lcnb.Scene{{}}, whole),
		"name those to chart":       BandHistory([]lcnb.Scene{{Image: im}}, whole),
		`no band "NDVI"`:            BandHistory([]lcnb.Scene{{Image: im}}, whole, "NDVI"),
		"no date has data":          BandHistory([]lcnb.Scene{{Image: cloud}}, whole),
	} {
		WantError(t, showOne(value), cause)
	}
	Check(Show(h, &h, BandHistory([]lcnb.Scene{{Image: im}}, whole, "1", "GLI")))
}

func TestHistoriesMeasureOnlyPixelsWithData(t *testing.T) {
	grid := utm(600, 2)
	m := labelsOf(grid, lcnb.MSD, func(x, _ int) int { return []int{0, lcnb.NoData, 1, 1, 1, 3}[x/100] })
	if o := Must(sharesIn(m, grid, image.Rect(50, 0, 550, 1))); o.pixels != 400 || !slices.Equal(o.values, []float64{12.5, 75, 0, 12.5}) {
		t.Errorf("the shares are %+v", o)
	}
	im := imageOf(grid, 2, func(x, _, band int) float64 { return []float64{1, math.NaN(), 5}[x/200] * float64(1+band) })
	if o := Must(meansIn(im, 2, grid.Bounds())); o.pixels != 800 || !slices.Equal(o.values, []float64{3, 6}) {
		t.Errorf("the means are %+v", o)
	}
	s, h := newSheet(), lcnb.History{Dates: years(1), Maps: []*lcnb.Labels{m}, Probabilities: []*lcnb.Probabilities{probabilitiesOf(grid)}}
	if Check(ClassHistory(h, image.Rect(60, 1, 61, 2)).build(s)); s.Y.Label.Text != "probability" || s.Y.Max > 1.1 {
		t.Errorf("a pixel's history charts %q up to %v", s.Y.Label.Text, s.Y.Max)
	}
}

func TestTimelineSpacesCalendarDatesByTime(t *testing.T) {
	xs, order := timeline{dates: []string{"2020-01-11", "2020-01-01", "2020-01-02"}}.layOut(newSheet())
	if xs[0]-xs[1] != 10*(xs[2]-xs[1]) || !slices.Equal(order, []int{1, 2, 0}) {
		t.Errorf("the dates lie at %v, in the order %v", xs, order)
	}
	if xs, _ = (timeline{dates: []string{"before", "2020", "after"}}).layOut(newSheet()); !slices.Equal(xs, []float64{0, 1, 2}) {
		t.Errorf("named dates lie at %v", xs)
	}
	for days := 3.0; days < 1e5; days *= 1.3 {
		if n := len(calendarTicks{}.Ticks(1e9, 1e9+days*24*3600)); n < 2 || n > 8 {
			t.Errorf("%.0f days have %d ticks", days, n)
		}
	}
}

func TestScoresOfAMaskAreThoseOfChange(t *testing.T) {
	maskUpTo := func(end int) *lcnb.Labels {
		return labelsOf(utm(10, 1), lcnb.ChangeMask, func(x, _ int) int { return 1 - min(1, x/end) })
	}
	table := Compare(t.Context(), maskUpTo(4).AsTruth(), maskUpTo(1))
	WantText(t, fmt.Sprint(table.Header, table.Rows), "precision recall F1 IoU", " 1 0.25 0.4 0.25 ")
}
