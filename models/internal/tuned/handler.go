package tuned

/*
#cgo linux LDFLAGS: -ldl
#include <stdlib.h>
int lcnb_register(const char *plugin, const char *name, int is_gradient);
*/
import "C"

import (
	"sync"
	"unsafe"

	"github.com/lcnb-go/landcover/models/internal/winograd"
)

const convolveCall, gradientCall = "lcnb_convolve", "lcnb_gradient"

var supported = sync.OnceValue(winograd.Supported)

// register fails for any plugin but the version that lcnb installs, as the interface changes between versions.
func register(plugin string) bool {
	path := C.CString(plugin)
	defer C.free(unsafe.Pointer(path))
	// The plugin may keep the names, so they are never freed.
	return C.lcnb_register(path, C.CString(convolveCall), 0) != 0 && C.lcnb_register(path, C.CString(gradientCall), 1) != 0
}

//export lcnbConvolve
func lcnbConvolve(gradient C.int, count, height, width, in, out int, x, other, result *float32) {
	s, pixels := winograd.Shape{Count: count, Height: height, Width: width, In: in, Out: out}, count*height*width
	if gradient != 0 {
		supported()[0].Gradient(s, unsafe.Slice(x, pixels*in), unsafe.Slice(other, pixels*out), unsafe.Slice(result, 9*in*out))
	} else {
		supported()[0].Convolve(s, unsafe.Slice(x, pixels*in), unsafe.Slice(other, 9*in*out), unsafe.Slice(result, pixels*out))
	}
}
