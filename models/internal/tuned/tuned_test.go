package tuned_test

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	. "github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/core/tensors"
	"golang.org/x/sys/cpu"

	"github.com/lcnb-go/landcover/internal/checksum"
	"github.com/lcnb-go/landcover/internal/home"
	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/internal/tuned"
)

func noise(dims ...int) *tensors.Tensor {
	values, random := make([]float32, dims[0]*dims[1]*dims[2]*dims[3]), rand.New(rand.NewPCG(1, uint64(dims[3])))
	for i := range values {
		values[i] = float32(random.NormFloat64())
	}
	return tensors.FromFlatDataAndDimensions(values, dims...)
}

// Notebooks train in initialisers, when no other thread may call into Go.
var earlySum = testkit.Must(tensors.CopyFlatData[float32](testkit.Must(testkit.Must(NewExec(testkit.Must(engine.Open()), func(x, filters *Node) *Node {
	return ReduceAllSum(Convolve(OnesLike(x), OnesLike(filters)).PadSame().Done())
})).Call(noise(4, 64, 64, 16), noise(3, 3, 16, 16)))[0]))[0]

func TestConvolvingWhilePackagesAreInitialised(t *testing.T) {
	const taps = 3*64 - 2 // Along one axis.
	if want := 4.0 * taps * taps * 16 * 16; math.Abs(float64(earlySum)/want-1) > 1e-3 {
		t.Errorf("the sum is %v, not %v", earlySum, want)
	}
}

// needTuned skips the test only where the kernels are not meant to run. It does not ask the code under test where that is.
func needTuned(t *testing.T) {
	t.Helper()
	about := testkit.Must(engine.Describe())
	if strings.Contains(about, "tuned") {
		return
	}
	if os.Getenv("LCNB_PLAIN_XLA") != "" {
		t.Skip("LCNB_PLAIN_XLA is set")
	}
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		t.Skip("the processor lacks AVX2 or FMA")
	}
	plugin := testkit.Must(os.Open(testkit.Must(engine.Plugin())))
	defer plugin.Close()
	if testkit.Must(checksum.Of(plugin.Name(), plugin)) != home.EngineSHA256 {
		t.Skip(plugin.Name(), "is not the plugin that lcnb installs")
	}
	t.Fatal("the plugin and the processor suit the kernels, but they were not registered:", about)
}

func TestTunedConvolutionsAndGradientsAgreeWithXLA(t *testing.T) {
	needTuned(t)
	for _, c := range []struct {
		name                                   string
		side, kernel, stride, dilation, margin int
		tuned                                  bool
	}{
		{"3 x 3", 22, 3, 1, 1, 1, true},
		{"strided", 22, 3, 2, 1, 1, false},
		{"dilated", 22, 3, 1, 2, 2, false},
		{"unpadded", 22, 3, 1, 1, 0, false},
		{"5 x 5", 22, 5, 1, 1, 1, false},
		{"tiny", 3, 3, 1, 1, 1, false},
	} {
		run := func(name string) []*tensors.Tensor {
			return testkit.Must(testkit.Must(NewExec(testkit.Must(engine.Open()), func(x, filters *Node) []*Node {
				conv := Convolve(x, filters).PaddingPerDim([][2]int{{c.margin, c.margin}, {c.margin, c.margin}})
				if c.dilation > 1 {
					conv.Dilations(c.dilation)
				} else {
					conv.Strides(c.stride)
				}
				y := conv.Done()
				return append(Gradient(ReduceAllSum(Square(y)), x, filters), y)
			})).WithName(name).Call(noise(3, c.side, c.side+4, 11), noise(c.kernel, c.kernel, 11, 19)))
		}
		plain := run(tuned.Plain)
		for i, result := range run("usual") {
			got, want := testkit.Must(tensors.CopyFlatData[float32](result)), testkit.Must(tensors.CopyFlatData[float32](plain[i]))
			limit := 2e-5 * float64(slices.Max(want))
			if !slices.EqualFunc(got, want, func(a, b float32) bool { return math.Abs(float64(a-b)) < limit }) {
				t.Errorf("%s: output %d differs from XLA's", c.name, i)
			}
			// The two round differently, which shows which of them ran.
			if slices.Equal(got, want) == c.tuned {
				t.Errorf("%s: output %d should be tuned: %t", c.name, i, c.tuned)
			}
		}
	}
}

func TestFusedLayersAgreeWithXLA(t *testing.T) {
	needTuned(t)
	for name, finish := range map[string]func(y, bias *Node) *Node{
		"ReLU": func(y, bias *Node) *Node { return Max(Add(y, bias), ZerosLike(y)) },
		"another floor": func(y, bias *Node) *Node {
			return Max(Add(y, bias), BroadcastToShape(Const(y.Graph(), float32(-2)), y.Shape()))
		},
		"two biases":           func(y, bias *Node) *Node { return Max(Add(Add(y, bias), bias), ZerosLike(y)) },
		"a floor that varies":  func(y, bias *Node) *Node { return Max(Add(y, bias), BroadcastToShape(bias, y.Shape())) },
		"a bias that varies":   func(y, _ *Node) *Node { return Max(Add(y, Sin(y)), ZerosLike(y)) },
		"a sum that is reused": func(y, bias *Node) *Node { return Sub(Max(Add(y, bias), ZerosLike(y)), Add(y, bias)) },
	} {
		run := func(graph string) []float32 {
			return testkit.Must(tensors.CopyFlatData[float32](testkit.Must(testkit.Must(NewExec(testkit.Must(engine.Open()), func(x, filters, bias *Node) *Node {
				return finish(Convolve(x, filters).PaddingPerDim([][2]int{{1, 1}, {1, 1}}).Done(), bias)
			})).WithName(graph).Call(noise(2, 14, 19, 11), noise(3, 3, 11, 19), noise(1, 1, 1, 19)))[0]))
		}
		if !slices.EqualFunc(run(tuned.Forward), run(tuned.Plain), func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-3 }) {
			t.Errorf("%s: differs from XLA's", name)
		}
	}
}
