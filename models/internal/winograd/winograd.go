// Package winograd convolves with 3 x 3 filters by Winograd's F(4 x 4, 3 x 3), which takes a quarter of the
// multiplications. Images have their channels last, and are padded by one pixel of zeros.
//
// Results do not depend on the number of cores. Rounding errors spread across each 4 x 4 tile, and so does a NaN.
package winograd

/*
#cgo CFLAGS: -O2
#cgo LDFLAGS: -lm
#include "winograd.h"

static const lcnb_kernels *lcnb_supported(int rank) {
#ifdef __x86_64__
	if (rank == 0 && __builtin_cpu_supports("avx512f")) return &lcnb_avx512;
	if (rank == 1 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return &lcnb_avx2;
#endif
	return 0;
}
*/
import "C"

import "runtime"

// Kernels are the code for one instruction set.
type Kernels struct {
	Name string
	code *C.lcnb_kernels
}

// Supported lists the kernels that this processor can run, fastest first.
func Supported() (supported []Kernels) {
	for rank, name := range []string{"AVX-512", "AVX2"} {
		if code := C.lcnb_supported(C.int(rank)); code != nil {
			supported = append(supported, Kernels{name, code})
		}
	}
	return supported
}

// A Shape is Count images of In channels, which become as many of Out channels.
type Shape struct{ Count, Height, Width, In, Out int }

// Tiles counts the squares of 4 x 4 outputs.
func (s Shape) Tiles() int { return s.Count * ceilDiv(s.Height, 4) * ceilDiv(s.Width, 4) }

func (s Shape) c() C.lcnb_shape {
	return C.lcnb_shape{C.long(s.Count), C.long(s.Height), C.long(s.Width), C.long(s.In), C.long(s.Out)}
}

func ceilDiv(n, d int) int { return (n + d - 1) / d }

func first(values []float32) *C.float { return (*C.float)(&values[0]) }

func (k Kernels) runner() C.lcnb_runner { return C.lcnb_runner{k.code, C.long(runtime.GOMAXPROCS(0))} }

// Convolve sets y to x convolved with filters, which are shaped [3, 3, In, Out].
func (k Kernels) Convolve(s Shape, x, filters, y []float32) {
	C.lcnb_convolve(k.runner(), s.c(), first(x), first(filters), nil, 0, first(y))
}

// Gradient sets filters to their gradient, given the input x and the gradient dy of the output.
func (k Kernels) Gradient(s Shape, x, dy, filters []float32) {
	C.lcnb_gradient(k.runner(), s.c(), first(x), first(dy), first(filters))
}
