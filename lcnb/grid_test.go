package lcnb_test

import (
	"errors"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

func randomGrid(r *rand.Rand) lcnb.Grid {
	sin, cos := math.Sincos(r.Float64() * 7)
	w, h := 0.1+r.Float64()*30, 0.1+r.Float64()*30
	return lcnb.Grid{Width: 1 + r.IntN(40), Height: 1 + r.IntN(40), CRS: "EPSG:26917",
		Transform: [6]float64{5e5 + r.Float64()*1e4, w * cos, h * sin, 4e6 + r.Float64()*1e4, w * sin, -h * cos}}
}

func randomWindow(r *rand.Rand) image.Rectangle {
	x, y := r.IntN(60)-15, r.IntN(60)-15
	return image.Rect(x, y, x+1+r.IntN(30), y+1+r.IntN(30))
}

func TestWindowsKeepPixelsOnTheirGround(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		grid, outer, inner := randomGrid(r), randomWindow(r), randomWindow(r)
		if !grid.Window(outer).Window(inner).Equal(grid.Window(inner.Add(outer.Min))) {
			t.Fatalf("%v: windows %v and %v do not compose", grid.Transform, outer, inner)
		}
		x, y := grid.ToPixel(grid.Window(outer).ToMap(0.5, 2))
		if math.Hypot(x-float64(outer.Min.X)-0.5, y-float64(outer.Min.Y)-2) > 1e-6 {
			t.Fatalf("%v: the window %v moved its pixel to %v, %v", grid.Transform, outer, x, y)
		}
		if grid.Equal(grid.Window(grid.Bounds().Add(image.Pt(1, 0)))) {
			t.Fatalf("%v equals itself shifted", grid.Transform)
		}
	}
}

func TestTilesCoverEachPixelOnce(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		grid, size := randomGrid(r), 1+r.IntN(50)
		visits := lcnb.NewBlock(grid.Bounds(), 1, 0)
		for tile := range grid.Tiles(size) {
			for i := range tile.Dx() * tile.Dy() {
				visits.At(tile.Min.X+i%tile.Dx(), tile.Min.Y+i/tile.Dx())[0]++
			}
		}
		if slices.Min(visits.Pix) != 1 || slices.Max(visits.Pix) != 1 {
			t.Fatalf("tiles of %d over %v: %v", size, grid.Bounds(), visits.Pix)
		}
	}
}

func TestAnyWindowAgreesWithPlainIndexing(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 100 {
		grid := randomGrid(r)
		pix := make([]float32, grid.Width*grid.Height)
		for i := range pix {
			pix[i] = float32(i)
		}
		im, win := Must(lcnb.NewImage(grid, []string{"index"}, pix)), randomWindow(r)
		var want []float32
		for i := range win.Dx() * win.Dy() {
			if p := win.Min.Add(image.Pt(i%win.Dx(), i/win.Dx())); p.In(grid.Bounds()) {
				want = append(want, pix[p.Y*grid.Width+p.X])
			} else {
				want = append(want, nan)
			}
		}
		wantValues(t, Must(im.Read(win)).Pix, 0, want...)
		if win.Overlaps(grid.Bounds()) {
			wantValues(t, valuesOf(Must(im.Align(grid.Window(win)))), 0, want...)
		}
	}
}

func TestAreasAreOnTheGround(t *testing.T) {
	// A degree of longitude by one of latitude, from 60 to 61 north, is 6,123.14 km² on WGS 84.
	degrees := lcnb.Grid{Width: 100, Height: 100, Transform: [6]float64{10, 0.01, 0, 61, 0, -0.01}, CRS: "EPSG:4326"}
	// At 60 north, Web Mercator draws a metre east as 1.99497 units and a metre north as 1.99833.
	mercator := lcnb.Grid{Width: 100, Height: 100, Transform: [6]float64{0, 1, 0, 8399787.89, 0, -1}, CRS: "EPSG:3857"}
	for grid, want := range map[lcnb.Grid]float64{degrees: 6123.14e6, mercator: 1e4 / 1.99497 / 1.99833} {
		codes := make([]uint8, 100*100)
		for i := range codes {
			codes[i] = []uint8{1, lcnb.NoData}[i%2]
		}
		areas := Must(score.MeasureAreas(t.Context(), Must(lcnb.NewLabels(grid, lcnb.MSD, codes)))).Classes
		if math.Abs(2e4*areas[1].Hectares/want-1) > 1e-4 || areas[0].Hectares != 0 {
			t.Errorf("%s: got %v, want half of %v in class 1", grid, areas, want)
		}
	}
	if _, _, err := (lcnb.Grid{Width: 1, Height: 1}).PixelSize(); !errors.Is(err, lcnb.ErrNotOnEarth) {
		t.Errorf("a bare grid's pixel size: %v", err)
	}
}
