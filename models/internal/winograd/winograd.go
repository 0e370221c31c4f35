// Package winograd convolves with 3 x 3 filters by Winograd's F(4 x 4, 3 x 3), which takes a quarter of the
// multiplications. Images have their channels last, and are padded by one pixel of zeros.
//
// Results do not depend on the number of cores. Rounding errors spread across each 4 x 4 tile, and so does a NaN.
package winograd

/*
#cgo CFLAGS: -O2
#include "winograd.h"

static const lcnb_kernels *lcnb_supported(int rank) {
#ifdef __x86_64__
	if (rank == 0 && __builtin_cpu_supports("avx512f")) return &lcnb_avx512;
	if (rank == 1 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return &lcnb_avx2;
#endif
	return 0;
}
static void lcnb_pack(const lcnb_kernels *k, lcnb_shape s, lcnb_span channels, float *filters, float *packed) {
	k->pack(s, channels, filters, packed);
}
static void lcnb_convolve(const lcnb_kernels *k, lcnb_shape s, lcnb_span tiles, float *x, float *packed, float *bias, float floor, float *y, float *scratch) {
	k->convolve(s, tiles, x, packed, bias, floor, y, scratch);
}
static void lcnb_gradient(const lcnb_kernels *k, lcnb_shape s, lcnb_span tiles, lcnb_span channels, float *x, float *dy, float *filters, float *scratch) {
	k->gradient(s, tiles, channels, x, dy, filters, scratch);
}
*/
import "C"

import (
	"runtime"
	"sync"
	"unsafe"

	"github.com/lcnb-go/landcover/internal/parallel"
)

const (
	points = 36
	block  = C.LCNB_BLOCK
	slab   = C.LCNB_SLAB
	gap    = C.LCNB_GAP
)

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

func span(from, to int) C.lcnb_span { return C.lcnb_span{C.long(from), C.long(to)} }

func first(values []float32) *C.float { return (*C.float)(&values[0]) }

// padded rounds channels up to whole panels of the matrix product.
func (k Kernels) padded(channels int) int {
	panel := 2 * int(k.code.lanes)
	return ceilDiv(channels, panel) * panel
}

// A Finish adds a bias to each channel, and raises what is then below the floor. With no bias, it does nothing.
type Finish struct {
	Bias  []float32
	Floor float32
}

// Convolve sets y to x convolved with filters, which are shaped [3, 3, In, Out].
func (k Kernels) Convolve(s Shape, x, filters []float32, finish Finish, y []float32) {
	bias := (*C.float)(unsafe.SliceData(finish.Bias))
	packed, release := borrow(&wholes, points*(s.In*k.padded(s.Out)+gap))
	defer release()
	parallel.Spans(s.In, slab, func(from, to int) { C.lcnb_pack(k.code, s.c(), span(from, to), first(filters), first(packed)) })
	row := k.padded(max(s.In, s.Out))
	parallel.Spans(s.Tiles(), min(2*block, ceilDiv(s.Tiles(), runtime.GOMAXPROCS(0))), func(from, to int) {
		scratch, release := borrow(&scratches, 2*row+(points+1)*(block*row+gap))
		defer release()
		C.lcnb_convolve(k.code, s.c(), span(from, to), first(x), first(packed), bias, C.float(finish.Floor), first(y), first(scratch))
	})
}

// Gradient sets filters to their gradient, given the input x and the gradient dy of the output.
func (k Kernels) Gradient(s Shape, x, dy, filters []float32) {
	// The parts go by the shape alone, so that their sum is the same on any machine.
	const fewestTiles, mostParts = 8 * block, 16
	parts := 1
	for parts < mostParts && s.Tiles() >= 2*parts*fewestTiles {
		parts *= 2
	}
	width := slab
	if parts == 1 && s.In <= slab {
		width /= 2
	}
	slabs, in, out := ceilDiv(s.In, width), k.padded(s.In), k.padded(s.Out)
	partial, release := borrow(&wholes, parts*len(filters))
	defer release()
	parallel.For(parts*slabs, func(i int) {
		scratch, release := borrow(&scratches, in+out+points*(block*(slab+out)+slab*out+3*gap))
		defer release()
		part, channel := i/slabs, i%slabs*width
		C.lcnb_gradient(k.code, s.c(), span(part*s.Tiles()/parts, (part+1)*s.Tiles()/parts), span(channel, min(s.In, channel+width)),
			first(x), first(dy), first(partial[part*len(filters):]), first(scratch))
	})
	copy(filters, partial)
	for part := 1; part < parts; part++ {
		for i, v := range partial[part*len(filters):][:len(filters)] {
			filters[i] += v
		}
	}
}

// Wholes serve a whole call, and scratches one core.
var wholes, scratches sync.Pool

// borrow lends uncleared memory that starts on a cache line.
func borrow(pool *sync.Pool, size int) (values []float32, release func()) {
	const line = 16
	held, _ := pool.Get().(*[]float32)
	if held == nil || len(*held) < size+line {
		held = new(make([]float32, size+line))
	}
	skip := int(-uintptr(unsafe.Pointer(&(*held)[0])) / 4 % line)
	return (*held)[skip:][:size], func() { pool.Put(held) }
}
