package forest

/*
#cgo CFLAGS: -O3
#cgo noescape add_votes
#cgo nocallback add_votes
#include <stddef.h>
#include <stdint.h>

enum { ABREAST = 8 };
typedef struct { float threshold; int32_t feature, next, votes; } node;
typedef float four __attribute__((vector_size(16), aligned(4)));

// Rows go down the tree in groups, so that none waits for another's memory. In Go this takes twice as long.
static void add_votes(const void *tree, const float *votes, const float *columns, int groups, int features, int fours, float *sums) {
	const node *nodes = tree;
	for (; groups > 0; groups--, columns += features * ABREAST) {
		size_t at[ABREAST] = {0}, last, sum = 0;
		// Nodes only lead forward, so the sum stops rising once all are leaves.
		do {
			last = sum, sum = 0;
			#pragma GCC unroll 8
			for (int i = 0; i < ABREAST; i++) {
				const node *n = nodes + at[i];
				sum += at[i] = (uint32_t)n->next + (columns[(size_t)(uint32_t)n->feature * ABREAST + i] > n->threshold);
			}
		} while (sum != last);
		for (int i = 0; i < ABREAST; i++) {
			for (int j = 0; j < fours; j++, sums += 4) {
				*(four *)sums += *(const four *)(votes + nodes[at[i]].votes + 4 * j);
			}
		}
	}
}
*/
import "C"

import (
	"slices"
	"unsafe"

	"github.com/lcnb-go/landcover/internal/parallel"
)

const abreast = C.ABREAST

// Predict returns the probability of each class for each row. The rows must have every feature that the
// trees read. Growing and [Decode] keep every other index in range.
func (f Forest) Predict(rows []float32, features, classes int) []float32 {
	count, fours := len(rows)/features, (classes+3)/4
	out, votes := make([]float32, count*classes), make([][]float32, len(f))
	for i, tree := range f {
		votes[i] = slices.Grow(tree.Votes, 3) // Votes are read four at a time.
	}
	// A span is long enough to repay bringing a tree into the processor's cache.
	parallel.Spans(count, 2048, func(from, to int) {
		groups := (to - from + abreast - 1) / abreast
		columns, sums := make([]float32, groups*features*abreast), make([]float32, groups*abreast*4*fours)
		for i := range to - from {
			for feature, v := range rows[(from+i)*features:][:features] {
				columns[(i/abreast*features+feature)*abreast+i%abreast] = v
			}
		}
		for i, tree := range f {
			C.add_votes(unsafe.Pointer(&tree.Nodes[0]), (*C.float)(&votes[i][0]), (*C.float)(&columns[0]), C.int(groups), C.int(features), C.int(fours), (*C.float)(&sums[0]))
		}
		for i := range to - from {
			for class, sum := range sums[i*4*fours:][:classes] {
				out[(from+i)*classes+class] = sum / float32(len(f))
			}
		}
	})
	return out
}
