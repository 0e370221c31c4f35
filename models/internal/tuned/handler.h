// A call is a convolution of x with other or, if gradient is set, the filters' gradient given x and the output's.
typedef struct {
	int gradient;
	long count, height, width, in, out;
	float *x, *other, *result;
	// If there is a bias, it is added to the convolution, and lower results are raised to the floor.
	float *bias, floor;
} lcnb_call;

int lcnb_register(const char *plugin, const char *name, int is_gradient);
lcnb_call lcnb_next_call(void);
void lcnb_finish_call(void);
