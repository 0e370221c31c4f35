package nets

import (
	"github.com/gomlx/compute/shapes"
	. "github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/ml/layers/activation"
	"github.com/gomlx/gomlx/ml/layers/norm"
	"github.com/gomlx/gomlx/ml/model"
)

// Saved models refer to variables by these layers' scope names: renaming one breaks them.

// Conv is a convolution with bias that keeps the image's size by padding with zeros.
// The kernel's side must be odd.
func Conv(scope *model.Scope, x *Node, filters, kernel int) *Node {
	bias := scope.VariableWithShape("biases", shapes.Make(x.DType(), filters)).NodeValue(x)
	return Add(convolve(scope, x, filters, kernel, 1, 1), Reshape(bias, 1, 1, 1, filters))
}

// convolve pads evenly even at stride 2, as PyTorch does and "same" padding does not.
func convolve(scope *model.Scope, x *Node, filters, kernel, stride, dilation int) *Node {
	shape := shapes.Make(x.DType(), kernel, kernel, x.Shape().Dim(-1), filters)
	weights := scope.VariableWithShape("weights", shape).NodeValue(x)
	if dilation > 1 {
		return Convolve(x, weights).Dilations(dilation).PaddingPerDim(evenPadding(dilation*(kernel-1) + 1)).Done()
	}
	return Convolve(x, weights).Strides(stride).PaddingPerDim(evenPadding(kernel)).Done()
}

func evenPadding(kernel int) [][2]int {
	return [][2]int{{kernel / 2, kernel / 2}, {kernel / 2, kernel / 2}}
}

func convNorm(scope *model.Scope, x *Node, filters, kernel, stride int) *Node {
	return dilatedConvNorm(scope, x, filters, kernel, stride, 1)
}

func dilatedConvNorm(scope *model.Scope, x *Node, filters, kernel, stride, dilation int) *Node {
	return norm.BatchNorm(scope, convolve(scope, x, filters, kernel, stride, dilation), -1).Momentum(0.9).Epsilon(1e-5).Done()
}

func convNormRelu(scope *model.Scope, x *Node, filters, kernel, stride int) *Node {
	return activation.Relu(convNorm(scope, x, filters, kernel, stride))
}

// double repeats each pixel twice each way. Its gradient is a sum, where Interpolate's is a scatter.
func double(x *Node) *Node {
	d := x.Shape().Dimensions
	x = BroadcastToDims(Reshape(x, d[0], d[1], 1, d[2], 1, d[3]), d[0], d[1], 2, d[2], 2, d[3])
	return Reshape(x, d[0], 2*d[1], 2*d[2], d[3])
}

func channels(x *Node) int { return x.Shape().Dim(-1) }

// resizeTo interpolates x bilinearly to the height and width of like. As two matrix
// products, its gradient is far quicker than Interpolate's.
func resizeTo(x, like *Node) *Node {
	from, to := x.Shape().Dimensions, like.Shape().Dimensions
	if from[1] == to[1] && from[2] == to[2] {
		return x
	}
	x = Einsum("bhwc,hy->bwcy", x, Const(x.Graph(), bilinearWeights(from[1], to[1])))
	x = Einsum("bwcy,wx->bcyx", x, Const(x.Graph(), bilinearWeights(from[2], to[2])))
	return TransposeAllAxes(x, 0, 2, 3, 1)
}

// bilinearWeights aligns pixel centres, as PyTorch does without align_corners.
func bilinearWeights(from, to int) [][]float32 {
	weights := make([][]float32, from)
	for i := range weights {
		weights[i] = make([]float32, to)
	}
	for j := range to {
		at := max(0, (float64(j)+0.5)*float64(from)/float64(to)-0.5)
		i := int(at)
		weights[i][j] += float32(1 - (at - float64(i)))
		weights[min(i+1, from-1)][j] += float32(at - float64(i))
	}
	return weights
}
