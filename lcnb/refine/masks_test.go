package refine_test

import (
	"image"
	"math"
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
)

func TestMasksByHand(t *testing.T) {
	labels := sketch.Labels(lcnb.MSD, ".123?")
	mask := Must(refine.Mask(labels, 1, 3))
	sketch.Want(t, mask, ".1.1?")
	sketch.Want(t, Must(refine.Paint(labels, 2, mask, sketch.Labels(lcnb.Presence, "111?1"))), ".223?")
	sketch.Want(t, Must(refine.Overlay(labels, sketch.Labels(lcnb.MSD, "32?.3"), 0, 3)), "312.?")
	sketch.Want(t, Must(refine.Differing(labels, sketch.Labels(lcnb.MSD, ".2231"))), "?2??1")
	sketch.Want(t, Must(refine.OneHot(labels)).Labels(), ".123?")
}

func TestMajorityAndOpenClassesByHand(t *testing.T) {
	labels := sketch.Labels(lcnb.MSD, "1111222", "1311222", "1111222", "1111222", "111?223")
	sketch.Want(t, Must(refine.Majority(labels, 1)), "1111222", "1111222", "1111222", "1111222", "111?222")
	lane := sketch.Labels(lcnb.MSD, "111232222", "111232222", "111.32222")
	sketch.Want(t, Must(refine.OpenClasses(lane, 1, 0)), "111122222", "111122222", "111.22222")
}

func TestAWindowOfAClassFilterEqualsTheWhole(t *testing.T) {
	win := image.Rect(101, 33, 260, 190)
	for _, filtered := range []*lcnb.Labels{Must(refine.Majority(blotches(), 2)), Must(refine.OpenClasses(blotches(), 1, 6))} {
		want := lcnb.NewBlock[uint8](win, 1, 0)
		want.Paste(Must(filtered.Read(image.Rect(0, 0, 400, 300))))
		if !slices.Equal(Must(filtered.Read(win)).Pix, want.Pix) {
			t.Error("they differ")
		}
	}
}

func drawnMask(present func(x, y float64) bool) *lcnb.Labels {
	codes := make([]uint8, 600*200)
	for i := range codes {
		if present(float64(i%600), float64(i/600)) {
			codes[i] = 1
		}
	}
	return Must(lcnb.NewLabels(sketch.Grid(600, 200), lcnb.Presence, codes))
}

// The figures are the angle in degrees, the distance and the votes of scikit-image's hough_line_peaks for the same mask.
func TestLinesAgreeWithScikitImage(t *testing.T) {
	mask := drawnMask(func(x, y float64) bool { return y == math.Floor(x/4)+20 || x == 530-y })
	for i, s := range Must(refine.Strips(t.Context(), mask, 2, 1)) {
		want := [][3]float64{{-76, -19, 466}, {45, 375, 201}}[i]
		// Pixels that the first line took are not counted again.
		if math.Abs(s.Angle*180/math.Pi-want[0]) > 1e-9 || float64(s.From) > want[1] || float64(s.To) < want[1] || s.Width() > 2 || math.Abs(float64(s.Length)-want[2]) > 1 {
			t.Errorf("got %+v, want %v", s, want)
		}
	}
}

func TestAStripHasItsBandsAngleAndWidth(t *testing.T) {
	sin, cos := math.Sincos(math.Pi / 9)
	mask := drawnMask(func(x, y float64) bool { return math.Abs(x*cos+y*sin-300) < 20 || math.Abs(y-50) < 3 })
	strip := Must(refine.Strips(t.Context(), mask, 2, 30))[1] // The long thin one comes first.
	if math.Abs(strip.Angle-math.Pi/9) > 0.03 || math.Abs(float64(strip.Width()-40)) > 2 || strip.Fill < 0.9 || strip.Fill > 1 {
		t.Errorf("got %+v", strip)
	}
}
