// Package tuned makes XLA call the kernels of package winograd for the convolutions that they suit, and for
// those convolutions' gradients. It works beneath GoMLX, so a user's own network gains too.
package tuned

import (
	"reflect"
	"slices"

	"github.com/gomlx/compute"
	"github.com/gomlx/compute/dtypes"
	"github.com/gomlx/go-xla/stablehlo"
	xlashapes "github.com/gomlx/go-xla/types/shapes"

	"github.com/lcnb-go/landcover/models/internal/winograd"
)

const (
	// Plain begins the name of a graph that must be left to XLA.
	Plain = "plain"
	// Forward begins the name of a graph that takes no gradients.
	Forward = "forward"
)

// With fewer tiles, transforming the filters costs more than it saves.
const fewestTiles = 8

// Wrap returns the backend with tuned convolutions, and their instruction set. If the processor or
// the plugin does not suit, it returns the backend as it is, and "". Call it only once.
func Wrap(xla compute.Backend, plugin string) (_ compute.Backend, instructions string) {
	supported := winograd.Supported()
	if len(supported) == 0 || !supported[0].Register(plugin) {
		return xla, ""
	}
	return &backend{xla}, supported[0].Name
}

type function struct {
	compute.Function
	convolved func(result, input, kernel compute.Value)
}

// The axes of a convolution, of its gradient by the input, and of its gradient by the filters.
var (
	forward = compute.ConvolveAxesConfig{
		InputBatch: 0, InputChannels: 3, InputSpatial: []int{1, 2},
		KernelInputChannels: 2, KernelOutputChannels: 3, KernelSpatial: []int{0, 1},
		OutputBatch: 0, OutputChannels: 3, OutputSpatial: []int{1, 2},
	}
	byInput = compute.ConvolveAxesConfig{
		InputBatch: 0, InputChannels: 3, InputSpatial: []int{1, 2},
		KernelInputChannels: 3, KernelOutputChannels: 2, KernelSpatial: []int{0, 1},
		OutputBatch: 0, OutputChannels: 3, OutputSpatial: []int{1, 2},
	}
	byFilters = compute.ConvolveAxesConfig{
		InputBatch: 3, InputChannels: 0, InputSpatial: []int{1, 2},
		KernelInputChannels: 0, KernelOutputChannels: 3, KernelSpatial: []int{1, 2},
		OutputBatch: 2, OutputChannels: 3, OutputSpatial: []int{0, 1},
	}
)

// ConvGeneral builds XLA's own convolution, which checks the arguments, and then replaces it if it can.
func (f function) ConvGeneral(input, kernel compute.Value, axes compute.ConvolveAxesConfig, strides []int, paddings [][2]int,
	inputDilations, kernelDilations []int, channelGroups, batchGroups int,
) (compute.Value, error) {
	result, err := f.Function.ConvGeneral(input, kernel, axes, strides, paddings, inputDilations, kernelDilations, channelGroups, batchGroups)
	spacings := slices.Concat(strides, inputDilations, kernelDilations, []int{channelGroups, batchGroups})
	if err != nil || operation(result) == nil || slices.Max(spacings) > 1 || !slices.Equal(paddings, [][2]int{{1, 1}, {1, 1}}) {
		return result, err
	}
	x, filters, y := (*operation(input)).Shape(), (*operation(kernel)).Shape(), (*operation(result)).Shape()
	tiles := winograd.Shape{Count: x.Dimensions[0], Height: x.Dimensions[1], Width: x.Dimensions[2]}.Tiles()
	if x.DType != dtypes.Float32 || tiles < fewestTiles || x.Size() == 0 || y.Size() == 0 {
		return result, nil
	}
	is3x3 := func(s xlashapes.Shape) bool { return s.Dimensions[0] == 3 && s.Dimensions[1] == 3 }
	switch {
	case reflect.DeepEqual(axes, forward) && is3x3(filters):
		if err = replace(result, winograd.ConvolveCall, input, kernel); f.convolved != nil {
			f.convolved(result, input, kernel)
		}
	case reflect.DeepEqual(axes, byInput) && is3x3(filters):
		if kernel, err = f.Transpose(kernel, 0, 1, 3, 2); err == nil {
			err = replace(result, winograd.ConvolveCall, input, kernel)
		}
	case reflect.DeepEqual(axes, byFilters) && is3x3(y):
		err = replace(result, winograd.GradientCall, input, kernel)
	}
	return result, err
}

// private reaches a field of go-xla, which has no public way to add a custom call. It is nil
// if a later version has no such field.
func private[T any](pointer any, name string) *T {
	field := reflect.ValueOf(pointer).Elem().FieldByName(name)
	if !field.IsValid() || field.Type() != reflect.TypeFor[T]() {
		return nil
	}
	return (*T)(field.Addr().UnsafePointer())
}

func operation(node compute.Value) **stablehlo.Value { return private[*stablehlo.Value](node, "value") }

// replace leaves the node's former operation unused, and XLA drops it.
func replace(node compute.Value, call string, operands ...compute.Value) error {
	if private[*stablehlo.Statement](*operation(node), "stmt") == nil {
		return nil
	}
	var inputs []*stablehlo.Value
	for _, operand := range operands {
		inputs = append(inputs, *operation(operand))
	}
	outputs, err := stablehlo.CustomCallV2(call, "", inputs, make([][]int, len(inputs)),
		[]xlashapes.Shape{(*operation(node)).Shape()}, make([][]int, 1))
	if err != nil {
		return err
	}
	const typedInterface = int32(4)
	(*private[*stablehlo.Statement](outputs[0], "stmt")).Attributes["api_version"] = typedInterface
	*operation(node) = outputs[0]
	return nil
}
