package nets

import (
	"cmp"

	. "github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/ml/layers/activation"
	"github.com/gomlx/gomlx/ml/model"
)

// HRNet is HRNetV2 (Wang et al., 2020): branches at strides 4, 8, 16 and 32 that run side
// by side and keep exchanging features. The finest has Width (48) filters, and each next
// one twice as many. A module has Depth (4) residual blocks on each branch, and the three
// stages have 1, Depth and Depth-1 modules, at least one.
func HRNet(scope *model.Scope, images *Node, size Size) *Node {
	width, depth := cmp.Or(size.Width, 48), cmp.Or(size.Depth, 4)
	stem := min(64, 2*width)
	x := convNormRelu(scope.In("stem2"), convNormRelu(scope.In("stem1"), images, stem, 3, 2), stem, 3, 2)
	for i := range depth {
		x = bottleneck(scope.In("stage1_%d", i), x, stem, 1, 1)
	}
	branches := []*Node{convNormRelu(scope.In("branch0"), x, width, 3, 1)}
	for stage, modules := range []int{1, depth, max(1, depth-1)} {
		branches = append(branches, convNormRelu(scope.In("branch%d", stage+1), x, width<<(stage+1), 3, 2))
		for i := range modules {
			branches = exchangeModule(scope.In("stage%d_%d", stage+2, i), branches, depth)
		}
		x = branches[len(branches)-1]
	}
	for i, branch := range branches {
		branches[i] = resizeTo(branch, branches[0])
	}
	x = Concatenate(branches, -1)
	return resizeTo(Conv(scope.In("head"), convNormRelu(scope.In("mix"), x, channels(x), 1, 1), size.Classes, 1), images)
}

// exchangeModule deepens each branch, then adds to each what all the others see.
func exchangeModule(scope *model.Scope, branches []*Node, blocks int) []*Node {
	deepened := make([]*Node, len(branches))
	for i, x := range branches {
		for block := range blocks {
			x = basicBlock(scope.In("branch%d_%d", i, block), x, channels(x), 1, 1)
		}
		deepened[i] = x
	}
	fused := make([]*Node, len(branches))
	for to, own := range deepened {
		sum := own
		for from, x := range deepened {
			switch {
			case from > to:
				sum = Add(sum, resizeTo(convNorm(scope.In("fuse%dto%d", from, to), x, channels(own), 1, 1), own))
			case from < to:
				for step := from + 1; step < to; step++ {
					x = convNormRelu(scope.In("fuse%dto%d_%d", from, to, step), x, channels(x), 3, 2)
				}
				sum = Add(sum, convNorm(scope.In("fuse%dto%d", from, to), x, channels(own), 3, 2))
			}
		}
		fused[to] = activation.Relu(sum)
	}
	return fused
}
