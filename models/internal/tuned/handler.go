package tuned

/*
#cgo linux LDFLAGS: -ldl
#include <stdlib.h>
#include "handler.h"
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

// serve does XLA's calls for as long as the program runs.
func serve() {
	for {
		call := C.lcnb_next_call()
		s := winograd.Shape{Count: int(call.count), Height: int(call.height), Width: int(call.width), In: int(call.in), Out: int(call.out)}
		pixels, weights := s.Count*s.Height*s.Width, 9*s.In*s.Out
		if x := values(call.x, pixels*s.In); call.gradient != 0 {
			supported()[0].Gradient(s, x, values(call.other, pixels*s.Out), values(call.result, weights))
		} else {
			var finish winograd.Finish
			if call.bias != nil {
				finish = winograd.Finish{Bias: values(call.bias, s.Out), Floor: float32(call.floor)}
			}
			supported()[0].Convolve(s, x, values(call.other, weights), finish, values(call.result, pixels*s.Out))
		}
		C.lcnb_finish_call()
	}
}

func values(first *C.float, count int) []float32 { return unsafe.Slice((*float32)(first), count) }
