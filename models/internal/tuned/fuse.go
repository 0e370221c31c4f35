package tuned

import (
	"slices"

	"github.com/gomlx/compute"
	"github.com/gomlx/compute/shapes"

	"github.com/lcnb-go/landcover/models/internal/winograd"
)

// A layer is a tuned convolution, and the bias that was added to it, if any.
type layer struct{ input, kernel, bias compute.Value }

// A fuser folds a convolution's bias and ReLU into its call, which spares a pass over memory. It is only
// for graphs without gradients: those need the value before the ReLU, and so would convolve twice.
type fuser struct {
	function
	layers map[compute.Value]layer
	// uniform has, for each node that repeats one value, that value.
	uniform map[compute.Value]compute.Value
}

func newFuser(f function) fuser {
	layers := map[compute.Value]layer{}
	f.convolved = func(result, input, kernel compute.Value) { layers[result] = layer{input: input, kernel: kernel} }
	return fuser{f, layers, map[compute.Value]compute.Value{}}
}

func (f fuser) BroadcastInDim(x compute.Value, shape shapes.Shape, axes []int) (compute.Value, error) {
	result, err := f.function.BroadcastInDim(x, shape, axes)
	if err == nil && operation(x) != nil && (*operation(x)).Shape().Size() == 1 {
		f.uniform[result] = x
	}
	return result, err
}

func (f fuser) Add(a, b compute.Value) (compute.Value, error) {
	result, err := f.function.Add(a, b)
	if l, found := f.layers[a]; err == nil && found && l.bias == nil && slices.Equal(dimensions(b), []int{1, 1, 1, dimensions(a)[3]}) {
		f.layers[result] = layer{l.input, l.kernel, b}
	}
	return result, err
}

func (f fuser) Max(a, b compute.Value) (compute.Value, error) {
	result, err := f.function.Max(a, b)
	if l, floor := f.layers[a], f.uniform[b]; err == nil && l.bias != nil && floor != nil && slices.Equal(dimensions(a), dimensions(result)) {
		err = replace(result, winograd.ConvolveCall, l.input, l.kernel, l.bias, floor)
	}
	return result, err
}

func dimensions(node compute.Value) []int { return (*operation(node)).Shape().Dimensions }
