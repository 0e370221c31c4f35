package nets

import (
	"fmt"

	. "github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/ml/layers/activation"
	"github.com/gomlx/gomlx/ml/model"
)

// resNetBlocks gives the residual blocks of each stage, by a ResNet's number of layers.
var resNetBlocks = map[int][4]int{10: {1, 1, 1, 1}, 18: {2, 2, 2, 2}, 34: {3, 4, 6, 3}, 50: {3, 4, 6, 3}, 101: {3, 4, 23, 3}}

// ResNet is the encoder of 10, 18, 34, 50 or 101 layers that starts with width filters. It returns the
// features of its stem and of its four stages, at strides 2 to 32. Past maxStride it dilates in place
// of halving. A network that calls it on its own scope, with a width of 64, can start from ImageNet weights.
func ResNet(scope *model.Scope, images *Node, layers, width, maxStride int) []*Node {
	return resNet(scope.In("encoder"), images, layers, width, 5, maxStride)
}

// resNet stops after so many levels.
func resNet(scope *model.Scope, images *Node, layers, width, levels, maxStride int) []*Node {
	blocks, known := resNetBlocks[layers]
	if !known {
		panic(fmt.Sprintf("a ResNet's depth is 10, 18, 34, 50 or 101, not %d", layers))
	}
	block := basicBlock
	if layers >= 50 {
		block = bottleneck
	}
	x := convNormRelu(scope.In("stem"), images, width, 7, 2)
	features := []*Node{x}
	for layer := 1; layer < levels; layer++ {
		stride, dilation := 2, 1
		if layer == 1 {
			x, stride = MaxPool(x).Window(3).Strides(2).PaddingPerDim(evenPadding(3)).Done(), 1
		} else if 2<<layer > maxStride {
			stride, dilation = 1, 2<<layer/maxStride
		}
		stage := scope.In("layer%d", layer)
		for i := range blocks[layer-1] {
			x, stride = block(stage.In("%d", i), x, width<<(layer-1), stride, dilation), 1
		}
		features = append(features, x)
	}
	return features
}

func basicBlock(scope *model.Scope, x *Node, filters, stride, dilation int) *Node {
	y := activation.Relu(dilatedConvNorm(scope.In("conv1"), x, filters, 3, stride, dilation))
	return withShortcut(scope, x, dilatedConvNorm(scope.In("conv2"), y, filters, 3, 1, dilation), stride)
}

// bottleneck returns four times as many channels as filters.
func bottleneck(scope *model.Scope, x *Node, filters, stride, dilation int) *Node {
	y := convNormRelu(scope.In("conv1"), x, filters, 1, 1)
	y = activation.Relu(dilatedConvNorm(scope.In("conv2"), y, filters, 3, stride, dilation))
	return withShortcut(scope, x, convNorm(scope.In("conv3"), y, 4*filters, 1, 1), stride)
}

func withShortcut(scope *model.Scope, x, y *Node, stride int) *Node {
	if stride != 1 || channels(x) != channels(y) {
		x = convNorm(scope.In("downsample"), x, channels(y), 1, stride)
	}
	return activation.Relu(Add(x, y))
}
