package tiler

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/core/tensors"
	"github.com/gomlx/gomlx/ml/model"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/nets"
)

var unchanged = chips.Stats{Mean: []float64{0, 0}, Std: []float64{1, 1}}

// untrained has random weights and, unlike a fresh network, random biases.
func untrained(t *testing.T, net nets.Net, size nets.Size) *Tiler {
	network := engine.Network{Net: net, Size: size, Bands: 2}
	trace := Must(network.Trace(1, false, nil))
	Must(trace.StartDigest())
	random := rand.New(rand.NewPCG(1, 2))
	for v := range trace.Store.IterVariables() {
		if v.Name() == "biases" {
			tensors.MustMutableFlatData(v.MustValue(), func(flat []float32) {
				for i := range flat {
					flat[i] = 0.3 * random.Float32()
				}
			})
		}
	}
	tiler := Must(New(network, Must(engine.Export(trace.Store, engine.InNet))))
	t.Cleanup(tiler.Close)
	return tiler
}

func noise(width, height int) *lcnb.Image {
	random, pix := rand.New(rand.NewPCG(3, 4)), make([]float32, 2*width*height)
	for i := range pix {
		pix[i] = float32(random.NormFloat64())
	}
	return Must(lcnb.NewImage(lcnb.Grid{Width: width, Height: height}, []string{"a", "b"}, pix))
}

func TestTiledEqualsWhole(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		net           nets.Net
		reach, stride int
		width, height int
	}{"fcn": {nets.FCN, 5, 1, 2090, 300}, "unet": {nets.UNet, 71, 8, 1101, 683}} {
		if testing.Short() {
			c.height = 43 // One row of tiles.
		}
		tiler, im := untrained(t, c.net, nets.Size{Classes: 3, Width: 8}), noise(c.width, c.height)
		reach := Must(tiler.Reach())
		if reach != c.reach || tiler.stride != c.stride {
			t.Errorf("%s: reach %d and stride %d, want %d and %d", name, reach, tiler.stride, c.reach, c.stride)
		}
		bounds := im.Grid().Bounds()
		padded := Must(im.Read(image.Rectangle{Max: bounds.Max.Add(image.Pt(c.stride-1, c.stride-1)).Div(c.stride).Mul(c.stride)}))
		unchanged.Standardize(padded.Pix)
		whole := lcnb.NewBlock[float32](bounds, 3, 0)
		Check(tiler.forward(tiler.plain, padded, whole.Paste))
		worst := func(reach int) (worst float64) {
			for i, p := range Must(tiler.Predict(t.Context(), im, unchanged, reach, bounds)).Pix {
				worst = max(worst, math.Abs(float64(p-whole.Pix[i])))
			}
			return worst
		}
		// The tiles take the tuned convolutions and the whole does not, so they round differently.
		if seamless, seamed := worst(reach), worst(0); !(seamless < 5e-5) || seamed < 1e-3 {
			t.Errorf("%s: tiles differ from the whole by %g, and by %g with no context", name, seamless, seamed)
		}
	}
}

func TestFCNAgreesWithPlainLoops(t *testing.T) {
	tiler, im := untrained(t, nets.FCN, nets.Size{Classes: 3, Width: 4, Depth: 2}), noise(7, 5)
	x := Must(im.Read(im.Grid().Bounds()))
	for _, layer := range []string{"conv1", "conv2", "head"} {
		kernel := tiler.store.GetVariable("/net/" + layer + "/weights").MustValue().Value().([][][][]float32)
		biases := tiler.store.GetVariable("/net/" + layer + "/biases").MustValue().Value().([]float32)
		x = convolve(x, kernel, biases, layer != "head")
	}
	got := Must(tiler.Predict(t.Context(), im, unchanged, 2, im.Grid().Bounds()))
	for i, p := range got.Pix {
		var sum float64
		for _, logit := range x.Pix[i/3*3:][:3] {
			sum += math.Exp(float64(logit))
		}
		if want := math.Exp(float64(x.Pix[i])) / sum; math.Abs(float64(p)-want) > 1e-5 {
			t.Fatalf("value %d is %v, want %v", i, p, want)
		}
	}
}

func convolve(in *lcnb.Block[float32], kernel [][][][]float32, biases []float32, relu bool) *lcnb.Block[float32] {
	out, side := lcnb.NewBlock[float32](in.Rect, len(biases), 0), len(kernel)
	for i := range out.Pix {
		filter, pixel := i%out.Depth, image.Pt(i/out.Depth%in.Rect.Dx(), i/out.Depth/in.Rect.Dx())
		out.Pix[i] = biases[filter]
		for tap := range side * side {
			if p := pixel.Add(image.Pt(tap%side-side/2, tap/side-side/2)); p.In(in.Rect) {
				for band, v := range in.At(p.X, p.Y) {
					out.Pix[i] += v * kernel[tap/side][tap%side][band][filter]
				}
			}
		}
		if relu {
			out.Pix[i] = max(0, out.Pix[i])
		}
	}
	return out
}

func TestBlendedWindowsDoNotDependOnWhatIsAskedFor(t *testing.T) {
	t.Parallel()
	im := noise(150, 70)
	blend := func(tiler *Tiler, win image.Rectangle) *lcnb.Block[float32] {
		return Must(tiler.Map(t.Context(), im, unchanged, Context{Window: 32}, win))
	}
	near := func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-5 }
	wide := untrained(t, nets.FCN, nets.Size{Classes: 3, Width: 4, Depth: 5})
	whole := blend(wide, im.Grid().Bounds())
	for win := range im.Grid().Tiles(41) {
		want := lcnb.NewBlock[float32](win, 3, 0)
		if want.Paste(whole); !slices.EqualFunc(blend(wide, win).Pix, want.Pix, near) {
			t.Errorf("%v differs", win)
		}
	}
	// Every window gives a network of one pixel the same answer, so blending must change nothing.
	pixelwise := untrained(t, func(scope *model.Scope, x *graph.Node, size nets.Size) *graph.Node {
		return nets.Conv(scope, x, size.Classes, 1)
	}, nets.Size{Classes: 3})
	if !slices.EqualFunc(blend(pixelwise, whole.Rect).Pix, Must(pixelwise.Predict(t.Context(), im, unchanged, 0, whole.Rect)).Pix, near) {
		t.Error("the weights do not add up to one")
	}
}
