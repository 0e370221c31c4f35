package nets

import (
	"cmp"

	. "github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/ml/model"
)

// UNet is the DFC2021 baseline's U-Net. Its encoder is a ResNet-18 that starts with
// Width (64) filters, cut after Depth (3) halvings of the image. The decoder's last
// two stages have Width filters, and each earlier one twice as many as the next.
func UNet(scope *model.Scope, images *Node, size Size) *Node {
	width, depth := cmp.Or(size.Width, 64), cmp.Or(size.Depth, 3)
	features := resNet(scope.In("encoder"), images, 18, width, depth, 32)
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
