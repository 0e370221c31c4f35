package nets

import (
	"cmp"

	. "github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/ml/layers/activation"
	"github.com/gomlx/gomlx/ml/model"
)

// FCN is the DFC2021 baseline's fully convolutional network: Depth (5) convolutions
// of 3 x 3 and Width (64) filters, each followed by ReLU, then one of 1 x 1.
//
// It sees 11 x 11 pixels, too few to learn that coarse labels come in blocks.
func FCN(scope *model.Scope, images *Node, size Size) *Node {
	return Conv(scope.In("head"), FCNFeatures(scope, images, size), size.Classes, 1)
}

// FCNFeatures is [FCN] without its last convolution. It returns Width channels.
func FCNFeatures(scope *model.Scope, images *Node, size Size) *Node {
	x := images
	for i := range cmp.Or(size.Depth, 5) {
		x = activation.Relu(Conv(scope.In("conv%d", i+1), x, cmp.Or(size.Width, 64), 3))
	}
	return x
}

// SkipFCN is the network of DFC2021's winners: [FCN] with batch normalisation, and with
// skip connections that bring every layer's features to the last convolution.
func SkipFCN(scope *model.Scope, images *Node, size Size) *Node {
	x := images
	var layers []*Node
	for i := range cmp.Or(size.Depth, 5) {
		x = convNormRelu(scope.In("conv%d", i+1), x, cmp.Or(size.Width, 64), 3, 1)
		layers = append(layers, x)
	}
	return Conv(scope.In("head"), Concatenate(layers, -1), size.Classes, 1)
}
