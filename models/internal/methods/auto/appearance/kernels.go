package appearance

/*
#cgo CFLAGS: -O3
#cgo noescape nearest
#cgo nocallback nearest
#include <stdint.h>

// This loop is in C for its vector instructions, which are chosen by the processor at run time.
#if defined(__x86_64__) && defined(__linux__)
#define VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define VECTORISED
#endif

enum { LANES = 8, GROUPS = 4, RUN = LANES * GROUPS };
typedef float floats __attribute__((vector_size(4 * LANES), aligned(4)));
typedef int32_t ints __attribute__((vector_size(4 * LANES), aligned(4)));

VECTORISED static void nearest(const float *planes, int count, const float *axes, int features, int centres, int32_t *out) {
	for (int at = 0; at < count; at += RUN) {
		floats least[GROUPS];
		ints best[GROUPS] = {0};
		for (int g = 0; g < GROUPS; g++) least[g] = (floats){0} + 3e38f;
		for (int k = 0; k < centres; k++) {
			const float *axis = axes + k * (features + 1);
			floats sum[GROUPS];
			for (int g = 0; g < GROUPS; g++) sum[g] = (floats){0} + axis[features];
			for (int f = 0; f < features; f++) {
				for (int g = 0; g < GROUPS; g++) sum[g] += axis[f] * ((const floats *)(planes + f * count + at))[g];
			}
			for (int g = 0; g < GROUPS; g++) {
				ints closer = sum[g] < least[g];
				best[g] = (closer & k) | (~closer & best[g]);
				least[g] = (floats)((closer & (ints)sum[g]) | (~closer & (ints)least[g]));
			}
		}
		for (int g = 0; g < GROUPS; g++) ((ints *)(out + at))[g] = best[g];
	}
}

*/
import "C"

// assign returns each pixel's cluster.
func (c Clustering) assign(planes []plane) []int32 {
	// Half the squared distance, less what is the same for every centre, is linear in the features.
	var axes []float32
	for _, centre := range c.Centres {
		var offset float32
		for f, v := range centre {
			axes, offset = append(axes, -v*c.Weights[f]), offset+v*v/2
		}
		axes = append(axes, offset)
	}
	const piece = 16 * C.RUN
	area := len(planes[0])
	clusters, run := make([]int32, area+piece), make([]float32, len(c.Features)*piece)
	for from := 0; from < area; from += piece {
		for f, at := range c.Features {
			copy(run[f*piece:][:piece], planes[at][from:])
		}
		C.nearest((*C.float)(&run[0]), piece, (*C.float)(&axes[0]), C.int(len(c.Features)), C.int(len(c.Centres)), (*C.int32_t)(&clusters[from]))
	}
	return clusters[:area]
}
