// The kernels, included once for each instruction set. Vectors run along the channels. A tile is 4 x 4
// outputs, and each of its 36 transformed points has a plane, in which the convolution is a matrix product.
#include <string.h>

#include "winograd.h"

typedef float vec __attribute__((vector_size(4 * LANES), aligned(4), may_alias));

#define INLINE static inline __attribute__((always_inline)) TARGET
#define EACH(i, n) _Pragma("GCC unroll 6") for (int i = 0; i < (n); i++)
#define PANEL (2 * LANES)
#define ROWS 6

#include "transforms.h"

INLINE long round_up(long n, long step) { return (n + step - 1) / step * step; }
INLINE long least(long a, long b) { return a < b ? a : b; }

INLINE vec load(const float *from, long left) {
	if (left >= LANES) return *(const vec *)from;
	return left > 0 ? (vec)LOAD_FIRST(from, left) : (vec){0};
}

INLINE void store(float *to, long left, vec v) {
	if (left >= LANES) *(vec *)to = v;
	else STORE_FIRST(to, left, v);
}

// locate points at each pixel of a tile and its margin, or at spare for those outside the image.
INLINE void locate(lcnb_shape s, long tile, int margin, const float *image, long depth, const float *spare, const float **pixels) {
	long across = (s.width + 3) / 4, down = (s.height + 3) / 4, side = 4 + 2 * margin;
	long left = tile % across * 4 - margin, top = tile / across % down * 4 - margin;
	image += tile / across / down * s.height * s.width * depth;
	for (long y = top; y < top + side; y++)
		EACH(i, side) {
			long x = left + i;
			*pixels++ = y < 0 || y >= s.height || x < 0 || x >= s.width ? spare : image + (y * s.width + x) * depth;
		}
}

INLINE void transform_input(const float **pixels, long channel, long left, float *points, long plane) {
	vec column[6], half[36];
	EACH(x, 6) {
		EACH(y, 6) column[y] = load(pixels[6 * y + x] + channel, left);
		spread_pixels(column, 1, half + x, 6);
	}
	EACH(y, 6) {
		spread_pixels(half + 6 * y, 1, column, 1);
		EACH(x, 6) *(vec *)(points + (6 * y + x) * plane) = column[x];
	}
}

INLINE void transform_inputs(lcnb_shape s, long tile, lcnb_span channels, const float *x, const float *zeros, float *points, long plane) {
	const float *pixels[36];
	locate(s, tile, 1, x, s.in, zeros, pixels);
	long c = channels.from;
	for (; c + LANES <= channels.to; c += LANES) transform_input(pixels, c, LANES, points + c - channels.from, plane);
	if (c < channels.to) transform_input(pixels, c, channels.to - c, points + c - channels.from, plane);
}

// A matrix has the steps between its rows and between its columns.
typedef struct {
	const float *at;
	long row, column;
} matrix;

// multiply_rows keeps a few rows of one panel of the product in registers.
INLINE void multiply_rows(int rows, matrix a, const float *b, long b_row, long inner, float *c, long c_row, int add) {
	vec low[ROWS], high[ROWS];
	EACH(r, rows) {
		low[r] = add ? *(vec *)(c + r * c_row) : (vec){0};
		high[r] = add ? *(vec *)(c + r * c_row + LANES) : (vec){0};
	}
	_Pragma("GCC unroll 2") for (long k = 0; k < inner; k++, a.at += a.column, b += b_row) {
		vec b_low = *(const vec *)b, b_high = *(const vec *)(b + LANES);
		EACH(r, rows) {
			low[r] += a.at[r * a.row] * b_low;
			high[r] += a.at[r * a.row] * b_high;
		}
	}
	EACH(r, rows) {
		*(vec *)(c + r * c_row) = low[r];
		*(vec *)(c + r * c_row + LANES) = high[r];
	}
}

INLINE void multiply(long rows, matrix a, const float *b, long b_row, long inner, float *c, long c_row, int add) {
	for (; rows >= ROWS; rows -= ROWS, a.at += ROWS * a.row, c += ROWS * c_row) multiply_rows(ROWS, a, b, b_row, inner, c, c_row, add);
	if (rows >= 4) {
		multiply_rows(4, a, b, b_row, inner, c, c_row, add);
		rows -= 4, a.at += 4 * a.row, c += 4 * c_row;
	}
	if (rows >= 2) {
		multiply_rows(2, a, b, b_row, inner, c, c_row, add);
		rows -= 2, a.at += 2 * a.row, c += 2 * c_row;
	}
	if (rows) multiply_rows(1, a, b, b_row, inner, c, c_row, add);
}

// pack lays the transformed filters out as [36][panel][in][PANEL], the order in which they are read.
static TARGET void pack(lcnb_shape s, lcnb_span channels, const float *filters, float *packed) {
	long out = round_up(s.out, PANEL), plane = s.in * out + LCNB_GAP;
	for (long panel = 0; panel < out; panel += PANEL)
		for (long c = channels.from; c < channels.to; c++)
			for (long k = panel; k < panel + PANEL; k += LANES) {
				vec column[6], half[18];
				EACH(x, 3) {
					EACH(y, 3) column[y] = load(filters + ((3 * y + x) * s.in + c) * s.out + k, s.out - k);
					spread_weights(column, 1, half + x, 3);
				}
				EACH(y, 6) {
					spread_weights(half + 3 * y, 1, column, 1);
					EACH(x, 6) *(vec *)(packed + (6 * y + x) * plane + panel * s.in + c * PANEL + k - panel) = column[x];
				}
			}
}

INLINE void transform_output(const float *points, long plane, const float *bias, float floor, float **pixels, long channel, long left) {
	vec column[6], half[24], added = bias ? load(bias + channel, left) : (vec){0};
	EACH(x, 6) {
		EACH(y, 6) column[y] = *(const vec *)(points + (6 * y + x) * plane);
		gather_outputs(column, 1, half + x, 6);
	}
	EACH(y, 4) {
		gather_outputs(half + 6 * y, 1, column, 1);
		if (bias) EACH(x, 4) column[x] = MAX(floor + (vec){0}, column[x] + added); // It keeps a NaN that comes second.
		EACH(x, 4) store(pixels[4 * y + x] + channel, left, column[x]);
	}
}

static TARGET void convolve(lcnb_shape s, lcnb_span tiles, const float *x, const float *packed, const float *bias, float floor, float *y, float *scratch) {
	long in = round_up(s.in, LANES), out = round_up(s.out, PANEL), row = in > out ? in : out, plane = LCNB_BLOCK * row + LCNB_GAP;
	// Each plane of products replaces the plane of inputs before it, which halves what the cache must hold.
	float *zeros = scratch, *waste = zeros + row, *products = waste + row, *inputs = products + plane;
	memset(zeros, 0, row * sizeof(float));
	for (long first = tiles.from; first < tiles.to; first += LCNB_BLOCK) {
		long count = least(LCNB_BLOCK, tiles.to - first);
		for (long t = 0; t < count; t++) transform_inputs(s, first + t, (lcnb_span){0, s.in}, x, zeros, inputs + t * in, plane);
		for (long p = 0; p < 36; p++)
			for (long k = 0; k < out; k += PANEL)
				multiply(count, (matrix){inputs + p * plane, in, 1}, packed + p * (s.in * out + LCNB_GAP) + k * s.in, PANEL, s.in,
					products + p * plane + k, out, 0);
		for (long t = 0; t < count; t++) {
			float *pixels[16];
			locate(s, first + t, 0, y, s.out, waste, (const float **)pixels);
			long k = 0;
			for (; k + LANES <= s.out; k += LANES) transform_output(products + t * out + k, plane, bias, floor, pixels, k, LANES);
			if (k < s.out) transform_output(products + t * out + k, plane, bias, floor, pixels, k, s.out - k);
		}
	}
}

INLINE void transform_slope(const float **pixels, long channel, long left, float *points, long plane) {
	vec column[6], half[24];
	EACH(x, 4) {
		EACH(y, 4) column[y] = load(pixels[4 * y + x] + channel, left);
		spread_outputs(column, 1, half + x, 4);
	}
	EACH(y, 6) {
		spread_outputs(half + 4 * y, 1, column, 1);
		EACH(x, 6) *(vec *)(points + (6 * y + x) * plane) = column[x];
	}
}

// gradient sets the filters of at most LCNB_SLAB input channels to their gradient over some tiles.
static TARGET void gradient(lcnb_shape s, lcnb_span tiles, lcnb_span channels, const float *x, const float *dy, float *filters, float *scratch) {
	long rows = channels.to - channels.from, in = round_up(rows, LANES), out = round_up(s.out, PANEL), spare = round_up(s.in, LANES) + out;
	long input_plane = LCNB_BLOCK * in + LCNB_GAP, slope_plane = LCNB_BLOCK * out + LCNB_GAP, sum_plane = rows * out + LCNB_GAP;
	float *zeros = scratch, *inputs = zeros + spare, *slopes = inputs + 36 * input_plane, *sums = slopes + 36 * slope_plane;
	memset(zeros, 0, spare * sizeof(float));
	for (long first = tiles.from; first < tiles.to; first += LCNB_BLOCK) {
		long count = least(LCNB_BLOCK, tiles.to - first);
		for (long t = 0; t < count; t++) {
			transform_inputs(s, first + t, channels, x, zeros, inputs + t * in, input_plane);
			const float *pixels[16];
			locate(s, first + t, 0, dy, s.out, zeros, pixels);
			long k = 0;
			for (; k + LANES <= s.out; k += LANES) transform_slope(pixels, k, LANES, slopes + t * out + k, slope_plane);
			for (; k < out; k += LANES) transform_slope(pixels, k, s.out - k, slopes + t * out + k, slope_plane);
		}
		for (long p = 0; p < 36; p++)
			for (long k = 0; k < out; k += PANEL)
				multiply(rows, (matrix){inputs + p * input_plane, 1, in}, slopes + p * slope_plane + k, out, count,
					sums + p * sum_plane + k * rows, PANEL, first > tiles.from);
	}
	for (long c = 0; c < rows; c++)
		for (long k = 0; k < s.out; k += LANES) {
			const float *points = sums + k / PANEL * PANEL * rows + c * PANEL + k % PANEL;
			vec column[6], half[18];
			EACH(i, 6) {
				EACH(j, 6) column[j] = *(const vec *)(points + (6 * j + i) * sum_plane);
				gather_weights(column, 1, half + i, 6);
			}
			EACH(j, 3) {
				gather_weights(half + 6 * j, 1, column, 1);
				EACH(i, 3) store(filters + ((3 * j + i) * s.in + channels.from + c) * s.out + k, s.out - k, column[i]);
			}
		}
}

const lcnb_kernels KERNELS = {LANES, pack, convolve, gradient};
