package filters

/*
#cgo CFLAGS: -O3
#cgo noescape convolve
#cgo nocallback convolve

// This loop is in C for its vector instructions, which are chosen by the processor at run time.
#if defined(__x86_64__) && defined(__linux__)
#define VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define VECTORISED
#endif

enum { LANES = 8, GROUPS = 4, RUN = LANES * GROUPS };
typedef float floats __attribute__((vector_size(4 * LANES), aligned(4)));

// The last run overlaps the one before, so that every value comes from the same instructions.
VECTORISED static void convolve(const float *in, int count, int stride, const float *weights, int taps, float *out) {
	for (int next = 0; next < count; next += RUN) {
		int at = next + RUN > count ? count - RUN : next;
		floats sum[GROUPS] = {0};
		for (int tap = 0; tap < taps; tap++) {
			for (int g = 0; g < GROUPS; g++) sum[g] += weights[tap] * ((const floats *)(in + at + tap * stride))[g];
		}
		for (int g = 0; g < GROUPS; g++) ((floats *)(out + at))[g] = sum[g];
	}
}
*/
import "C"

// convolveAlong centres the weights on each value that has room for them, and leaves the rest of out as it is.
func convolveAlong(in Plane, stride int, weights []float32, out Plane) {
	margin := len(weights) / 2 * stride
	if count := len(in) - 2*margin; count >= C.RUN {
		C.convolve((*C.float)(&in[0]), C.int(count), C.int(stride), (*C.float)(&weights[0]), C.int(len(weights)), (*C.float)(&out[margin]))
	}
}
