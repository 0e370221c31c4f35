package display

import (
	"image/color"
	"math"
	"path/filepath"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
)

func TestFeaturesGiveLikePixelsOneColour(t *testing.T) {
	// Four kinds of ground in stripes, which the first three bands do not tell apart.
	grid := utm(80, 20)
	im := imageOf(grid, 40, func(x, y, band int) float64 {
		switch {
		case y == 0:
			return math.NaN()
		case band < 3:
			return 1
		}
		return math.Sin(float64(band * (1 + x/10%4)))
	})
	at := view{grid, grid.Bounds(), grid.Bounds().Size()}
	picture := Must(Must(Features(im).layers[0].values.painter(at)).paint(at))
	seen := map[color.NRGBA]bool{}
	for x := 5; x < 40; x += 10 {
		if seen[picture.NRGBAAt(x, 9)] = true; picture.NRGBAAt(x, 9) != picture.NRGBAAt(x+40, 15) {
			t.Errorf("the ground at column %d has two colours", x)
		}
	}
	if len(seen) != 4 || picture.NRGBAAt(5, 0).A != 0 {
		t.Errorf("four kinds of ground have the colours %v, and nodata %v", seen, picture.NRGBAAt(5, 0))
	}
}

func TestFeaturesOfOddImages(t *testing.T) {
	path := filepath.Join(t.TempDir(), "features.html")
	constant := func(bands int, v float64) Panel {
		return Features(imageOf(utm(4, 4), bands, func(_, _, _ int) float64 { return v }))
	}
	Check(constant(50, 7).Save(path))
	WantError(t, constant(50, math.NaN()).Save(path), "too little data")
	WantError(t, constant(2, 7).Save(path), "three bands")
	WantError(t, Features(nil).Save(path), "nil")
}
