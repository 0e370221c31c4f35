package nets

import (
	"github.com/gomlx/gomlx/core/graph"
	"github.com/gomlx/gomlx/ml/model"
)

// A Net turns standardised images, shaped [batch, height, width, bands], into logits
// shaped [batch, height, width, size.Classes].
//
// It is built for several batch and image sizes, so it must be fully convolutional.
// It may pool or stride by powers of two, up to 32 in all.
type Net func(scope *model.Scope, images *graph.Node, size Size) *graph.Node

// Size tells a [Net] how large to be. What Width and Depth count is up to the
// network, and zero means its own default.
type Size struct {
	Classes int `json:"classes"`
	Width   int `json:"width"`
	Depth   int `json:"depth"`
}

// A Loss turns a batch into the scalar to minimise.
type Loss func(Batch) *graph.Node

// A Batch is what a [Loss] sees. Each node is float32 and begins with the axes
// [batch, height, width].
type Batch struct {
	// Images are the network's input and Logits its output.
	Images, Logits *graph.Node
	// Labels is one-hot over the classes of the labels' scheme, in its order, and all
	// zero where a pixel has no label or no image.
	Labels *graph.Node
	// Weights has no further axis. It is the weight of each pixel's class, or zero.
	Weights *graph.Node

	// Prior and Shares are nil unless the logits are of the target's classes, as models.Training.Target makes them.
	// Prior is the share of each of those classes that the labels around a pixel lead one to expect.
	// Shares has only the axes [label, target class], and is the scheme's table.
	Prior, Shares *graph.Node
}
