package refine_test

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/internal/testkit/sketch"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/refine"
)

// blotches is a change map of six tiles, with regions that wind across their edges.
func blotches() *lcnb.Labels {
	hash := func(x, y int) uint32 { return (uint32(x*73856093^y*19349663) * 2654435761) >> 16 }
	codes := make([]uint8, 1100*700)
	for i := range codes {
		if x, y := i%1100, i/1100; hash(x/6, y/4)%100 < 36 != (hash(x, y)%60 == 0) {
			codes[i] = []uint8{6, 7, 11}[hash(x/2, y/9)%3]
		}
	}
	return Must(lcnb.NewLabels(sketch.Grid(1100, 700), sketch.Change, codes))
}

func steps(t *testing.T, m *lcnb.Labels) map[string]*lcnb.Labels {
	all := map[string]*lcnb.Labels{"sift": Must(refine.Sift(t.Context(), m, refine.Sieve{MinPixels: 30, MaxElongation: 2.5}))}
	for name, step := range map[string]func(*lcnb.Labels, int) (*lcnb.Labels, error){
		"erode": refine.Erode, "dilate": refine.Dilate, "open": refine.Open, "close": refine.Close,
	} {
		for _, radius := range []int{1, 2} {
			all[fmt.Sprint(name, " ", radius)] = Must(step(m, radius))
		}
	}
	return all
}

// The file holds scikit-image's results for blotches() > 0: the SHA-256 of erosion, dilation,
// opening and closing with square footprints and mode="ignore", as bytes of 0 and 1; and
// measure.label with connectivity 2, then regionprops.
func TestMorphologyAndRegionsAgreeWithScikitImage(t *testing.T) {
	t.Parallel()
	var want struct {
		Masks   map[string]string
		Regions int
		Largest []struct {
			Pixels        int
			Box           [4]int
			Length, Width float64
		}
	}
	Check(json.Unmarshal(Must(os.ReadFile("testdata/skimage.json")), &want))
	m := blotches()
	for name, result := range steps(t, m) {
		codes := Must(result.Read(m.Grid().Bounds())).Pix
		for i, code := range codes {
			codes[i] = min(code, 1)
		}
		if fmt.Sprintf("%x", sha256.Sum256(codes)) != want.Masks[name] {
			t.Errorf("%s differs", name)
		}
	}
	regions := Must(refine.Regions(t.Context(), m))
	if len(regions) != want.Regions {
		t.Fatalf("found %d regions, want %d", len(regions), want.Regions)
	}
	slices.SortFunc(regions, func(a, b refine.Region) int { return cmp.Compare(b.Pixels, a.Pixels) })
	for i, w := range want.Largest {
		got := regions[i]
		if got.Pixels != w.Pixels || got.Bounds != image.Rect(w.Box[0], w.Box[1], w.Box[2], w.Box[3]) || math.Hypot(got.Length-w.Length, got.Width-w.Width) > 1e-5 {
			t.Errorf("got %+v, want %+v", got, w)
		}
	}
}

func TestAnyWindowEqualsTheWholeMap(t *testing.T) {
	t.Parallel()
	m := blotches()
	all := steps(t, m)
	blocks := Must(refine.BlockDifference(m, all["close 2"], 37))
	all["blocks"] = Must(refine.Veto(m, Must(refine.Below([]float64{0.2}, blocks))))
	all["chain"] = Must(refine.Restore(Must(refine.Restrict(m, all["sift"])), all["open 2"]))
	random := rand.New(rand.NewPCG(1, 2))
	for name, result := range all {
		whole := Must(result.Read(m.Grid().Bounds()))
		for range 12 {
			corner := image.Pt(random.IntN(1100), random.IntN(700))
			win := image.Rectangle{Min: corner, Max: corner.Add(image.Pt(1+random.IntN(150), 1+random.IntN(150)))}.Intersect(whole.Rect)
			want := lcnb.NewBlock[uint8](win, 1, 0)
			if want.Paste(whole); !slices.Equal(Must(result.Read(win)).Pix, want.Pix) {
				t.Errorf("%s differs in %v", name, win)
			}
		}
	}
}

func TestEachSettingGivesItsOwnFingerprint(t *testing.T) {
	m, seen := change("6.7"), map[string]string{}
	all := steps(t, m)
	all["veto"], all["veto 6"], all["veto 7"] = Must(refine.Veto(m, m)), Must(refine.Veto(m, m, 6)), Must(refine.Veto(m, m, 7))
	for name, result := range all {
		id := Must(result.Fingerprint())
		if other, taken := seen[id]; taken {
			t.Errorf("%s and %s would be recalled for each other", name, other)
		}
		seen[id] = name
	}
}
