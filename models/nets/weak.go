package nets

import (
	. "github.com/gomlx/gomlx/core/graph"
)

// floor keeps the logarithm of a probability finite.
const floor = 1e-4

// beliefs returns the network's probabilities, and their mean over the labelled pixels.
func (b Batch) beliefs() (q, mean *Node) {
	if b.Prior == nil {
		panic("this loss needs logits of the target's classes; set Target in the training's settings")
	}
	q = AddScalar(Softmax(b.Logits, -1), floor)
	sums := ReduceAndKeep(Mul(q, InsertAxes(b.Weights, -1)), ReduceSum, 0, 1, 2)
	return q, MaxScalar(Div(sums, MaxScalar(ReduceAllSum(b.Weights), 1e-12)), floor)
}

// QR is that loss of Rolf et al. (2022). Its second term alone would give every pixel its prior's likeliest class.
// Its first rewards a batch for using all the classes, and so the network sorts pixels by how they look.
func QR(b Batch) *Node {
	q, mean := b.beliefs()
	return Sub(ReduceAllSum(Mul(mean, Log(mean))), b.Mean(ReduceSum(Mul(q, Log(AddScalar(b.Prior, floor))), -1)))
}

// RQ is their other one: the divergence from the network's probabilities of the posterior that those and the prior imply.
// Unlike theirs, it holds the posterior fixed within a step, as EM does. Else any sure answer is a minimum, however wrong.
func RQ(b Batch) *Node {
	q, mean := b.beliefs()
	r := Div(Mul(AddScalar(b.Prior, floor), q), mean)
	r = StopGradient(Div(r, ReduceAndKeep(r, ReduceSum, -1)))
	return b.Mean(ReduceSum(Mul(r, Log(Div(r, q))), -1))
}

// LSR is label super-resolution (Malkin et al., 2019). The pixels of one coarse class in one chip are a block, and the loss
// is how unlikely each block's mean probabilities are, given its class's shares. Both are taken as Gaussian, so their
// variances add. A scheme has no variance for a share s, as the paper has, so it is taken to be s(1-s)/2 + 0.01.
func LSR(b Batch) *Node {
	q, _ := b.beliefs()
	members := Mul(b.Labels, InsertAxes(b.Weights, -1))
	sizes := InsertAxes(ReduceSum(members, 1, 2), -1)
	meanOf := func(values *Node) *Node {
		return Div(Einsum("bhwc,bhwl->bcl", members, values), MaxScalar(sizes, 1e-12))
	}
	shares := InsertAxes(b.Shares, 0)
	own := Div(meanOf(Mul(q, MaxScalar(OneMinus(q), 0))), MaxScalar(sizes, 1))
	variance := Add(own, AddScalar(MulScalar(Mul(shares, OneMinus(shares)), 0.5), 0.01))
	each := Add(Div(Square(Sub(meanOf(q), shares)), variance), Log(variance))
	return Div(ReduceAllSum(Mul(each, sizes)), MaxScalar(MulScalar(ReduceAllSum(sizes), 2), 1e-12))
}
