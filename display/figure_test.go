package display

import (
	"encoding/xml"
	"fmt"
	"image"
	"image/color"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/airbusgeo/godal"
	"github.com/janpfeifer/gonb/gonbui/protocol"
	"gonum.org/v1/plot"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

func TestFiguresOfPureNoiseKeepToTheirBudgets(t *testing.T) {
	NotQuick(t, Slow)
	random, grid := rand.New(rand.NewPCG(1, 1)), utm(900, 900)
	im := imageOf(grid, 4, func(_, _, _ int) float64 { return random.NormFloat64() })
	labels := labelsOf(grid, lcnb.MSD, func(_, _ int) int { return random.IntN(4) })
	for limit, figure := range map[int]Figure{
		onePanelBudget:   Row(Overlay(im, labels)),
		manyPanelsBudget: Row(Image(im), FalseColor(im), Labels(labels), Image(im, "2")),
		60_000:           Row(Overlay(im, labels)).Budget(60_000),
		2_000_000:        Row(Image(im)).Budget(2_000_000),
	} {
		outputs := capture(t)
		Check(Show(figure))
		if got := bytesAdded(*outputs); got > limit || got < limit/2 {
			t.Errorf("%v takes %d bytes of %d", figure, got, limit)
		}
	}
}

func TestClassColoursAreNeverBlended(t *testing.T) {
	random, grid := rand.New(rand.NewPCG(2, 2)), utm(1500, 1500)
	im := imageOf(grid, 3, func(_, _, _ int) float64 { return random.Float64() })
	labels := labelsOf(grid, lcnb.MSD, func(x, y int) int { return (x/3 + y/5) % 4 })
	outputs := capture(t)
	Check(Show(im, labels)) // The noisy neighbour forces a reduced palette.
	picture := decode((*outputs)[0])
	if _, reduced := picture.(*image.Paletted); !reduced {
		t.Fatal("the palette was not reduced")
	}
	colors := map[color.RGBA]bool{}
	for i := range 200 * 200 {
		colors[opaque(picture.At(picture.Bounds().Dx()-220+i%200, 60+i/200))] = true
	}
	for _, class := range lcnb.MSD.Classes {
		if !colors[opaque(class.Color)] || len(colors) != 4 {
			t.Fatalf("the map has the colours %v", colors)
		}
	}
}

func TestOverviewsServeImagesButInventNoClass(t *testing.T) {
	// The overview holds another class than the pixels do, which shows which was read.
	path := Raster{Width: 4000, Height: 4000, Options: []string{"TILED=YES", "SPARSE_OK=YES"}, Edit: func(ds *godal.Dataset) error {
		Check(ds.BuildOverviews(godal.Levels(2)))
		return ds.Bands()[0].Overviews()[0].Fill(1, 0)
	}}.Write(t)
	outputs := capture(t)
	Check(Show(Labels(Must(lcnb.OpenLabels(path, lcnb.MSD)))))
	if got := opaque(decode((*outputs)[0]).At(200, 200)); got != opaque(lcnb.MSD.Classes[0].Color) {
		t.Errorf("got %v, a class that only the overview holds", got)
	}
	if im := Must(lcnb.OpenImage(path)); Must(im.ReadScaled(im.Grid().Bounds(), image.Pt(500, 500))).Pix[0] != 1 {
		t.Error("the image was not read from its overview")
	}
}

func TestSouthUpRastersAreDrawnNorthUp(t *testing.T) {
	southUp := utm(40, 40)
	southUp.Transform[3], southUp.Transform[5] = UTM[3]-40, 1
	outputs := capture(t)
	Check(Show(labelsOf(utm(40, 40), lcnb.MSD, func(_, y int) int { return y / 10 })))
	Check(Show(labelsOf(southUp, lcnb.MSD, func(_, y int) int { return 3 - y/10 })))
	if d := differing(decode((*outputs)[0]), decode((*outputs)[2])); d != 0 {
		t.Errorf("%.0f %% of the pictures differ", 100*d)
	}
}

func TestBandsAreFoundByNameNumberAndWavelength(t *testing.T) {
	cube := Must(lcnb.OpenImage(Raster{Width: 2, Height: 2, Bands: 20, Edit: func(ds *godal.Dataset) error {
		for i, band := range ds.Bands() {
			Check(band.SetMetadata("wavelength", fmt.Sprint(0.4+0.025*float64(i))))
		}
		return ds.Bands()[6].SetDescription("Mine")
	}}.Write(t)))
	unnamed := func(bands int) *lcnb.Image { return imageOf(utm(1, 1), bands, func(_, _, _ int) float64 { return 1 }) }
	for im, want := range map[*lcnb.Image][]int{cube: {10, 18, 1}, unnamed(4): {0, 3, 1}, unnamed(9): {3, 4, 1}, unnamed(13): {3, 7, 1}} {
		if got := Must(findBands(im, []string{"Red", "nir", "2"})); !slices.Equal(got, want) {
			t.Errorf("%v: got %v, want %v", im, got, want)
		}
	}
	if got := Must(findBands(cube, []string{"mine", "710 nm"})); !slices.Equal(got, []int{6, 12}) {
		t.Errorf("got %v", got)
	}
	WantError(t, ErrorOf(findBands(cube, []string{"2200nm"})), `no band "2200nm"`, "400 nm")
}

func TestRadarIsDecibelsWhetherOrNotTheFileIs(t *testing.T) {
	for _, values := range [][]float64{{0.01, 0.1}, {-20, -10}} {
		im := imageOf(utm(2, 1), 1, func(x, _, _ int) float64 { return values[x] })
		if bar := Must(Row(Radar(im)).frames())[0].painters[0].bar; bar.label(0) != "-20" || bar.label(1) != "-10" {
			t.Errorf("%v runs from %s to %s", values, bar.label(0), bar.label(1))
		}
	}
}

func TestShowTakesEveryValue(t *testing.T) {
	grid := utm(120, 90)
	im, labels := imageOf(grid, 4, func(x, y, _ int) float64 { return hill(x, y) }), labelsOf(grid, lcnb.MSD, func(x, _ int) int { return x / 30 })
	truth := Must(lcnb.NewTruth(grid, lcnb.MSD, make([]uint8, 120*90)))
	scene, report := lcnb.Scene{Image: im, Labels: labels, Truth: truth}, Must(score.Compare(t.Context(), labels, truth))
	blank := imageOf(lcnb.Grid{Width: 1, Height: 3000}, 1, func(_, _, _ int) float64 { return math.NaN() })
	for want, values := range map[protocol.MIMEType][]any{
		pngType: {im, blank, labels, truth, probabilitiesOf(grid), Must(lcnb.Change(labels, labels)), scene, lcnb.Pair{Before: scene, After: scene},
			[]lcnb.Scene{scene}, Areas(labels), Transitions(Must(lcnb.Change(labels, labels))), plot.New(), image.NewGray(grid.Bounds())},
		markdownType: {report, lcnb.NLCD, lcnb.IGBP, lcnb.MSD, Table{}},
		textType:     {grid, grid.Bounds(), 42},
	} {
		for _, value := range values {
			outputs := capture(t)
			if err := Show(value); err != nil || (*outputs)[0][want] == nil {
				t.Errorf("%T: error %v, or no %s", value, err, want)
			}
		}
	}
	outputs := capture(t)
	if Check(Show(im, labels, report, report)); len(*outputs) != 3 {
		t.Errorf("got %d outputs, want one picture, its viewer and one table", len(*outputs))
	}
}

func TestMistakesAreErrors(t *testing.T) {
	im := imageOf(utm(9, 9), 3, func(x, _, _ int) float64 { return float64(x) })
	labels := labelsOf(utm(9, 9), lcnb.MSD, func(_, _ int) int { return 0 })
	var none *lcnb.Labels
	for cause, figure := range map[string]interface{ Save(string) error }{
		"image is nil":       Overlay(nil, labels),
		"map is nil":         Cells(im, none),
		"panel is empty":     Panel{}.Opacity(1),
		"no panels":          Row(),
		`no band "nir"`:      FalseColor(im),
		"one band or three":  Image(im, "1", "2"),
		"not a change map":   Loss(labels),
		"layer of classes":   Labels(labels).Stretch(2, 98),
		"must rise":          Image(im).Range(5, 5),
		"unknown colour map": Image(im, "1").ColorMap("jet"),
		"opacity is 50":      Labels(labels).Opacity(50),
		"misses its 9 x 9":   Row(Image(im)).Window(image.Rect(20, 20, 30, 30)),
		"does not overlap":   Overlay(im, labelsOf(utm(9, 9).Window(image.Rect(50, 0, 59, 9)), lcnb.MSD, func(_, _ int) int { return 0 })),
		"no class":           Probability(probabilitiesOf(utm(9, 9)), "lava"),
		"no losses":          Curves(),
		"a score is nil":     Confusion(nil),
		"a chart is empty":   Chart{},
		"budget must be":     Row(Image(im)).Budget(10),
	} {
		dir := t.TempDir()
		if WantError(t, figure.Save(filepath.Join(dir, "f.png")), cause); len(Must(os.ReadDir(dir))) > 0 {
			t.Errorf("%s: a file was left", cause)
		}
	}
	WantError(t, Image(im).Save("f.gif"), "f.gif", ".png or .html")
}

const hostile = `<script>window.hacked=1</script> "a" & 'b' | *c* $d$ <!--`

var hostileScheme = &lcnb.Scheme{Name: hostile, Classes: []lcnb.Class{{Code: 1, Name: hostile}}}

func TestChartsSaveAsVectorsWithTheirTextIntact(t *testing.T) {
	chart, dir := Areas(labelsOf(utm(9, 9), hostileScheme, func(_, _ int) int { return 1 })).Titled(hostile), t.TempDir()
	saved := func(name string) string {
		Check(chart.Save(filepath.Join(dir, name)))
		return string(Must(os.ReadFile(filepath.Join(dir, name))))
	}
	WantText(t, saved("c.pdf")[:4]+saved("c.png")[1:4], "%PDFPNG")
	var svg struct {
		Texts []string `xml:"g>text"`
	}
	if Check(xml.Unmarshal([]byte(saved("c.svg")), &svg)); !slices.Contains(svg.Texts, hostile) || strings.Contains(saved("c.html"), "<script") {
		t.Errorf("the SVG's texts are %q", svg.Texts)
	}
}

func TestTables(t *testing.T) {
	table := Table{Title: hostile, Header: []string{hostile, "b"}, Rows: [][]any{{"x", 0.12345, math.NaN()}, {hostile}}}
	WantText(t, table.markdown(), "|:--|--:|--:|\n| x | 0.123 | – |")
	if strings.ContainsAny(table.markdown()[2:strings.Index(table.markdown(), "**\n")], `<>"|*$`) || strings.Contains(table.html(), "<script") {
		t.Errorf("markup got through: %s\n%s", table.markdown(), table.html())
	}
}

// BenchmarkOverlayOfAFullTile draws 47 million pixels of labels over as many of NLCD. Run it
// alone: the peak is the whole process's.
func BenchmarkOverlayOfAFullTile(b *testing.B) {
	var outputs *[]output
	for b.Loop() {
		nlcd := Must(lcnb.OpenLabels(RealData(b, "maryland-labels/3807602_se_nlcd.tif"), lcnb.NLCD))
		fine := Must(lcnb.OpenLabels(RealData(b, "maryland-labels/3807602_se_lc.tif"), lcnb.Chesapeake))
		outputs = capture(b)
		Check(Show(Labels(nlcd).With(Labels(fine).Opacity(0.5))))
	}
	b.ReportMetric(float64(bytesAdded(*outputs))/1e3, "kB-added")
	b.ReportMetric(PeakMegabytes(), "peak-MB")
}
