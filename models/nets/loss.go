package nets

import (
	. "github.com/gomlx/gomlx/core/graph"
)

// CrossEntropy is the weighted mean cross-entropy of the labelled pixels.
func CrossEntropy(b Batch) *Node {
	return b.Mean(Neg(ReduceSum(Mul(b.Labels, LogSoftmax(b.Logits, -1)), -1)))
}

// Mean averages a loss per pixel, shaped [batch, height, width], by Weights. It is
// zero, not NaN, for a batch with no labelled pixel.
func (b Batch) Mean(perPixel *Node) *Node {
	return Div(ReduceAllSum(Mul(perPixel, b.Weights)), MaxScalar(ReduceAllSum(b.Weights), 1e-12))
}
