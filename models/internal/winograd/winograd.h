// Images are [count][height][width][channels], and filters [3][3][in][out].
typedef struct {
	long count, height, width, in, out;
} lcnb_shape;

// A range of tiles, or of input channels.
typedef struct {
	long from, to;
} lcnb_span;

typedef struct {
	long lanes;
	void (*pack)(lcnb_shape, lcnb_span channels, const float *filters, float *packed);
	void (*convolve)(lcnb_shape, lcnb_span tiles, const float *x, const float *packed, const float *bias, float floor, float *y, float *scratch);
	void (*gradient)(lcnb_shape, lcnb_span tiles, lcnb_span channels, const float *x, const float *dy, float *filters, float *scratch);
} lcnb_kernels;

extern const lcnb_kernels lcnb_avx2, lcnb_avx512;

// Kernels, and how many threads run them.
typedef struct {
	const lcnb_kernels *kernels;
	long workers;
} lcnb_runner;

void lcnb_convolve(lcnb_runner, lcnb_shape, const float *x, const float *filters, const float *bias, float floor, float *y);
void lcnb_gradient(lcnb_runner, lcnb_shape, const float *x, const float *dy, float *filters);

// lcnb_register offers one of those two calls to an XLA plugin, and returns 0 if it cannot.
int lcnb_register(lcnb_runner, const char *plugin, const char *name, int is_gradient);

// Tiles are transformed in blocks that stay in the second-level cache.
#define LCNB_BLOCK 24
// The gradient is taken for this many input channels at a time.
#define LCNB_SLAB 64
// A gap between planes keeps them off the same cache sets.
#define LCNB_GAP 16
