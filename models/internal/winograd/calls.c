// Cuts a convolution, or its gradient, into items for the pool.
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "pool.h"
#include "winograd.h"

enum { POINTS = 36, LINE = 16, FEWEST_TILES = 8 * LCNB_BLOCK, MOST_PARTS = 16 };

typedef struct {
	lcnb_runner runner;
	lcnb_shape s;
	const float *x, *other, *bias;
	float floor, *result;
	long step, parts;
	// The whole serves every worker. Each has a scratch of its own.
	float *whole, *scratches;
	long scratch_size;
} job;

// One call runs at a time, as it uses every core.
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

static long ceil_div(long n, long d) { return (n + d - 1) / d; }
static long least(long a, long b) { return a < b ? a : b; }
static long tiles(lcnb_shape s) { return s.count * ceil_div(s.height, 4) * ceil_div(s.width, 4); }
static lcnb_span nth_span(long i, long step, long end) { return (lcnb_span){i * step, least(end, (i + 1) * step)}; }

// padded rounds channels up to whole panels of the matrix product.
static long padded(lcnb_runner r, long channels) { return ceil_div(channels, 2 * r.kernels->lanes) * 2 * r.kernels->lanes; }

// lend gives a job uncleared memory, on cache lines, until its turn ends.
static void lend(job *j, long whole_size, long scratch_size) {
	static float *memory;
	static long held;
	whole_size = ceil_div(whole_size, LINE) * LINE;
	j->scratch_size = ceil_div(scratch_size, LINE) * LINE;
	long wanted = whole_size + j->runner.workers * j->scratch_size;
	if (wanted > held) {
		free(memory);
		memory = aligned_alloc(LINE * sizeof(float), wanted * sizeof(float));
		held = wanted;
	}
	if (!memory) {
		fputs("lcnb: out of memory in a convolution\n", stderr);
		_Exit(2);
	}
	j->whole = memory;
	j->scratches = memory + whole_size;
}

static void pack_slab(const void *p, long i, long worker) {
	const job *j = p;
	j->runner.kernels->pack(j->s, nth_span(i, LCNB_SLAB, j->s.in), j->other, j->whole);
}

static void convolve_tiles(const void *p, long i, long worker) {
	const job *j = p;
	j->runner.kernels->convolve(j->s, nth_span(i, j->step, tiles(j->s)), j->x, j->whole, j->bias, j->floor, j->result,
		j->scratches + worker * j->scratch_size);
}

void lcnb_convolve(lcnb_runner r, lcnb_shape s, const float *x, const float *filters, const float *bias, float floor, float *y) {
	job j = {r, s, x, filters, bias, floor, y, .step = least(2 * LCNB_BLOCK, ceil_div(tiles(s), r.workers))};
	long row = padded(r, s.in > s.out ? s.in : s.out);
	pthread_mutex_lock(&turn);
	lend(&j, POINTS * (s.in * padded(r, s.out) + LCNB_GAP), 2 * row + (POINTS + 1) * (LCNB_BLOCK * row + LCNB_GAP));
	lcnb_for(r.workers, ceil_div(s.in, LCNB_SLAB), pack_slab, &j);
	lcnb_for(r.workers, ceil_div(tiles(s), j.step), convolve_tiles, &j);
	pthread_mutex_unlock(&turn);
}

// The first part goes straight to the result, and the others to the whole.
static void gradient_part(const void *p, long i, long worker) {
	const job *j = p;
	long slabs = ceil_div(j->s.in, j->step), part = i / slabs, count = tiles(j->s);
	j->runner.kernels->gradient(j->s, (lcnb_span){part * count / j->parts, (part + 1) * count / j->parts}, nth_span(i % slabs, j->step, j->s.in),
		j->x, j->other, part ? j->whole + (part - 1) * 9 * j->s.in * j->s.out : j->result, j->scratches + worker * j->scratch_size);
}

void lcnb_gradient(lcnb_runner r, lcnb_shape s, const float *x, const float *dy, float *filters) {
	job j = {r, s, x, dy, .result = filters, .step = LCNB_SLAB, .parts = 1};
	// The parts go by the shape alone, so that their sum is the same on any machine.
	while (j.parts < MOST_PARTS && tiles(s) >= 2 * j.parts * FEWEST_TILES) j.parts *= 2;
	if (j.parts == 1 && s.in <= LCNB_SLAB) j.step /= 2;
	long weights = 9 * s.in * s.out, in = padded(r, s.in), out = padded(r, s.out);
	pthread_mutex_lock(&turn);
	lend(&j, (j.parts - 1) * weights, in + out + POINTS * (LCNB_BLOCK * (LCNB_SLAB + out) + LCNB_SLAB * out + 3 * LCNB_GAP));
	lcnb_for(r.workers, j.parts * ceil_div(s.in, j.step), gradient_part, &j);
	for (long part = 1; part < j.parts; part++)
		for (long i = 0; i < weights; i++) filters[i] += j.whole[(part - 1) * weights + i];
	pthread_mutex_unlock(&turn);
}
