package display

import (
	"flag"
	"image"
	"math"
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lcnb-go/landcover/datasets"
	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

var update = flag.Bool("update", false, "rewrite the golden pictures, which are the gallery in docs/")

// gallery draws one of everything. It trains nothing, so that only drawing can change it.
func gallery(t *testing.T) map[string]any {
	pair := Must(datasets.Demo())
	window := image.Rect(100, 20, 420, 340)
	before, after := Must(pair.Before.Crop(window)), Must(pair.After.Crop(window))
	im, grid := before.Image, before.Image.Grid()
	coarse := Must(before.Labels.To(lcnb.MSD)).Named("coarse labels")
	change, truth := Must(lcnb.Change(pair.Before.Labels, pair.After.Labels)), Must(pair.TrueChange())
	cells := grid
	cells.Width, cells.Height, cells.Transform[1], cells.Transform[5] = 11, 11, 30, -30

	// Probabilities by distance from a typical pixel of each class.
	pixels := Must(im.Read(grid.Bounds()))
	typical := [][4]float64{{62, 80, 88, 40}, {74, 108, 76, 160}, {150, 165, 115, 190}, {145, 148, 150, 110}}
	guess := Must(lcnb.ComputeProbabilities(grid, lcnb.MSD, "guess", func(win image.Rectangle) (*lcnb.Block[float32], error) {
		block := lcnb.NewBlock[float64](win, 4, 0)
		out := lcnb.NewBlock[float32](win, 4, 0)
		for i := range win.Dx() * win.Dy() {
			p := block.Pix[4*i : 4*i+4]
			for class := range p {
				for band, v := range pixels.At(win.Min.X+i%win.Dx(), win.Min.Y+i/win.Dx()) {
					p[class] += math.Abs(float64(v) - typical[class][band])
				}
				p[class] = math.Exp(-p[class] / 30)
			}
			for class := range p {
				out.Pix[4*i+class] = float32(p[class] / floats.Sum(p))
			}
		}
		return out, nil
	}))
	pred := guess.Labels().Named("nearest colour")
	reports := []*score.Report{Must(score.Compare(t.Context(), coarse, before.Truth)), Must(score.Compare(t.Context(), pred, before.Truth))}
	terrain := imageOf(utm(120, 120), 1, func(x, y, _ int) float64 {
		if x+y > 205 {
			return math.NaN()
		}
		return 200 + 25*hill(x, y) + 12*hill(x+30, y-45) + math.Sin(float64(x)/5)
	})
	radar := imageOf(grid, 2, func(x, y, band int) float64 { return math.Pow(float64(pixels.At(x, y)[3-band*3])/400, 3) })
	losses := make([]float64, 200)
	for i := range losses {
		losses[i] = 1 + 2*math.Exp(-float64(i)/25) + 0.1*math.Sin(float64(i*i))
	}
	sample := Must(score.DrawSample(t.Context(), pred, score.Design{Points: 200, Seed: 1}))
	Check(sample.Check(t.Context(), before.Truth))
	history, scenes := growingTown(before, after)
	mask := Must(Must(lcnb.TrueChange(before.Truth, after.Truth)).To(lcnb.ChangeMask))
	small := func(f Figure) Figure { return f.Static().Budget(190_000) }
	return map[string]any{
		"imagery": small(Row(Image(im).Titled("Image"), FalseColor(im).Titled("FalseColor"), Image(im, "nir").Titled("One band"), Radar(radar, "1").Titled("Radar"))),
		"relief":  small(Row(Relief(terrain).Titled("Relief, with nodata in one corner")).Width(300)),
		"labels": small(Row(Labels(before.Truth).Titled("Labels"), Overlay(im, before.Truth).Titled("Overlay"),
			Image(im).With(Outlines(before.Truth)).Titled("Outlines"), Cells(im, Must(before.Labels.Align(cells))).Titled("Cells"))),
		"doubt":   small(Row(Probability(guess, "tree canopy"), Uncertainty(guess), Errors(pred, before.Truth))),
		"change":  small(Row(Loss(truth), Gain(truth), Labels(truth).Titled("From, to"))),
		"swipe":   small(Swipe(Image(im).Titled("2013"), Image(after.Image).Titled("2017")).Width(400)),
		"gallery": small(Gallery([]lcnb.Scene{before, after}, nil).Width(600).Titled("Gallery")),
		"slider": small(Slider(history.Dates, func(i int) []Panel {
			return []Panel{Image(scenes[i].Image), Labels(history.Maps[i]).Titled("Map")}
		})),
		"class-history": ClassHistory(history, image.Rectangle{}).Size(560, 260),
		"band-history":  BandHistory(scenes, image.Rect(0, 0, 100, 100), "NDVI").Size(560, 260),
		"mask":          small(Row(Labels(mask).Titled("Mask of change"), Overlay(after.Image, mask).Titled("Overlay")).Width(500)),
		"curves":        Curves(losses).Size(440, 260),
		"confusion":     Confusion(reports[1]),
		"class-bars":    ClassBars(reports...),
		"areas":         Areas(before.Truth).Size(440, 220),
		"transitions":   Transitions(change),
		"histogram":     Histogram(im).Size(440, 260),
		"estimates":     EstimateBars(Must(score.Estimate(t.Context(), sample))),
		"reliability":   Reliability(Must(score.MeasureReliability(t.Context(), guess, before.Truth))),
		"signatures":    Signatures(im, before.Truth).Size(440, 260),
	}
}

// growingTown turns one scene into another over six dates, from the top down. Cloud hides the third date and a strip of the fifth.
func growingTown(before, after lcnb.Scene) (h lcnb.History, scenes []lcnb.Scene) {
	grid := before.Image.Grid()
	h.Dates = []string{"2013-06-10", "2014-05-20", "2015-03-02", "2015-09-14", "2016-07-01", "2017-08-23"}
	for i, date := range h.Dates {
		pixels, codes := Must(before.Image.Read(grid.Bounds())), Must(before.Truth.Read(grid.Bounds()))
		if done := image.Rect(0, 0, grid.Width, i*grid.Height/5); i > 0 {
			pixels.Paste(Must(after.Image.Read(done)))
			codes.Paste(Must(after.Truth.Read(done)))
		}
		cloud := map[int]image.Rectangle{2: grid.Bounds(), 4: image.Rect(0, 0, 60, grid.Height)}[i]
		pixels.Paste(lcnb.NewBlock(cloud, pixels.Depth, float32(math.NaN())))
		codes.Paste(lcnb.NewBlock[uint8](cloud, 1, lcnb.NoData))
		scenes = append(scenes, lcnb.Scene{Date: date, Image: Must(lcnb.NewImage(grid, before.Image.Bands(), pixels.Pix))})
		h.Maps = append(h.Maps, Must(lcnb.NewLabels(grid, before.Truth.Scheme(), codes.Pix)))
	}
	return h, scenes
}

func TestGoldenPictures(t *testing.T) {
	for name, figure := range gallery(t) {
		outputs := capture(t)
		Check(Show(figure))
		path := filepath.Join("..", "docs", "gallery", name+".png")
		if *update {
			WriteFile(filepath.Dir(path), name+".png", string((*outputs)[0][pngType].([]byte)))
		}
		got, want := decode((*outputs)[0]), decode(output{pngType: Must(os.ReadFile(path))})
		if got.Bounds() != want.Bounds() || differing(got, want) > 0.002 {
			t.Errorf("%s: is %v and differs from %s in %.2f %% of its pixels; look at it after running with -update",
				name, got.Bounds().Size(), path, 100*differing(got, want))
		}
	}
}

// differing is the share of pixels that differ by more than another palette would explain.
func differing(a, b image.Image) float64 {
	var count float64
	size := a.Bounds().Size()
	for i := range size.X * size.Y {
		p, q := opaque(a.At(i%size.X, i/size.X)), opaque(b.At(i%size.X, i/size.X))
		if far := func(a, b uint8) bool { return max(a, b)-min(a, b) > 40 }; far(p.R, q.R) || far(p.G, q.G) || far(p.B, q.B) {
			count++
		}
	}
	return count / float64(size.X*size.Y)
}
