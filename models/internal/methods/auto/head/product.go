package head

/*
#cgo CFLAGS: -O3
#cgo noescape product
#cgo nocallback product

// This loop is in C for its vector instructions, which are chosen by the processor at run time.
#if defined(__x86_64__) && defined(__linux__)
#define VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define VECTORISED
#endif

enum { LANES = 8, ROWS = 8 };
typedef float floats __attribute__((vector_size(4 * LANES), aligned(4)));

// The last row stands in for those beyond it, so that every value comes from the same instructions.
VECTORISED static void product(long rows, long inner, long columns, const float *a, long down, long across, const float *b, float *c) {
	for (long top = 0; top < rows; top += ROWS) {
		const float *row[ROWS];
		for (int r = 0; r < ROWS; r++) row[r] = a + (top + r < rows ? top + r : rows - 1) * down;
		for (long left = 0; left < columns; left += LANES) {
			floats sum[ROWS] = {0};
			for (long k = 0; k < inner; k++) {
				floats v = *(const floats *)(b + k * columns + left);
				for (int r = 0; r < ROWS; r++) sum[r] += row[r][k * across] * v;
			}
			for (int r = 0; r < ROWS; r++) {
				if (top + r < rows) *(floats *)(c + (top + r) * columns + left) += sum[r];
			}
		}
	}
}
*/
import "C"

// padded rounds a number of columns up to what [addProduct] takes.
func padded(columns int) int { return (columns + C.LANES - 1) / C.LANES * C.LANES }

// A view is a matrix whose element (i, j) is values[i*down+j*across].
type view struct {
	values                      []float32
	rows, columns, down, across int
}

func (v view) transposed() view { return view{v.values, v.columns, v.rows, v.across, v.down} }

// addProduct adds a times b to c. Both b and c are stored row by row, and have a [padded] number of columns.
func addProduct(c []float32, a view, b []float32, columns int) {
	if a.rows == 0 || a.columns == 0 || columns == 0 {
		return
	}
	_, _, _ = a.values[(a.rows-1)*a.down+(a.columns-1)*a.across], b[a.columns*columns-1], c[a.rows*columns-1]
	C.product(C.long(a.rows), C.long(a.columns), C.long(columns), (*C.float)(&a.values[0]), C.long(a.down), C.long(a.across),
		(*C.float)(&b[0]), (*C.float)(&c[0]))
}
