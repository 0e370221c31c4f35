package network

import (
	"github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/ml/model"

	"github.com/lcnb-go/landcover/models/internal/papers"
	"github.com/lcnb-go/landcover/models/nets"
)

// FCN is the five-layer network of the DFC2021 baselines.
var FCN = Architecture{
	Name: "fcn", summary: "DFC2021's five-layer fully convolutional network", citation: papers.DFC2021Baselines,
	net: withNoDataOutput(nets.FCN), features: nets.FCNFeatures,
	defaults: Settings{Steps: 400, Batch: 16, Chip: 32, Width: 64, Depth: 5}, maxDepth: 64,
}

// UNet is the U-Net of the DFC2021 baselines.
var UNet = Architecture{
	Name: "unet", summary: "DFC2021's U-Net with a ResNet-18 encoder", citation: papers.DFC2021Baselines,
	net:      withNoDataOutput(nets.UNet),
	defaults: Settings{Steps: 400, Batch: 4, Chip: 64, Width: 64, Depth: 3}, maxDepth: 5,
}

// withNoDataOutput gives a network the contest baseline's extra output, so that it has
// the same shape. Nodata is left out of the loss here, so that output is never used.
func withNoDataOutput(net nets.Net) nets.Net {
	return func(scope *model.Scope, images *graph.Node, size nets.Size) *graph.Node {
		size.Classes++
		return graph.SliceAxis(net(scope, images, size), -1, graph.AxisRangeToEnd(1))
	}
}
