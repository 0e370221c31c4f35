package lcnb_test

import (
	"fmt"
	"image"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lcnb-go/landcover/internal/notes"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// yearly has a map of one row for each year from 2001.
func yearly(rows ...[]uint8) (h lcnb.History) {
	for i, codes := range rows {
		h.Dates, h.Maps = append(h.Dates, fmt.Sprint(2001+i)), append(h.Maps, Must(lcnb.NewLabels(utm(len(codes), 1), lcnb.MSD, codes)))
	}
	return h
}

func TestTheDateOfChangeIsThatOfTheLatest(t *testing.T) {
	t.Parallel()
	const x = lcnb.NoData
	h := yearly(
		[]uint8{1, 1, 1, 1, x, x, 1, x},
		[]uint8{1, 2, 2, x, 1, x, x, x},
		[]uint8{1, 2, 1, 3, 1, 2, 1, x},
		[]uint8{1, 2, 1, 3, 0, x, x, x})
	when, path := Must(h.DateOfChange()), filepath.Join(t.TempDir(), "when.tif")
	Check(when.Save(t.Context(), path))
	saved := Must(lcnb.OpenLabels(path, nil))
	wantCodes(t, saved, 0, 1, 2, 2, 3, x, 0, x)
	WantText(t, saved.Scheme().String(), "0 no change; 1 2002; 2 2003; 3 2004")
	WantText(t, strings.Join(Must(saved.Manifest()).Steps, "\n"), "date of change")
	WantText(t, h.String(), `4 dates from "2001" to "2004"`, "msd")
	if half := Must(when.ReadScaled(when.Grid().Bounds(), image.Pt(4, 1))); len(half.Pix) != 4 {
		t.Errorf("a scaled read gave %v", half.Pix)
	}

	wantCodes(t, Must(h.Change("2002", "2004")), 0, 0, 4*2+1, x, 4*1+0, x, x, x)
	WantError(t, ErrorOf(h.Change("2002", "1999")), `no date "1999"`, `"2001"`)
	Must(h.Change("2004", "2001"))
	WantText(t, notes.About(`from "2004" to "2001"`), "backwards")

	h.Dates[3] = "2005"
	if Must(when.Fingerprint()) == Must(Must(h.DateOfChange()).Fingerprint()) {
		t.Error("other dates gave the same fingerprint")
	}
}

func TestLaterDatesOfChangeAreDarker(t *testing.T) {
	t.Parallel()
	for _, n := range []int{2, 3, 20, 254} {
		classes := Must(yearly(slices.Repeat([][]uint8{{1}}, n)...).DateOfChange()).Scheme().Classes
		light := func(c lcnb.Class) int { return 3*int(c.Color.R) + 6*int(c.Color.G) + int(c.Color.B) }
		if len(classes) != n || !slices.IsSortedFunc(classes[1:], func(a, b lcnb.Class) int { return light(b) - light(a) }) {
			t.Errorf("%d dates have the classes %v", n, classes)
		}
	}
	WantError(t, ErrorOf(yearly(slices.Repeat([][]uint8{{1}}, 255)...).DateOfChange()), "255 dates", "254")
	WantError(t, ErrorOf(yearly([]uint8{1}).DateOfChange()), "two dates or more")
}

func TestAHistoryMadeByHandIsChecked(t *testing.T) {
	t.Parallel()
	for cause, spoil := range map[string]func(h *lcnb.History){
		"no dates":            func(h *lcnb.History) { *h = lcnb.History{} },
		"2 dates but 1 maps":  func(h *lcnb.History) { h.Maps = h.Maps[:1] },
		"probabilities for 1": func(h *lcnb.History) { h.Probabilities = make([]*lcnb.Probabilities, 1) },
		`for the date "2001"`: func(h *lcnb.History) { h.Maps[0] = nil },
		`for the date "2002"`: func(h *lcnb.History) { h.Maps[1] = new(lcnb.Labels) },
		"twice":               func(h *lcnb.History) { h.Dates[1] = "2001" },
		"has no date":         func(h *lcnb.History) { h.Dates[1] = "" },
		"Labels.Align":        func(h *lcnb.History) { h.Maps[1] = yearly([]uint8{1, 1}).Maps[0] },
		"Labels.To":           func(h *lcnb.History) { h.Maps[1] = Must(lcnb.NewLabels(utm(1, 1), lcnb.NLCD, []uint8{11})) },
	} {
		h := yearly([]uint8{1}, []uint8{2})
		spoil(&h)
		WantError(t, ErrorOf(h.DateOfChange()), cause)
		WantError(t, ErrorOf(h.Change("2001", "2002")), cause)
		WantText(t, h.String(), cause)
	}
}

func dated(dates ...string) (scenes []lcnb.Scene) {
	for _, date := range dates {
		scenes = append(scenes, lcnb.Scene{Tile: "here", Date: date})
	}
	return scenes
}

func TestASeriesIsPutInTimeOrder(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 1))
	for _, dates := range [][]string{
		{""}, {"2013", "2017", "2021"}, {"2013", "2015-06", "2015-07-11", "2015-12-08T10:04:09", "2015-12-08T10:11:25"},
		{"t1", "t2", "t9", "t10"}, {"before", "during", "after"}, {"June 2011", "March 2012", "25/12/2012", "2013"},
	} {
		for range 10 {
			scenes := dated(dates...)
			random.Shuffle(len(scenes), func(i, j int) { scenes[i], scenes[j] = scenes[j], scenes[i] })
			if got := Must(lcnb.OrderSeries(scenes...)); !slices.EqualFunc(got, dates, func(s lcnb.Scene, date string) bool { return s.Date == date }) {
				t.Errorf("got %v, want %q", got, dates)
			}
		}
	}
	WantText(t, notes.About(`"before" "during" "after"`), "their words")
	for cause, dates := range map[string][]string{
		"at least one":              nil,
		`both have the date "2013"`: {"2013", "2017", "2013"},
		"has no date":               {"2013", ""},
		"more than one way":         {"2010", "01/06/2011", "2012", "06/01/2011"},
		"may overlap":               {"2015-07-11", "2014", "2015"},
		"the same time":             {"2015-07-11", "2014", "20150711"},
	} {
		WantError(t, ErrorOf(lcnb.OrderSeries(dated(dates...)...)), cause)
	}
}

func TestTheDateOfLabelsSurvivesCropsAndSplits(t *testing.T) {
	t.Parallel()
	scene := lcnb.Scene{
		LabelDate: "2016",
		Image:     Must(lcnb.NewImage(utm(16, 16), []string{"a"}, make([]float32, 256))),
		Labels:    Must(lcnb.NewLabels(utm(16, 16), lcnb.MSD, make([]uint8, 256))),
	}
	train, _, err := Must(scene.Crop(image.Rect(0, 0, 12, 12))).Split(lcnb.Split{Block: 2})
	if Check(err); train.LabelDate != "2016" {
		t.Errorf("got %q", train.LabelDate)
	}
}
