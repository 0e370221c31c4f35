package nets

import (
	"cmp"

	. "github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/ml/layers/activation"
	"github.com/gomlx/gomlx/ml/model"
)

// DeepLab is DeepLabv3 (Chen et al., 2017) at output stride 16. Its backbone is a [ResNet] of
// Depth (101) layers and Width (64), and its pyramid has four times Width. It has no dropout.
//
// It pools over its whole input, so it must map windows of the size that it was trained on.
func DeepLab(scope *model.Scope, images *Node, size Size) *Node {
	width := cmp.Or(size.Width, 64)
	features := ResNet(scope, images, cmp.Or(size.Depth, 101), width, 16)
	x := convNormRelu(scope.In("decoder"), atrousPyramid(scope.In("aspp"), features[4], 4*width), 4*width, 3, 1)
	return resizeTo(Conv(scope.In("head"), x, size.Classes, 1), images)
}

// DeepLabPlus is DeepLabv3+ (Chen et al., 2018): [DeepLab] with a decoder that also sees the features at stride 4.
func DeepLabPlus(scope *model.Scope, images *Node, size Size) *Node {
	width := cmp.Or(size.Width, 64)
	features := ResNet(scope, images, cmp.Or(size.Depth, 101), width, 16)
	fine := convNormRelu(scope.In("reduce"), features[1], max(1, 3*width/4), 1, 1)
	x := Concatenate([]*Node{resizeTo(atrousPyramid(scope.In("aspp"), features[4], 4*width), fine), fine}, -1)
	x = convNormRelu(scope.In("decoder1"), x, 4*width, 3, 1)
	x = convNormRelu(scope.In("decoder2"), x, 4*width, 3, 1)
	return resizeTo(Conv(scope.In("head"), x, size.Classes, 1), images)
}

func atrousPyramid(scope *model.Scope, x *Node, filters int) *Node {
	branches := []*Node{convNormRelu(scope.In("rate1"), x, filters, 1, 1)}
	for _, rate := range []int{6, 12, 18} {
		branches = append(branches, activation.Relu(dilatedConvNorm(scope.In("rate%d", rate), x, filters, 3, 1, rate)))
	}
	pooled := convNormRelu(scope.In("pooled"), ReduceAndKeep(x, ReduceMean, 1, 2), filters, 1, 1)
	branches = append(branches, BroadcastToDims(pooled, branches[0].Shape().Dimensions...))
	return convNormRelu(scope.In("project"), Concatenate(branches, -1), filters, 1, 1)
}
