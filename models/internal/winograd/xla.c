// Registers the kernels with XLA's foreign function interface. The structures give only the leading
// fields that are used, as the plugin that lcnb installs (PJRT 0.81) lays them out. Go checks its checksum first.
#include <dlfcn.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

#include "winograd.h"

enum { PJRT_MAJOR = 0, PJRT_MINOR = 81, PJRT_FFI_EXTENSION = 5, METADATA_EXTENSION = 1 };

typedef struct extension {
	size_t size;
	int type;
	struct extension *next;
} extension;

typedef struct {
	size_t size;
	extension *extensions;
} header;

typedef struct {
	header header;
	int major, minor;
} version;

typedef struct {
	header header;
	version version;
} api;

typedef struct {
	header header;
	int type;
	float *values;
	int64_t rank, *dims;
} buffer;

typedef struct {
	header header;
	int64_t count;
	int *types;
	buffer **buffers;
} buffers;

typedef struct {
	header header;
	const api *api;
	void *context;
	int stage;
	buffers inputs, outputs;
} frame;

typedef struct {
	extension base;
	struct {
		size_t size;
		version version;
		uint32_t traits;
	} *metadata;
} metadata_request;

typedef struct {
	size_t size;
	const char *name;
	size_t name_length;
	void *(*handler)(frame *);
	const char *platform;
	size_t platform_length;
	uint32_t traits;
} registration;

typedef struct {
	extension base;
	void *register_type, *add_user_data;
	void *(*register_handler)(registration *);
} ffi_extension;

static lcnb_runner runner;

// XLA maps its large buffers afresh for every run, and faulting them in by small pages takes a quarter of the time.
static void ask_for_huge_pages(const buffer *b) {
#ifdef MADV_HUGEPAGE
	const uintptr_t page = 2 << 20, size = sizeof(float) * b->dims[0] * b->dims[1] * b->dims[2] * b->dims[3];
	// Rounding outward also serves the buffers next to it, which XLA maps along with it.
	uintptr_t from = (uintptr_t)b->values / page * page, to = ((uintptr_t)b->values + size + page - 1) / page * page;
	if (size >= page) madvise((void *)from, to - from, MADV_HUGEPAGE);
#endif
}

// Both calls take an image and another array, and their result's last axis is the output channels.
static void *handle(frame *call, int gradient) {
	extension *asked = call->header.extensions;
	if (asked && asked->type == METADATA_EXTENSION) {
		((metadata_request *)asked)->metadata->version = call->api->version;
		((metadata_request *)asked)->metadata->traits = 0;
		return NULL;
	}
	buffer **in = call->inputs.buffers, *x = in[0], *result = call->outputs.buffers[0];
	lcnb_shape s = {x->dims[0], x->dims[1], x->dims[2], x->dims[3], result->dims[3]};
	ask_for_huge_pages(result);
	if (gradient) lcnb_gradient(runner, s, x->values, in[1]->values, result->values);
	else if (call->inputs.count == 4) lcnb_convolve(runner, s, x->values, in[1]->values, in[2]->values, *in[3]->values, result->values);
	else lcnb_convolve(runner, s, x->values, in[1]->values, NULL, 0, result->values);
	return NULL;
}

static void *convolve(frame *call) { return handle(call, 0); }
static void *gradient(frame *call) { return handle(call, 1); }

int lcnb_register(lcnb_runner chosen, const char *plugin, const char *name, int is_gradient) {
	runner = chosen;
	void *library = dlopen(plugin, RTLD_LAZY | RTLD_NOLOAD);
	const api *(*get)(void) = library ? dlsym(library, "GetPjrtApi") : NULL;
	if (!get || get()->version.major != PJRT_MAJOR || get()->version.minor != PJRT_MINOR) return 0;
	for (extension *e = get()->header.extensions; e; e = e->next)
		if (e->type == PJRT_FFI_EXTENSION && e->size == sizeof(ffi_extension)) {
			registration r = {sizeof r, name, strlen(name), is_gradient ? gradient : convolve, "Host", 4, 0};
			return ((ffi_extension *)e)->register_handler(&r) == NULL;
		}
	return 0;
}
