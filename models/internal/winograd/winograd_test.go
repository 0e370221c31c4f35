package winograd

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
)

func noise(random *rand.Rand, size int) []float32 {
	values := make([]float32, size)
	for i := range values {
		values[i] = float32(random.NormFloat64())
	}
	return values
}

func operands(s Shape) (x, filters, dy []float32) {
	random, pixels := rand.New(rand.NewPCG(1, 2)), s.Count*s.Height*s.Width
	return noise(random, pixels*s.In), noise(random, 9*s.In*s.Out), noise(random, pixels*s.Out)
}

// byDefinition sums every product, in float64.
func byDefinition(s Shape, x, filters, dy []float32) (y, gradient []float64) {
	y, gradient = make([]float64, len(dy)), make([]float64, len(filters))
	for pixel := range s.Count * s.Height * s.Width {
		for tap := range 9 {
			down, across := tap/3-1, tap%3-1
			if row, column := pixel/s.Width%s.Height+down, pixel%s.Width+across; row < 0 || row >= s.Height || column < 0 || column >= s.Width {
				continue
			}
			for i := range s.In * s.Out {
				v, output, weight := float64(x[(pixel+down*s.Width+across)*s.In+i/s.Out]), pixel*s.Out+i%s.Out, tap*s.In*s.Out+i
				y[output] += v * float64(filters[weight])
				gradient[weight] += v * float64(dy[output])
			}
		}
	}
	return y, gradient
}

func compute(k Kernels, s Shape, x, filters, dy []float32) (y, gradient []float32) {
	unset := []float32{float32(math.NaN())}
	y, gradient = slices.Repeat(unset, len(dy)), slices.Repeat(unset, len(filters))
	k.Convolve(s, x, filters, y)
	k.Gradient(s, x, dy, gradient)
	return y, gradient
}

func TestKernelsMatchTheDefinition(t *testing.T) {
	shapes := []Shape{{1, 1, 1, 1, 1}, {2, 8, 8, 64, 64}, {3, 50, 61, 4, 5}, {1, 9, 7, 131, 70}}
	random := rand.New(rand.NewPCG(3, 4))
	for range 40 {
		shapes = append(shapes, Shape{1 + random.IntN(3), 1 + random.IntN(20), 1 + random.IntN(20), 1 + random.IntN(40), 1 + random.IntN(40)})
	}
	for _, k := range Supported() {
		for _, s := range shapes {
			x, filters, dy := operands(s)
			y, gradient := compute(k, s, x, filters, dy)
			wantY, wantGradient := byDefinition(s, x, filters, dy)
			near := func(got []float32, want []float64, terms int) bool {
				return slices.EqualFunc(got, want, func(a float32, b float64) bool { return math.Abs(float64(a)-b) < 1e-4*math.Sqrt(float64(terms)) })
			}
			if !near(y, wantY, 9*s.In) || !near(gradient, wantGradient, len(dy)/s.Out) {
				t.Errorf("%s is wrong for %+v", k.Name, s)
			}
		}
	}
}

func TestResultsDoNotDependOnTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, k := range Supported() {
		for _, s := range []Shape{{1, 18, 18, 70, 9}, {4, 64, 64, 5, 9}} {
			x, filters, dy := operands(s)
			runtime.GOMAXPROCS(1)
			y, gradient := compute(k, s, x, filters, dy)
			runtime.GOMAXPROCS(7)
			if y7, gradient7 := compute(k, s, x, filters, dy); !slices.Equal(y, y7) || !slices.Equal(gradient, gradient7) {
				t.Errorf("%s differs for %+v", k.Name, s)
			}
		}
	}
}

func TestCallsFromManyThreadsDoNotMix(t *testing.T) {
	for _, k := range Supported() {
		var callers sync.WaitGroup
		for i := range 6 {
			s := Shape{2, 30 + 8*i, 40, 3 + 13*i, 20}
			x, filters, dy := operands(s)
			wantY, wantGradient := compute(k, s, x, filters, dy)
			callers.Go(func() {
				for range 20 {
					if y, gradient := compute(k, s, x, filters, dy); !slices.Equal(y, wantY) || !slices.Equal(gradient, wantGradient) {
						t.Errorf("%s differs for %+v", k.Name, s)
					}
				}
			})
		}
		callers.Wait()
	}
}

func BenchmarkKernels(b *testing.B) {
	for _, k := range Supported() {
		for _, s := range []Shape{{1, 266, 266, 64, 64}, {16, 32, 32, 64, 64}, {16, 32, 32, 4, 64}, {48, 24, 24, 32, 32}, {4, 8, 8, 128, 128}} {
			x, filters, y := operands(s)
			gradient := slices.Clone(filters)
			for name, run := range map[string]func(){"convolve": func() { k.Convolve(s, x, filters, y) }, "gradient": func() { k.Gradient(s, x, y, gradient) }} {
				b.Run(fmt.Sprint(k.Name, s, name), func(b *testing.B) {
					for b.Loop() {
						run()
					}
					b.ReportMetric(float64(2*9*s.In*len(y)*b.N)/float64(b.Elapsed().Nanoseconds()), "direct-GFLOP/s")
				})
			}
		}
	}
}
