package chips

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
)

// numbered is a source whose pixels hold their own numbers, and whose class is that number's remainder by 4.
func numbered(width, height int, isLabelled func(i int) bool) Source {
	pix, codes := make([]float32, width*height), slices.Repeat([]uint8{lcnb.NoData}, width*height)
	for i := range pix {
		if pix[i] = float32(i); isLabelled(i) {
			codes[i] = uint8(i % 4)
		}
	}
	grid := sketch.Grid(width, height)
	return Source{Image: Must(lcnb.NewImage(grid, []string{""}, pix)), Labels: Must(lcnb.NewLabels(grid, lcnb.MSD, codes))}
}

func TestGatherIsEvenAndTakesNoPixelTwice(t *testing.T) {
	sample := Must(Gather(t.Context(), []Source{numbered(300, 280, func(int) bool { return true })}, 8400, 1, 1))
	inLastColumns := 0
	for i, v := range sample.Pixels {
		if inLastColumns += int(v) % 300 / 256; int(v)%4 != int(sample.Classes[i]) {
			t.Fatalf("the pixel %v has the class %d", v, sample.Classes[i])
		}
	}
	if distinct := len(slices.Compact(slices.Sorted(slices.Values(sample.Pixels)))); distinct != 8400 || math.Abs(float64(inLastColumns)-44*28) > 3 {
		t.Errorf("%d are distinct, and %d lie in the narrow cells", distinct, inLastColumns)
	}
}

func TestGatherFindsEverySparseLabel(t *testing.T) {
	if got := Must(Gather(t.Context(), []Source{numbered(600, 600, func(i int) bool { return i%9001 == 0 })}, 1000, 3, 1)); got.Count != 40 {
		t.Errorf("got %d chips", got.Count)
	}
}

func TestAWarpedChipKeepsEachPixelWithItsLabel(t *testing.T) {
	source, random := numbered(20, 20, func(int) bool { return true }), rand.New(rand.NewPCG(1, 1))
	p, moved, blank := Must(source.read(source.Image.Grid().Bounds())), 0, 0
	for range 200 {
		images, classes := make([]float32, 400), make([]int32, 400)
		p.cut(view{chip: p.image.Rect, warp: randomWarp(random)}, images, classes)
		for i, class := range classes {
			if class == lcnb.NoData && images[i] == 0 {
				blank++
			} else if class != int32(images[i])%4 {
				t.Fatalf("the pixel %v has the class %d", images[i], class)
			}
		}
		if !slices.Equal(images, p.image.Pix) {
			moved++
		}
	}
	if moved < 125 || moved > 175 || blank == 0 {
		t.Errorf("%d of 200 chips were warped, with %d pixels from outside", moved, blank)
	}
}

func TestGatherSharesItsQuotaAmongTheFewCellsThatHaveLabels(t *testing.T) {
	sources := slices.Repeat([]Source{numbered(20, 20, func(int) bool { return false })}, 600)
	for i := range 10 {
		sources[60*i] = numbered(20, 20, func(int) bool { return true })
		sources[60*i].Date = string(rune('a' + i))
	}
	dates := Must(Gather(t.Context(), sources, 300, 1, 1)).Dates
	if got := len(slices.DeleteFunc(dates, func(date string) bool { return date != "c" })); got != 30 {
		t.Errorf("one of ten cells gave %d of 300", got)
	}
}

func TestEvenChipsFindARareClass(t *testing.T) {
	source := numbered(100, 100, func(i int) bool { return i%4 == 0 || i%400 == 1 })
	for even, want := range map[bool]float64{false: 0.01, true: 0.5} {
		var share float64
		for _, class := range Must(Must(New(t.Context(), []Source{source}, Options{Batch: 1000, Chip: 1, Even: even})).Batch(t.Context(), 0)).Classes {
			share += float64(class) / 1000
		}
		if math.Abs(share-want) > 0.05 {
			t.Errorf("even %t: the rare class has %.3f", even, share)
		}
	}
}
