package encoder

import (
	"context"
	"errors"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
)

func TestMain(m *testing.M) { Main(m) }

// tiny has random weights, two layers, eight values a token and patches of 4 px.
const tiny = "../dinov2/testdata/plain"

var (
	small     = Options{PixelsPerToken: 2, Window: 8, Overlap: 2}
	rgbBands  = []string{"red", "green", "blue"}
	tenMetres = [6]float64{500000, 10, 0, 4000000, 0, -10}
)

func drawn(width, height int, bands []string, value func(x, y, band int) float32) *lcnb.Image {
	pix := make([]float32, width*height*len(bands))
	for i := range pix {
		pix[i] = value(i/len(bands)%width, i/len(bands)/width, i%len(bands))
	}
	return Must(lcnb.NewImage(lcnb.Grid{Width: width, Height: height, Transform: tenMetres, CRS: "EPSG:32618"}, bands, pix))
}

func waves(x, y, band int) float32 { return float32((x*x/7+x*y/5+3*y+50*band)%256) / 255 }

func pattern(width, height int) *lcnb.Image { return drawn(width, height, rgbBands, waves) }

func readAll(im *lcnb.Image) *lcnb.Block[float32] { return Must(im.Read(im.Grid().Bounds())) }

// counted counts an image's reads, of which encoding a window takes one.
func counted(im *lcnb.Image) (*lcnb.Image, *atomic.Int64) {
	reads := new(atomic.Int64)
	return Must(lcnb.ComputeImage(im.Grid(), im.Bands(), Must(im.Fingerprint()), func(win image.Rectangle) (*lcnb.Block[float32], error) {
		reads.Add(1)
		return im.Read(win)
	})), reads
}

// tokensOf opens a new encoder, as another program would.
func tokensOf(ctx context.Context, rgb *lcnb.Image, o Options) *lcnb.Image {
	return Must(Must(Open(ctx, tiny)).Tokens(ctx, rgb, o))
}

func emptyCache(t *testing.T) context.Context { return cache.WithDir(t.Context(), t.TempDir()) }

func TestOneWindowIsTheNetworksOutput(t *testing.T) {
	rgb, e := pattern(20, 12), Must(Open(t.Context(), tiny))
	for _, layer := range []int{1, 2} {
		want := Must(e.network.Window(image.Pt(5, 3)).Tokens(t.Context(), readAll(rgb).Pix, layer))[layer]
		got := readAll(Must(e.Tokens(t.Context(), rgb, Options{PixelsPerToken: 4, Layer: layer}))).Pix
		if !slices.EqualFunc(got, want, func(a, b float32) bool { return math.Abs(float64(a-b)) < 2e-3 }) {
			t.Errorf("layer %d gives %v, want %v", layer, got, want)
		}
	}
}

func TestTokensLieOverTheirPixelsAtAnySize(t *testing.T) {
	for _, size := range []image.Point{{1, 1}, {3, 50}, {16, 16}, {17, 33}} {
		rgb := pattern(size.X, size.Y)
		tokens := tokensOf(t.Context(), rgb, small)
		want := lcnb.Grid{Width: (size.X + 1) / 2, Height: (size.Y + 1) / 2, Transform: [6]float64{500000, 20, 0, 4000000, 0, -20}, CRS: "EPSG:32618"}
		if tokens.Grid() != want || len(tokens.Bands()) != 8 || slices.ContainsFunc(readAll(tokens).Pix, func(v float32) bool { return v != v }) {
			t.Errorf("%v px give %v", size, tokens)
		}
	}
}

func TestTokensOfAnImageThatIsNotGeoreferencedMapToItsPixels(t *testing.T) {
	rgb := Must(lcnb.NewImage(lcnb.Grid{Width: 16, Height: 16}, rgbBands, readAll(pattern(16, 16)).Pix))
	if x, y := rgb.Grid().ToPixel(tokensOf(t.Context(), rgb, small).Grid().ToMap(6, 2)); x != 12 || y != 4 {
		t.Errorf("the token's corner is at %v, %v", x, y)
	}
}

func TestSharesSumToOneAndChangeSmoothly(t *testing.T) {
	for length := 1; length < 200; length++ {
		a := newAxis(length, 32, 8)
		sums := make([]float32, length)
		for i := range a.count {
			if i > 0 && a.start(i-1)+a.window-a.start(i) < 8 {
				t.Fatalf("in %d tokens, window %d overlaps too little", length, i)
			}
			shares := make([]float32, length)
			copy(shares[a.start(i):], a.shares(i))
			for at, share := range shares {
				if sums[at] += share; at > 0 && math.Abs(float64(share-shares[at-1])) > 0.2 {
					t.Fatalf("in %d tokens, window %d has the shares %v", length, i, shares)
				}
			}
		}
		if slices.Min(sums) < 0.99999 || slices.Max(sums) > 1.00001 || a.count > 1 && 32+(a.count-2)*24 >= length {
			t.Fatalf("in %d tokens, the shares of %d windows sum to %v", length, a.count, sums)
		}
	}
}

func TestConcurrentReadsAgreeAndEncodeEachWindowOnce(t *testing.T) {
	want := readAll(tokensOf(emptyCache(t), pattern(51, 40), small))
	rgb, reads := counted(pattern(51, 40))
	ctx := emptyCache(t)
	handles := []*lcnb.Image{tokensOf(ctx, rgb, small), tokensOf(ctx, rgb, small)}
	var readers sync.WaitGroup
	for i := range 8 {
		readers.Go(func() {
			random := rand.New(rand.NewPCG(uint64(i), 0))
			for range 20 {
				corner := image.Pt(random.IntN(26), random.IntN(20))
				win := image.Rectangle{corner, corner.Add(image.Pt(1+random.IntN(12), 1+random.IntN(12)))}.Intersect(want.Rect)
				part := lcnb.NewBlock[float32](win, want.Depth, 0)
				if part.Paste(want); !slices.Equal(Must(handles[i%2].Read(win)).Pix, part.Pix) {
					t.Errorf("%v differs from that part of the whole", win)
				}
			}
		})
	}
	if readers.Wait(); reads.Load() != 4*3 {
		t.Errorf("12 windows took %d runs", reads.Load())
	}
}

func TestOnlyWhatIsNeededAndMissingIsEncoded(t *testing.T) {
	dir := t.TempDir()
	ctx := cache.WithDir(t.Context(), dir)
	rgb, reads := counted(pattern(124, 28)) // 10 x 2 windows.
	wantRuns := func(after string, want int64) {
		t.Helper()
		if got := reads.Swap(0); got != want {
			t.Errorf("%s encoded %d windows, want %d", after, got, want)
		}
	}
	tokens := tokensOf(ctx, rgb, small)
	wantRuns("opening", 0)
	Must(tokens.Read(image.Rect(0, 0, 7, 3)))
	wantRuns("a corner", 2)
	first := readAll(tokensOf(ctx, rgb, small))
	wantRuns("the rest", 18)
	again := readAll(tokensOf(ctx, rgb, small))
	wantRuns("another program", 0)
	if entries := Must(filepath.Glob(dir + "/entries/*/about.txt")); len(entries) != 2 {
		t.Errorf("the cache has %d entries", len(entries))
	}
	files := Must(filepath.Glob(dir + "/entries/*/*.f16"))
	flipped := Must(os.ReadFile(files[0]))
	flipped[9] ^= 1
	Check(errors.Join(os.WriteFile(files[0], flipped, 0o666), os.Truncate(files[1], 100), os.WriteFile(files[2], make([]byte, 4), 0o666)))
	mended := readAll(tokensOf(ctx, rgb, small))
	wantRuns("damage", 3)
	if !slices.Equal(first.Pix, again.Pix) || !slices.Equal(first.Pix, mended.Pix) {
		t.Error("recalled values differ")
	}
}

func TestTheKeyCoversTheWeightsTheOptionsAndTheImage(t *testing.T) {
	ctx, seen := t.Context(), map[string]bool{}
	for _, tokens := range []*lcnb.Image{
		tokensOf(ctx, pattern(9, 9), Options{}), tokensOf(ctx, drawn(9, 9, rgbBands, func(_, _, _ int) float32 { return 0 }), Options{}),
		tokensOf(ctx, pattern(9, 9), Options{Layer: 1}), tokensOf(ctx, pattern(9, 9), Options{Window: 16}),
		tokensOf(ctx, pattern(9, 9), Options{Overlap: NoOverlap}), tokensOf(ctx, pattern(9, 9), Options{PixelsPerToken: 7}),
		Must(Must(Open(ctx, "../dinov2/testdata/swiglu")).Tokens(ctx, pattern(9, 9), Options{})),
	} {
		seen[Must(tokens.Fingerprint())] = true
	}
	if len(seen) != 7 || !seen[Must(tokensOf(ctx, pattern(9, 9), Options{Layer: 2, Window: 32}).Fingerprint())] {
		t.Errorf("there are %d fingerprints, or spelling out a default makes another", len(seen))
	}
}

func TestATokenWithNoDataUnderItIsNodata(t *testing.T) {
	rgb := drawn(51, 16, rgbBands, func(x, y, band int) float32 {
		if x < 21 || x == 50 {
			return nan
		}
		return waves(x, y, band)
	})
	dir := t.TempDir()
	tokens := readAll(tokensOf(cache.WithDir(t.Context(), dir), rgb, small))
	for x := range 26 {
		if v := tokens.At(x, 3)[5]; (v != v) != (x < 10 || x == 25) {
			t.Errorf("token %d has %v", x, v)
		}
	}
	if size := Must(os.Stat(Must(filepath.Glob(dir + "/entries/*/0-0.f16"))[0])).Size(); size != checkBytes {
		t.Errorf("the empty window takes %d bytes", size)
	}
}

type recorder struct {
	reports []lcnb.Progress
	notes   []string
}

func (r *recorder) Progress(p lcnb.Progress) { r.reports = append(r.reports, p) }
func (r *recorder) Note(note string)         { r.notes = append(r.notes, note) }

func TestAWholeReadReportsAndCanBeCancelled(t *testing.T) {
	var r recorder
	ctx, cancel := context.WithCancel(lcnb.WithReporter(emptyCache(t), &r))
	readAll(tokensOf(ctx, pattern(51, 40), small))
	if last := r.reports[len(r.reports)-1]; !last.Ended || last.Done != 12 || last.Total != 12 {
		t.Errorf("the last report is %+v", last)
	}
	tokens := tokensOf(ctx, pattern(40, 40), small)
	cancel()
	if _, err := tokens.Read(image.Rect(0, 0, 1, 1)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestWrongArgumentsAreRefused(t *testing.T) {
	e := Must(Open(t.Context(), tiny))
	for cause, o := range map[string]Options{"layer is 3": {Layer: 3}, "per token is -1": {PixelsPerToken: -1}, "overlap is 8": {Window: 8, Overlap: 8}, "window is 999": {Window: 999}} {
		WantError(t, ErrorOf(e.Tokens(t.Context(), pattern(4, 4), o)), cause)
	}
	WantError(t, ErrorOf(e.Tokens(t.Context(), drawn(4, 4, []string{"vv"}, waves), Options{})), "1 bands")
	WantError(t, ErrorOf(e.Tokens(t.Context(), nil, Options{})), "nil")
}
