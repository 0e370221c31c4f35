package nets

import (
	. "github.com/gomlx/gomlx/core/graph"
)

// CrossEntropy is the weighted mean cross-entropy of the labelled pixels.
// Logits of the target's classes are held to the prior.
func CrossEntropy(b Batch) *Node {
	if b.Prior != nil {
		b.Labels = b.Prior
	}
	return b.Mean(Neg(ReduceSum(Mul(b.Labels, LogSoftmax(b.Logits, -1)), -1)))
}

// Mean averages a loss per pixel, shaped [batch, height, width], by Weights. It is
// zero, not NaN, for a batch with no labelled pixel.
func (b Batch) Mean(perPixel *Node) *Node {
	return Div(ReduceAllSum(Mul(perPixel, b.Weights)), MaxScalar(ReduceAllSum(b.Weights), 1e-12))
}

// Halves splits a batch in two. If its chips were drawn in pairs, the i-th of each
// half show the same ground at two dates.
func (b Batch) Halves() (first, second Batch) {
	if b.Logits.Shape().Dim(0)%2 != 0 {
		panic("a batch of pairs must have an even number of chips")
	}
	images, logits, labels, weights := Split(b.Images, 0, 2), Split(b.Logits, 0, 2), Split(b.Labels, 0, 2), Split(b.Weights, 0, 2)
	return Batch{Images: images[0], Logits: logits[0], Labels: labels[0], Weights: weights[0]},
		Batch{Images: images[1], Logits: logits[1], Labels: labels[1], Weights: weights[1]}
}

// Contrastive is equations 2 and 3 of Li et al. (2022), for a batch of pairs. It draws the
// tanh of the distance between two dates' outputs towards 1 where their labels differ
// and towards 0 where they agree, by the mean square over pixels labelled at both.
func Contrastive(b Batch) *Node {
	first, second := b.Halves()
	// The root's gradient is infinite at zero.
	distance := Sqrt(AddScalar(ReduceSum(Square(Sub(first.Logits, second.Logits)), -1), 1e-12))
	changed := OneMinus(ReduceSum(Mul(first.Labels, second.Labels), -1))
	both := Batch{Weights: Mul(ReduceSum(first.Labels, -1), ReduceSum(second.Labels, -1))}
	return both.Mean(Square(Sub(Tanh(distance), changed)))
}

// Siamese is that paper's whole loss: each date's [CrossEntropy], plus [Contrastive].
func Siamese(b Batch) *Node {
	first, second := b.Halves()
	return Add(Add(CrossEntropy(first), CrossEntropy(second)), Contrastive(b))
}
