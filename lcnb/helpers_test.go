package lcnb_test

import (
	"math"
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func TestMain(m *testing.M) { Main(m) }

func utm(width, height int) lcnb.Grid {
	return lcnb.Grid{Width: width, Height: height, Transform: UTM, CRS: "EPSG:26917"}
}

func codesOf(m lcnb.Map) []uint8 { return Must(m.Read(m.Grid().Bounds())).Pix }

func valuesOf(im *lcnb.Image) []float32 { return Must(im.Read(im.Grid().Bounds())).Pix }

func wantCodes(t *testing.T, m lcnb.Map, want ...uint8) {
	t.Helper()
	if got := codesOf(m); !slices.Equal(got, want) {
		t.Errorf("%s: got %v, want %v", m.Name(), got[:min(40, len(got))], want[:min(40, len(want))])
	}
}

var nan = float32(math.NaN())

func wantValues(t *testing.T, got []float32, tolerance float64, want ...float32) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %d values, want %d", len(got), len(want))
	}
	for i := range got {
		if bothNaN := got[i] != got[i] && want[i] != want[i]; !bothNaN && !(math.Abs(float64(got[i]-want[i])) <= tolerance) {
			t.Fatalf("value %d is %v, want %v", i, got[i], want[i])
		}
	}
}

// scrambledNLCD gives neighbouring cells unrelated classes, so that any shift shows.
func scrambledNLCD(x, y, _ int) float64 {
	return float64(lcnb.NLCD.Classes[(x*x*7+y*y*13+x*y*3+x+5*y)%len(lcnb.NLCD.Classes)].Code)
}
