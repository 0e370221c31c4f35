package nets

import (
	"cmp"

	. "github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/ml/layers/activation"
	"github.com/gomlx/gomlx/ml/model"
)

// UNet is the DFC2021 baseline's U-Net. Its encoder is a ResNet-18 that starts with
// Width (64) filters, cut after Depth (3) halvings of the image. The decoder's last
// two stages have Width filters, and each earlier one twice as many as the next.
func UNet(scope *model.Scope, images *Node, size Size) *Node {
	width, depth := cmp.Or(size.Width, 64), cmp.Or(size.Depth, 3)
	features := resNet18(scope.In("encoder"), images, width, depth)
	x := features[depth-1]
	for level := depth - 1; level >= 0; level-- {
		x = double(x)
		if level > 0 {
			x = Concatenate([]*Node{x, features[level-1]}, -1)
		}
		stage, filters := scope.In("decoder%d", level), width<<max(level-1, 0)
		x = convNormRelu(stage.In("conv1"), x, filters, 3, 1)
		x = convNormRelu(stage.In("conv2"), x, filters, 3, 1)
	}
	return Conv(scope.In("head"), x, size.Classes, 3)
}

// resNet18 returns the features at strides 2, 4, 8 and so on.
func resNet18(scope *model.Scope, images *Node, width, depth int) []*Node {
	x := convNormRelu(scope.In("stem"), images, width, 7, 2)
	features := []*Node{x}
	for layer := 1; layer < depth; layer++ {
		stride := 2
		if layer == 1 {
			x, stride = MaxPool(x).Window(3).Strides(2).PaddingPerDim(evenPadding(3)).Done(), 1
		}
		blocks, filters := scope.In("layer%d", layer), width<<(layer-1)
		x = basicBlock(blocks.In("0"), x, filters, stride)
		x = basicBlock(blocks.In("1"), x, filters, 1)
		features = append(features, x)
	}
	return features
}

func basicBlock(scope *model.Scope, x *Node, filters, stride int) *Node {
	y := convNormRelu(scope.In("conv1"), x, filters, 3, stride)
	y = convNorm(scope.In("conv2"), y, filters, 3, 1)
	if stride != 1 {
		x = convNorm(scope.In("downsample"), x, filters, 1, stride)
	}
	return activation.Relu(Add(x, y))
}
