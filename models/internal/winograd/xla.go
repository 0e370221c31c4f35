package winograd

/*
#cgo linux LDFLAGS: -ldl
#include <stdlib.h>
#include "winograd.h"
*/
import "C"

import "unsafe"

// The names of the custom calls that [Kernels.Register] gives XLA.
const (
	// ConvolveCall takes an image and filters. If a bias and a floor follow, it adds the bias to each
	// channel, and raises what is then below the floor.
	ConvolveCall = "lcnb_convolve"
	// GradientCall takes an image and the gradient of its output.
	GradientCall = "lcnb_gradient"
)

// Register lets a loaded plugin call the kernels. It fails for any but the very file that lcnb
// installs: another build may lay out the interface otherwise, even if it reports the same version.
func (k Kernels) Register(plugin string) bool {
	if !isKnown(plugin) {
		return false
	}
	path := C.CString(plugin)
	defer C.free(unsafe.Pointer(path))
	// The plugin may keep the names, so they are never freed.
	return C.lcnb_register(k.runner(), path, C.CString(ConvolveCall), 0) != 0 && C.lcnb_register(k.runner(), path, C.CString(GradientCall), 1) != 0
}
